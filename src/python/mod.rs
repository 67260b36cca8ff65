//! Each addon's Python environment: what the session's Python lacks, and getting that with pip.

mod advice;
mod choice;
mod closure;
mod environments;
mod error;
mod host;
pub mod legacy;
pub mod loader;
mod merge;
mod missing;
mod outline;
mod pip;
mod resolution;
mod solve;
pub mod trial;
mod undeclared;
mod wheel;
mod wheels;

pub use environments::{Environments, Supplied};
pub use host::Host;
pub use missing::Checker;
pub use pip::Pip;
