//! The GRASS installation, and the files that GRASS reads: addon lists, menus and manuals.

pub mod answer;
pub mod installation;
mod interface;
pub mod interpreter;
pub mod manual;
pub mod probe;
pub mod session;
pub mod views;

pub use installation::{Installation, is_installation, is_same_folder, path_variable};
pub use interface::Interface;
pub use interpreter::Python;
pub use probe::Prober;
pub use session::ScratchProject;
