//! The GRASS installation, and the files that GRASS reads: addon lists, menus and manuals.

pub mod answer;
pub mod header;
pub mod installation;
pub mod interpreter;
pub mod launcher;
pub mod library;
pub mod manual;
mod plain_script;
pub mod probe;
pub mod session;
pub mod views;

pub use grass_kit::tools::Interface;
pub use installation::{Installation, is_installation, is_same_folder, path_variable};
pub use interpreter::Python;
pub use probe::Prober;
pub use session::ScratchProject;
