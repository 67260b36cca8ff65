//! The Python modules that addons need. Other code uses only [`Modules`].

mod modules;
mod pip;

pub use modules::Modules;
