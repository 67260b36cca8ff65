//! The views: files that gem writes from its database for GRASS and its users to read.

pub mod addon_xml;
mod all;
mod handlers;
mod index;
mod listing;
mod menu_cache;
mod menus;
mod other_managers;
mod toolbox_files;
mod user_file;
mod writer;

pub use addon_xml::Retired;
pub use all::Views;
pub use other_managers::ForeignChanges;
