//! Turns a package's models and dialogs into tools.

mod dialog;
mod header;
mod model;
mod scripts;

pub use scripts::stage;
