//! What a package's Python source and its lists of requirements say. No Python runs here.

pub mod calls;
mod conditions;
mod environment;
mod handlers;
mod imports;
pub mod known;
mod listed;
mod module;
pub mod modules;
mod pyproject;
pub mod requirement;
pub mod syntax;

pub use environment::{Distribution, Environment, LockedEnvironment, Pin};
pub use module::{Module, Necessity, Supplier};
