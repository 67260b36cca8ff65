//! A package: its files, and the metadata that they state.

use std::fmt;
use std::path::PathBuf;

use semver::Version;
use serde::{Deserialize, Serialize};

use super::depends::Dependency;
use super::files::Files;
use super::kind::Kind;
use super::name::PackageName;
use super::python::Module;
use super::{described, menu, needs};

#[derive(Debug, Clone)]
pub struct Package {
    pub meta: Metadata,
    pub root: PathBuf,
    pub files: Files,
    pub kind: Kind,
    /// The tools that it declares. A build may produce more.
    pub tools: Vec<String>,
    /// The tools that its scripts name, of which some may be other addons'.
    pub calls: Vec<needs::Call>,
    /// Its models and dialogs.
    pub described: Vec<described::Described>,
    pub post_hook: Option<String>,
    /// What is wrong with its files. Only `gem test` goes on with a package that has any.
    pub faults: Vec<String>,
    /// What gem cannot use of its files, although it can be installed.
    pub warnings: Vec<String>,
}

/// What is known of a package both before and after it is installed.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Metadata {
    pub name: PackageName,
    pub version: Version,
    pub checksum: String,
    pub description: String,
    pub depends: Vec<Dependency>,
    /// The Python modules that its scripts need and that it does not bring.
    pub python: Vec<Module>,
    pub texts: Texts,
    pub menu: Vec<menu::MenuItem>,
    pub uninstall_hook: Option<String>,
}

/// The longer texts, as plain text without HTML.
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
    pub fn without_files(meta: Metadata, tools: Vec<String>) -> Self {
        let (root, files, calls, faults) = Default::default();
        Self {
            meta,
            root,
            files,
            kind: Kind::Empty,
            tools,
            calls,
            described: Vec::new(),
            post_hook: None,
            faults,
            warnings: Vec::new(),
        }
    }
}

impl Metadata {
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

impl fmt::Display for Metadata {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.name, self.version)
    }
}
