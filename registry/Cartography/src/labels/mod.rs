//! The label files of a mapset, which p.labels and v.label write and ps.map and d.labels draw.
//!
//! [`read`] gives the [`Label`]s to draw. An [`Edit`] changes a file, a [`Field`] at a time.
//! [`mod@file`] is GRASS's format, and [`sheet`] is the same labels as CSV.

mod field;
pub mod file;
mod label;
pub mod sheet;
mod store;
mod value;

pub use field::Field;
pub use label::{Label, Placement};
pub use store::{ELEMENT, Edit, Lock, read, read_all};
