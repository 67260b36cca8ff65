//! What the database knows of one installed package, its uninstall record included.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::contents::Metadata;
use super::flags::Flags;
use super::origin::Origin;
use super::python::Environment;
use super::tool::Tool;
use super::version::Requirement;
use crate::error::Result;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum PathError {
    #[error("{0:?} is not a path in one of the prefix's folders")]
    Outside(String),
    #[error("{0} belongs to gem itself")]
    Reserved(String),
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Record {
    #[serde(rename = "facts")]
    pub meta: Metadata,
    pub origin: Origin,
    pub builder: String,
    /// Asked for by name, as opposed to brought along by another package.
    pub requested: bool,
    /// It keeps its version until it is unpinned.
    pub pinned: bool,
    pub flags: Flags,
    /// The build of GRASS that its binaries link to, if they do.
    pub built_for: Option<String>,
    pub tools: Vec<Tool>,
    /// Every installed file and its SHA-256, which is empty if another manager installed it.
    pub files: BTreeMap<PrefixPath, String>,
    /// One for each Python that lacked some of its modules.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub environments: Vec<Environment>,
}

impl Record {
    /// Something that another package manager installed.
    pub fn foreign(meta: Metadata, origin: Origin) -> Self {
        Self {
            meta,
            builder: if origin == Origin::GExtension { "g.extension" } else { "GEM" }.to_owned(),
            origin,
            requested: true,
            pinned: false,
            flags: Flags::default(),
            built_for: None,
            tools: Vec::new(),
            files: BTreeMap::new(),
            environments: Vec::new(),
        }
    }

    #[cfg(test)]
    pub fn example(name: &str, tools: &[impl ToString]) -> Self {
        let meta =
            Metadata::named(name.to_owned().try_into().unwrap(), semver::Version::new(1, 0, 0));
        let tools = tools.iter().map(|name| Tool { name: name.to_string(), ..Tool::default() });
        Self { tools: tools.collect(), ..Self::foreign(meta, Origin::Bundled) }
    }

    /// Whether another package manager installed it.
    pub fn is_foreign(&self) -> bool {
        matches!(self.origin, Origin::GExtension | Origin::OldGem { .. })
    }

    /// g.extension knows no versions, so its addons satisfy any requirement.
    pub fn satisfies(&self, wanted: &Requirement) -> bool {
        self.origin == Origin::GExtension || wanted.allows(&self.meta.version)
    }

    pub fn tool(&self, name: &str) -> Option<&Tool> {
        self.tools.iter().find(|tool| tool.names().any(|known| known.eq_ignore_ascii_case(name)))
    }
}

/// A path that a package may own: inside the prefix, and not part of gem's state or views.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct PrefixPath(String);

impl TryFrom<String> for PrefixPath {
    type Error = PathError;

    fn try_from(path: String) -> Result<Self, PathError> {
        const RESERVED: [&str; 4] = ["etc/gem", "modules.xml", "extensions.xml", "bin/g.gem"];
        let lower = path.to_ascii_lowercase();
        let is_whole_name = |rest: &str| rest.is_empty() || rest.starts_with('/');
        if path.split('/').any(|part| matches!(part, "" | "." | "..")) || !path.contains('/') {
            Err(PathError::Outside(path))
        } else if RESERVED.iter().filter_map(|name| lower.strip_prefix(name)).any(is_whole_name) {
            Err(PathError::Reserved(path))
        } else {
            Ok(Self(path))
        }
    }
}

impl PrefixPath {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The folders that hold it, innermost first.
    pub fn folders(&self) -> impl Iterator<Item = &str> {
        self.0.rmatch_indices('/').map(|(at, _)| &self.0[..at])
    }
}

impl AsRef<Path> for PrefixPath {
    fn as_ref(&self) -> &Path {
        Path::new(&self.0)
    }
}

impl std::borrow::Borrow<str> for PrefixPath {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for PrefixPath {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}
