//! A traverse, how well it closes, and its adjustment.
//!
//! Only points are stored. A leg is worked out from its two ends, so it stays true after an
//! adjustment.

use crate::{Leg, Point};

/// A start and the stations reached from it, in order.
#[derive(Clone, Debug, PartialEq)]
pub struct Traverse {
    start: Point,
    /// Each station, and where its label ends in `labels`.
    stops: Vec<(Point, usize)>,
    /// All labels in one string, which spares an allocation for each.
    labels: String,
}

/// The end of one leg.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Station<'a> {
    /// Its name, which may be empty.
    pub label: &'a str,
    /// Where the leg began.
    pub from: Point,
    /// Where the station is.
    pub point: Point,
}

/// How well a traverse meets the point that it should end on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Closure {
    /// The number of legs.
    pub legs: usize,
    /// Their total length.
    pub length: f64,
    /// The last station's coordinates minus those that it should have.
    pub error: Point,
    /// The leg that would close the gap. Its distance is the misclosure.
    pub closing: Leg,
    /// The N of a precision of 1:N; none if the traverse closes to within rounding.
    pub precision: Option<f64>,
    /// The area inside a loop; none if the traverse is not meant to return to its start.
    pub area: Option<f64>,
}

impl Station<'_> {
    /// The leg that leads to this station.
    pub fn leg(&self) -> Leg {
        self.from.leg_to(self.point)
    }
}

impl Traverse {
    /// A traverse with no legs yet.
    pub fn new(start: Point) -> Self {
        Self { start, stops: Vec::new(), labels: String::new() }
    }

    /// Adds a station.
    pub fn push(&mut self, label: &str, point: Point) {
        self.labels.push_str(label);
        self.stops.push((point, self.labels.len()));
    }

    /// Where the first leg begins.
    pub fn start(&self) -> Point {
        self.start
    }

    /// The last station, or the start if there is none.
    pub fn end(&self) -> Point {
        self.stops.last().map_or(self.start, |(point, _)| *point)
    }

    /// Whether there are no legs.
    pub fn is_empty(&self) -> bool {
        self.stops.is_empty()
    }

    /// The number of legs.
    pub fn len(&self) -> usize {
        self.stops.len()
    }

    /// The stations in order. The start is not one of them.
    pub fn stations(&self) -> impl Iterator<Item = Station<'_>> {
        self.stations_from(0)
    }

    /// The stations from the one at `first`, which must be at most [`len`](Self::len).
    pub(crate) fn stations_from(&self, first: usize) -> impl Iterator<Item = Station<'_>> {
        let (earlier, stops) = self.stops.split_at(first);
        let before = earlier.last().copied().unwrap_or((self.start, 0));
        stops.iter().scan(before, |before, &(point, label_end)| {
            let (from, label_start) = std::mem::replace(before, (point, label_end));
            Some(Station { label: &self.labels[label_start..label_end], from, point })
        })
    }

    /// The start and then every station.
    pub fn points(&self) -> impl Iterator<Item = Point> {
        [self.start].into_iter().chain(self.stops.iter().map(|(point, _)| *point))
    }

    /// The total length of the legs.
    pub fn length(&self) -> f64 {
        self.stations().map(|station| station.from.distance_to(station.point)).sum()
    }

    /// The area inside the legs and a line back to the start; negative if they run clockwise.
    pub fn signed_area(&self) -> f64 {
        // Measured from the start, since products of large map coordinates would lose digits.
        let local = |point: Point| (point.east - self.start.east, point.north - self.start.north);
        let twice = self.stations().map(|station| {
            let (from, to) = (local(station.from), local(station.point));
            from.0 * to.1 - to.0 * from.1
        });
        twice.sum::<f64>() / 2.0
    }

    /// Compares the last station with `target`, which for a loop is the start.
    pub fn closure(&self, target: Point) -> Closure {
        let (end, length) = (self.end(), self.length());
        let closing = end.leg_to(target);
        let rounding = (length + target.east.abs() + target.north.abs()) * 16.0 * f64::EPSILON;
        Closure {
            legs: self.stops.len(),
            length,
            error: Point { east: end.east - target.east, north: end.north - target.north },
            closing,
            precision: (closing.distance > rounding).then(|| length / closing.distance),
            area: (target == self.start).then(|| self.signed_area().abs()),
        }
    }

    /// Makes the traverse end on `target` by the compass (Bowditch) rule: each station moves
    /// against the misclosure, by the share of the total length that leads up to it.
    pub fn adjust_by_compass_rule(&mut self, target: Point) {
        let Closure { length, error, .. } = self.closure(target);
        let (mut from, mut travelled) = (self.start, 0.0);
        for (point, _) in &mut self.stops {
            travelled += from.distance_to(*point);
            from = *point;
            if travelled < length {
                point.east -= error.east * travelled / length;
                point.north -= error.north * travelled / length;
            } else {
                *point = target;
            }
        }
    }
}
