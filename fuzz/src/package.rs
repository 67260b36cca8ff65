//! gem's parsers, compiled from its own files, since they are private to it.

#[path = "../../src/package/about.rs"]
pub mod about;
#[path = "../../src/package/depends.rs"]
pub mod depends;
#[path = "../../src/package/files.rs"]
pub mod files;
#[path = "../../src/package/kind.rs"]
pub mod kind;
#[path = "../../src/package/makefile.rs"]
pub mod makefile;
#[path = "../../src/package/menu.rs"]
pub mod menu;
#[path = "../../src/package/name.rs"]
pub mod name;
#[path = "../../src/package/needs.rs"]
pub mod needs;
#[path = "../../src/package/python.rs"]
pub mod python;
#[path = "../../src/package/script.rs"]
pub mod script;
#[path = "../../src/package/tcl.rs"]
pub mod tcl;
#[path = "../../src/package/text.rs"]
pub mod text;
#[path = "../../src/package/tool.rs"]
pub mod tool;
#[path = "../../src/package/version.rs"]
pub mod version;

pub use files::Files;
pub use kind::Kind;
pub use name::PackageName;
pub use tool::About;
pub use version::Requirement;
