//! Write GRASS GIS tools in Rust.

pub mod text;
