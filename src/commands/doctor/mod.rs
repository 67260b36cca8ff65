//! `doctor`: finds what is wrong with a prefix, and repairs what it can.

mod examine;
pub mod finding;
mod python;
pub mod repair;
