//! What a package's files say, and its record once it is installed. Nothing here runs a package's
//! code.

pub mod about;
pub mod build_files;
mod classify;
mod contents;
pub mod depends;
pub mod described;
pub mod dialog;
mod error;
pub mod files;
pub mod flags;
pub mod kind;
pub mod layout;
mod lock_file;
pub mod makefile;
pub mod manifest;
pub mod menu;
pub mod model;
pub mod name;
pub mod needs;
mod origin;
pub mod python;
mod read;
mod record;
pub mod script;
mod tcl;
pub mod text;
mod tool;
pub mod version;
pub mod xml;

pub use about::{About, CatalogEntry};
pub use contents::{Metadata, Package, Texts};
pub use depends::Dependency;
pub use described::{Described, Form};
pub use dialog::{Dialog, Field, Widget};
pub use error::PackageError;
pub use files::Files;
pub use flags::Flags;
pub use kind::Kind;
pub use layout::Layout;
pub use lock_file::{LockFile, LockedPackage};
pub use manifest::Manifest;
pub use menu::MenuItem;
pub use model::{Model, Setting, Variable};
pub use name::PackageName;

pub use origin::Origin;
pub use record::{PrefixPath, Record};
pub use script::Block;
pub use tool::{Probe, Tool};
pub use version::Requirement;
pub use xml::Element;
