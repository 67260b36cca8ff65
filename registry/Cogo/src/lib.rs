//! Coordinate geometry for survey traverses: the computation behind `m.cogo`.
//!
//! [`read`] turns text into a [`Traverse`], from legs or from coordinates. A traverse reports its
//! [`Closure`] and can be adjusted, and [`write`](mod@write) prints it in each format.
//!
//! ```
//! use cogo::{Point, read};
//!
//! let legs = "N 0:00:00 E 30\nN 90:00:00 E 40\nS 53:07:48 W 50\n";
//! let reading = read::traverse(legs, &read::Settings::default());
//! assert!(reading.problems.is_empty());
//!
//! let closure = reading.traverse.closure(Point::default());
//! assert_eq!(closure.length.round(), 120.0);
//! assert_eq!(closure.area.map(f64::round), Some(600.0));
//! ```

#![warn(missing_docs)]

mod bearing;
mod digits;
pub mod read;
mod traverse;
pub mod write;

pub use bearing::{Bearing, Leg, Point};
pub use traverse::{Closure, Station, Traverse};
