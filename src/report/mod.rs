//! What gem tells the user, apart from how it is printed.

pub mod debian;
pub mod redact;
mod reporter;
pub mod suggest;

pub use debian::with_package;
pub use reporter::{Progress, Reporter, Silent};
