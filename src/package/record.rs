//! What the database knows of one installed package, its uninstall record included.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::{Facts, Flags, Origin, Requirement, Tool};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Record {
    pub facts: Facts,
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
}

impl Record {
    /// Something that another package manager installed.
    pub fn foreign(facts: Facts, origin: Origin) -> Self {
        Self {
            facts,
            builder: if origin == Origin::GExtension { "g.extension" } else { "GEM" }.to_owned(),
            origin,
            requested: true,
            pinned: false,
            flags: Flags::default(),
            built_for: None,
            tools: Vec::new(),
            files: BTreeMap::new(),
        }
    }

    /// g.extension knows no versions, so what it installed is given the benefit of the doubt.
    pub fn satisfies(&self, wanted: &Requirement) -> bool {
        self.origin == Origin::GExtension || wanted.allows(&self.facts.version)
    }

    /// Whether its binaries were built for another GRASS than the one with this `build_id`.
    pub fn is_stale(&self, build_id: Option<&str>) -> bool {
        self.built_for.as_deref().zip(build_id).is_some_and(|(then, now)| then != now)
    }

    pub fn tool(&self, name: &str) -> Option<&Tool> {
        self.tools.iter().find(|tool| tool.names().any(|known| known.eq_ignore_ascii_case(name)))
    }

    /// Whether every recorded file is still there.
    pub fn is_whole(&self, prefix: &Path) -> bool {
        self.files.keys().all(|path| crate::disk::occupied(&prefix.join(path)))
    }
}

/// The package of this name or, failing that, the one with a tool of this name.
pub fn find<'a>(installed: &'a [Record], name: &str) -> Option<&'a Record> {
    let by_tool = || installed.iter().find(|record| record.tool(name).is_some());
    installed.iter().find(|record| record.facts.name.is(name)).or_else(by_tool)
}

/// The names of all installed packages and tools.
pub fn names(installed: &[Record]) -> impl Iterator<Item = &str> {
    installed.iter().flat_map(|record| {
        record.tools.iter().map(|tool| tool.name.as_str()).chain([record.facts.name.as_str()])
    })
}

/// A path that a package may own: inside the prefix, and not part of gem's state or views.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct PrefixPath(String);

impl TryFrom<String> for PrefixPath {
    type Error = String;

    fn try_from(path: String) -> Result<Self, String> {
        const RESERVED: [&str; 4] = ["etc/gem", "modules.xml", "extensions.xml", "bin/g.gem"];
        let lower = path.to_ascii_lowercase();
        if path.split('/').any(|part| matches!(part, "" | "." | "..")) || !path.contains('/') {
            Err(format!("{path:?} is not a path in one of the prefix's folders"))
        } else if RESERVED.iter().any(|reserved| Path::new(&lower).starts_with(reserved)) {
            Err(format!("{path} belongs to gem itself"))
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
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
