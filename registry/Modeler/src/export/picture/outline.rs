//! The outlines of shapes, all as convex polygons, and where an arrow meets one.

use std::f32::consts::FRAC_PI_2;

use super::Point;
use crate::model::Place;

const STEPS_PER_CORNER: u8 = 16;

#[derive(Clone, Copy)]
pub enum Form {
    Rectangle,
    Rounded,
    Ellipse,
    Diamond,
}

#[derive(Clone, Copy)]
pub struct Outline {
    pub form: Form,
    pub place: Place,
}

impl Outline {
    pub fn centre(&self) -> Point {
        (self.place.x, self.place.y)
    }

    pub fn points(&self) -> Vec<Point> {
        let (a, b) = (self.place.width / 2.0, self.place.height / 2.0);
        let around = match self.form {
            Form::Rectangle => vec![(a, b), (-a, b), (-a, -b), (a, -b)],
            Form::Diamond => vec![(a, 0.0), (0.0, b), (-a, 0.0), (0.0, -b)],
            Form::Rounded => rounded((a, b), (a.min(b), a.min(b))),
            Form::Ellipse => rounded((a, b), (a, b)),
        };
        around.iter().map(|(x, y)| (self.place.x + x, self.place.y + y)).collect()
    }

    /// Where the way from the centre to `target` leaves the shape.
    pub fn edge_towards(&self, target: Point) -> Point {
        let (x, y) = self.centre();
        let (dx, dy) = (target.0 - x, target.1 - y);
        let points = self.points();
        let sides = points.iter().zip(points.iter().cycle().skip(1));
        let share = sides
            .map(|(from, to)| {
                let normal = (to.1 - from.1, from.0 - to.0);
                ((from.0 - x) * normal.0 + (from.1 - y) * normal.1)
                    / (dx * normal.0 + dy * normal.1)
            })
            .filter(|share| *share > 0.0)
            .fold(1.0, f32::min);
        (x + dx * share, y + dy * share)
    }
}

fn rounded(half: Point, radius: Point) -> Vec<Point> {
    let mut points = Vec::new();
    for (quarter, right, down) in
        [(0.0, 1.0, 1.0), (1.0, -1.0, 1.0), (2.0, -1.0, -1.0), (3.0, 1.0, -1.0)]
    {
        let (x, y) = (right * (half.0 - radius.0), down * (half.1 - radius.1));
        for step in 0..=STEPS_PER_CORNER {
            let angle = (quarter + f32::from(step) / f32::from(STEPS_PER_CORNER)) * FRAC_PI_2;
            points.push((x + radius.0 * angle.cos(), y + radius.1 * angle.sin()));
        }
    }
    // Sides of next to no length have no direction to speak of.
    let same = |a: &Point, b: &Point| (a.0 - b.0).hypot(a.1 - b.1) < 0.1;
    points.dedup_by(|a, b| same(a, b));
    if points.len() > 1 && same(&points[0], &points[points.len() - 1]) {
        points.pop();
    }
    points
}
