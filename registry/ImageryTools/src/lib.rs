//! The computations of ImageryTools, a module to a tool.

pub mod cutlines;
