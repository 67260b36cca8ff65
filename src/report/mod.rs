//! What gem tells the user, apart from how it is printed.

pub mod redact;
mod reporter;
pub mod suggest;

pub use reporter::{Progress, Reporter, Silent};
