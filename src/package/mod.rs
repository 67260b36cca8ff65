//! What a package is: its files, the facts that they state, where it came from, and its record
//! once it is installed. Nothing here runs any of its files.

mod about;
mod classify;
mod depends;
pub mod described;
pub mod dialog;
pub mod files;
pub mod flags;
pub mod kind;
pub mod makefile;
pub mod manifest;
pub mod menu;
pub mod model;
pub mod name;
pub mod needs;
mod origin;
mod python;
mod read;
pub mod record;
pub mod script;
mod tcl;
pub mod text;
mod tool;
pub mod version;

use std::fmt;
use std::path::PathBuf;

pub use about::{About, Entry, about};
pub use depends::Dependency;
pub use files::Files;
pub use flags::Flags;
pub use kind::Kind;
pub use name::PackageName;
pub use origin::Origin;
pub use record::{PrefixPath, Record};
use semver::Version;
use serde::{Deserialize, Serialize};
pub use tool::{Probe, Tool};
pub use version::Requirement;

#[derive(Debug, Clone)]
pub struct Package {
    pub facts: Facts,
    pub root: PathBuf,
    pub files: Files,
    pub kind: Kind,
    /// The tools that it promises. A build may yield more.
    pub tools: Vec<String>,
    /// The tools that its scripts name, of which some may be other addons'.
    pub calls: Vec<needs::Call>,
    /// Its models and dialogs.
    pub described: Vec<described::Described>,
    pub post_hook: Option<String>,
    /// What is wrong with its files. Only `gem test` goes on with a package that has any.
    pub faults: Vec<String>,
}

/// What is known of a package both before and after it is installed.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Facts {
    pub name: PackageName,
    pub version: Version,
    pub checksum: String,
    pub description: String,
    pub depends: Vec<Dependency>,
    /// The Python modules that its scripts need and that it does not bring.
    pub python: Vec<needs::Module>,
    pub texts: Texts,
    pub menu: Vec<menu::Entry>,
    pub uninstall_hook: Option<String>,
}

/// The longer texts, as a console shows them.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Texts {
    pub info: String,
    pub authors: String,
    pub bugs: String,
    pub license: String,
    pub headers: String,
    pub libs: String,
}

impl Package {
    pub fn without_files(facts: Facts, tools: Vec<String>) -> Self {
        let (root, files, calls, faults) = Default::default();
        Self {
            facts,
            root,
            files,
            kind: Kind::Empty,
            tools,
            calls,
            described: Vec::new(),
            post_hook: None,
            faults,
        }
    }
}

impl Facts {
    /// A package of which nothing else is known.
    pub fn named(name: PackageName, version: Version) -> Self {
        Self {
            name,
            version,
            checksum: String::new(),
            description: String::new(),
            depends: Vec::new(),
            python: Vec::new(),
            texts: Texts::default(),
            menu: Vec::new(),
            uninstall_hook: None,
        }
    }
}

impl fmt::Display for Facts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.name, self.version)
    }
}
