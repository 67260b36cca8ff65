//! The weighted gradient field of a potential, as GRASS's library libgrass_gpde defines it.
//!
//! The field lives on the faces between cells and points down the potential. [`kernel`] computes
//! it a row at a time, for [`plane`] from 2D maps and for [`volume`] from 3D maps.

mod exchange;
pub mod kernel;
pub mod plane;
mod request;
mod statistics;
pub mod volume;

pub use request::{Component, Precision, Request, Weight};
pub use statistics::Statistics;
