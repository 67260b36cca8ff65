//! The nodes and edges of the solver's graph.

use std::fmt;
use std::sync::Arc;

use semver::Version;

use crate::catalog::Release;
use crate::grass::Installation;
use crate::package::{Dependency, PackageName, Record, Requirement};

#[derive(Clone)]
pub enum Candidate<'a> {
    KeepInstalled(&'a Record),
    Install(Arc<Release>),
}

impl Candidate<'_> {
    pub fn version(&self) -> &Version {
        match self {
            Self::KeepInstalled(record) => &record.meta.version,
            Self::Install(release) => &release.version,
        }
    }

    pub fn provides(&self, name: &PackageName) -> bool {
        match self {
            Self::KeepInstalled(record) => {
                record.meta.name == *name || record.tool(name.as_str()).is_some()
            }
            Self::Install(release) => release.provides(name.as_str()),
        }
    }

    pub fn meets(&self, need: &Need) -> bool {
        self.provides(&need.name)
            && match self {
                Self::KeepInstalled(record) => record.satisfies(&need.version),
                Self::Install(release) => need.version.allows(&release.version),
            }
    }
}

/// An edge of the graph. Its name is a package's or a tool's.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Need {
    pub name: PackageName,
    pub version: Requirement,
    pub kind: NeedKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum NeedKind {
    /// A line of `depends`. Only this kind must be met.
    Declared,
    /// A script runs the tool.
    Call,
    /// A script holds a text that looks like the tool's name.
    Mention,
    /// A record or a lock file says that the package is used.
    Use,
}

impl Need {
    /// One need for each name in a dependency. `if_inferred` is their kind if it was not declared.
    pub fn all_of(dependency: &Dependency, if_inferred: NeedKind) -> impl Iterator<Item = Self> {
        let Dependency { version, inferred, .. } = dependency;
        let kind = if *inferred { if_inferred } else { NeedKind::Declared };
        dependency.names().iter().map(move |name| Self {
            name: name.clone(),
            version: version.clone(),
            kind,
        })
    }

    /// Whether it was found in a script.
    pub fn is_call(&self) -> bool {
        matches!(self.kind, NeedKind::Call | NeedKind::Mention)
    }
}

impl fmt::Display for Need {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", self.name, self.version)
    }
}

/// The end of a sentence about a need of GRASS that is not met.
pub fn instead_of_grass(grass: Option<&Installation>) -> String {
    grass.map_or("and no GRASS was found".to_owned(), |grass| {
        format!("and this is {}", grass.version)
    })
}
