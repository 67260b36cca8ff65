//! The work behind v.mkgrid ([`grid`]) and v.split ([`split`]).

pub mod grid;
pub mod split;

/// East, north and height.
pub type Point = [f64; 3];

/// The point at `share` of the way from `a` to `b`.
fn between(a: Point, b: Point, share: f64) -> Point {
    std::array::from_fn(|axis| a[axis] + (b[axis] - a[axis]) * share)
}
