//! The GRASS installation, and the files that GRASS reads: addon lists, menus and manuals.

mod addon_path;
pub mod answer;
mod build_settings;
mod compiled;
pub mod discovery;
mod folders;
pub mod header;
pub mod installation;
pub mod interpreter;
pub mod launcher;
pub mod library;
pub mod manual;
mod packager_flags;
mod plain_script;
pub mod probe;
pub mod session;
mod site;
pub mod views;

pub use build_settings::BuildSettings;
pub use grass_kit::tools::Interface;
pub use installation::{Installation, is_installation, path_variable};
pub use interpreter::Python;
pub use probe::Prober;
pub use session::ScratchProject;
