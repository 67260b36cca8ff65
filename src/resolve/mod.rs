//! Turns a request and the installed packages into a plan. It learns of packages only through
//! the trait `Catalog`, and changes no file.

mod candidate;
mod check;
mod error;
mod graph;
pub mod order;
mod plan;
mod request;
mod solution;
mod solver;
#[cfg(test)]
mod tests;

pub use check::Check;
pub use graph::Problem;
pub use plan::{Plan, Step};
pub use request::{Follow, Keep, Request, Wanted};
pub use solution::{MissingCall, resolve};
