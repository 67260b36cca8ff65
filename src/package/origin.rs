//! Where a package came from, as the database and lock files record it.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::report::redact;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Origin {
    Folder {
        path: String,
        /// It was installed with `--include-ignored`.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        include_ignored: bool,
    },
    /// An archive, or a single script.
    Archive {
        path: String,
    },
    Url {
        url: String,
    },
    Git {
        url: String,
        /// What was asked for; the remote's default branch if absent.
        #[serde(rename = "ref", default, skip_serializing_if = "Option::is_none")]
        reference: Option<String>,
        commit: String,
        /// The package's folder in the repository.
        #[serde(default, skip_serializing_if = "String::is_empty")]
        path: String,
        /// The commit of each submodule among its files, by its path in the repository.
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        submodules: BTreeMap<String, String>,
    },
    Registry {
        registry: String,
        url: String,
        /// The archive's path in the registry.
        file: String,
        sha256: String,
    },
    Bundled,
    Pip {
        requirement: String,
    },
    #[serde(rename = "g.extension")]
    GExtension,
    /// A line in the database of GRASS 6's GEM.
    #[serde(rename = "gem1")]
    OldGem {
        path: String,
    },
}

impl Origin {
    /// Removes secrets. A user may have written one into a lock file or the list of registries,
    /// and gem's first release recorded a token after `#`.
    pub fn redacted(mut self) -> Self {
        match &mut self {
            Self::Url { url } | Self::Git { url, .. } | Self::Registry { url, .. } => {
                *url = redact::address(url)
            }
            Self::Pip { requirement } => *requirement = redact::text(requirement),
            _ => {}
        }
        self
    }

    /// The same origin with no git commit, to compare sources across time.
    pub fn without_commit(&self) -> Self {
        let mut place = self.clone();
        if let Self::Git { commit, submodules, .. } = &mut place {
            commit.clear();
            submodules.clear();
        }
        place
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Folder { path, .. } | Self::Archive { path } => f.write_str(path),
            Self::Url { url } => f.write_str(url),
            Self::Git { url, commit, path, .. } if path.is_empty() => {
                write!(f, "{url} at {commit}")
            }
            Self::Git { url, commit, path, .. } => write!(f, "{url} at {commit}, in {path}"),
            Self::Registry { registry, url, .. } => write!(f, "the registry {registry}, at {url}"),
            Self::Bundled => f.write_str("bundled"),
            Self::Pip { requirement } => write!(f, "pip, as {requirement}"),
            Self::GExtension => f.write_str("g.extension"),
            Self::OldGem { path } => write!(f, "GRASS 6's GEM, by {path}"),
        }
    }
}
