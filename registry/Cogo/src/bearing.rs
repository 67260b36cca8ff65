//! Points, bearings and the conversion between them.
//!
//! Angles pass through degrees counter-clockwise from east, and the order of the arithmetic is
//! fixed: any other order changes the last digit printed, and results would differ from GRASS's.

use std::f64::consts::{FRAC_PI_2, PI};
use std::fmt;

/// A position in cartesian coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// The x coordinate.
    pub east: f64,
    /// The y coordinate.
    pub north: f64,
}

/// A quadrant bearing, such as `N 23:14:12 W`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bearing {
    /// Whether the angle is counted from north, not from south.
    pub from_north: bool,
    /// Whether it turns to the east, not to the west.
    pub to_east: bool,
    /// Whole degrees.
    pub degrees: u32,
    /// Whole minutes.
    pub minutes: u32,
    /// Seconds.
    pub seconds: f64,
}

/// One straight stretch of a traverse.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leg {
    /// Its direction.
    pub bearing: Bearing,
    /// Its length.
    pub distance: f64,
}

impl Point {
    /// Where `leg` leads from here.
    pub fn follow(self, leg: Leg) -> Self {
        let (sine, cosine) = (leg.bearing.heading() * PI / 180.0).sin_cos();
        Self { east: self.east + leg.distance * cosine, north: self.north + leg.distance * sine }
    }

    /// The straight distance to `other`.
    pub fn distance_to(self, other: Self) -> f64 {
        (other.east - self.east).hypot(other.north - self.north)
    }

    /// The leg that leads from here to `other`.
    pub fn leg_to(self, other: Self) -> Leg {
        let radians = (other.north - self.north).atan2(other.east - self.east);
        let angle = ((radians * 180.0 / PI).abs() - 90.0).abs();
        let bearing = Bearing::from_angle(radians >= 0.0, radians.abs() < FRAC_PI_2, angle);
        Leg { bearing, distance: self.distance_to(other) }
    }
}

impl Bearing {
    /// The bearing of `angle` decimal degrees in the given quadrant.
    pub fn from_angle(from_north: bool, to_east: bool, angle: f64) -> Self {
        let degrees = angle as u32;
        let fraction = angle - f64::from(degrees);
        let minutes = (fraction * 60.0) as u32;
        let seconds = (fraction - f64::from(minutes) / 60.0) * 3600.0;
        Self { from_north, to_east, degrees, minutes, seconds }
    }

    /// The angle in decimal degrees.
    pub fn angle(self) -> f64 {
        f64::from(self.degrees) + f64::from(self.minutes) / 60.0 + self.seconds / 3600.0
    }

    pub(crate) fn letters(self) -> (char, char) {
        (if self.from_north { 'N' } else { 'S' }, if self.to_east { 'E' } else { 'W' })
    }

    fn heading(self) -> f64 {
        let axis = if self.from_north { 90.0 } else { 270.0 };
        let clockwise = self.from_north == self.to_east;
        if clockwise { axis - self.angle() } else { axis + self.angle() }
    }
}

/// For people: rounded to a thousandth of a second, so that 59.99999 seconds become a minute.
impl fmt::Display for Bearing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total = (self.angle() * 3_600_000.0).round() as u64;
        let (whole, fraction) = (total / 1000, total % 1000);
        let (from, to) = self.letters();
        write!(f, "{from} {:02}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60)?;
        if fraction > 0 {
            f.write_str(format!(".{fraction:03}").trim_end_matches('0'))?;
        }
        write!(f, " {to}")
    }
}
