//! The computations of RasterTools, a module to a tool.

pub mod bitpattern;
pub mod edm;
pub mod gradient;
pub mod quantile;
