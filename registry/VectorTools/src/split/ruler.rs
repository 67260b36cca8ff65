//! Measuring along a line, on the plane or on the ellipsoid. Height counts in both.
//!
//! On the ellipsoid, distances are geodesic but new points stay on the segment as it is drawn in
//! degrees. Points on the geodesic itself would bend boundaries, and could make them cross.

use geographiclib_rs::{Geodesic, InverseGeodesic};
use grass_kit::Result;
use grass_kit::database::Mapset;

use super::ellipsoid;
use crate::{Point, between};

/// The choices of `units=` beside `map`, in metres.
pub const UNITS: [(&str, f64); 6] = [
    ("meters", 1.0),
    ("kilometers", 1000.0),
    ("feet", 0.3048),
    ("surveyfeet", 1200.0 / 3937.0),
    ("miles", 1609.344),
    ("nautmiles", 1852.0),
];

/// In metres. A geodesic is computed to about a tenth of this.
const CLOSE_ENOUGH: f64 = 1e-7;

pub enum Ruler {
    /// Measures in map units.
    Plane,
    /// Measures in metres, between points in degrees.
    Ellipsoid(Box<Geodesic>),
}

impl Ruler {
    /// The ruler for lengths in `units`, and the size of one of them on it.
    pub fn for_units(mapset: &Mapset, units: &str) -> Result<(Self, f64)> {
        let Some(&(_, meters)) = UNITS.iter().find(|(name, _)| *name == units) else {
            return Ok((Self::Plane, 1.0));
        };
        if mapset.default_region()?.is_lat_lon() {
            return Ok((Self::Ellipsoid(Box::new(ellipsoid::of_project(mapset)?)), meters));
        }
        Ok((Self::Plane, meters / mapset.meters_per_unit()?))
    }

    pub fn distance(&self, a: Point, b: Point) -> f64 {
        let [east, north, up] = [b[0] - a[0], b[1] - a[1], b[2] - a[2]];
        match self {
            Self::Plane => (east * east + north * north + up * up).sqrt(),
            Self::Ellipsoid(earth) => {
                // Imported maps often pass the pole by a rounding error.
                let latitude = |point: Point| point[1].clamp(-90.0, 90.0);
                let ground: f64 = earth.inverse(latitude(a), a[0], latitude(b), b[0]);
                ground.hypot(up)
            }
        }
    }

    /// The point at `wanted` from `a` toward `b`, which is `whole` away, and the distance left.
    pub(super) fn toward(&self, a: Point, b: Point, whole: f64, wanted: f64) -> (Point, f64) {
        if let Self::Plane = self {
            return (between(a, b, wanted / whole), whole - wanted);
        }
        // Like a geodesic, a segment takes the short way round.
        let east = b[0] - a[0];
        let turns = if east.abs() > 180.0 { 360.0 * (east / 360.0).round() } else { 0.0 };
        let end = [b[0] - turns, b[1], b[2]];
        let share = root(|share| self.distance(a, between(a, end, share)) - wanted, whole, wanted);
        let mut point = between(a, end, share);
        if (point[0] + turns).abs() < point[0].abs() {
            point[0] += turns;
        }
        (point, self.distance(point, b))
    }
}

/// Where in 0..1 `excess` is zero, by secants that fall back on halving.
fn root(excess: impl Fn(f64) -> f64, whole: f64, wanted: f64) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    let (mut before, mut share) = ((0.0, -wanted), wanted / whole);
    for _ in 0..60 {
        let miss = excess(share);
        if miss.abs() <= CLOSE_ENOUGH {
            break;
        }
        *(if miss < 0.0 { &mut low } else { &mut high }) = share;
        let next = share - miss * (share - before.0) / (miss - before.1);
        before = (share, miss);
        share = if low < next && next < high { next } else { f64::midpoint(low, high) };
    }
    share
}
