//! An addon's Python environment, as the database and lock files record it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{known, requirement};

/// The distributions that one addon has for one Python, which no other addon sees.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Environment {
    /// The version of Python, such as `3.11`.
    pub python: String,
    /// The ending of that Python's compiled modules, which names its version and its processor.
    pub abi: String,
    /// That Python's `sys.prefix`.
    pub prefix: String,

    pub distributions: Vec<Distribution>,
    /// A folder with the files of those that share a package.
    pub joined: Option<String>,
    /// The requirements of those distributions that Python itself meets.
    pub from_python: Vec<String>,
    /// Python's own distributions that the addon gets in another version.
    pub replaces: Vec<String>,
    /// Python's own modules that were compiled for a replaced distribution.
    pub hides: Vec<String>,
    /// The imports that pip could not supply, each with the reason.
    pub unavailable: BTreeMap<String, String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Distribution {
    /// Its hashes are only those of the file that was installed.
    #[serde(flatten)]
    pub pin: Pin,
    /// Its folder among the prefix's shared distributions.
    pub folder: String,
    /// The modules that it provides.
    pub modules: Vec<String>,
}

/// One exact release of a distribution.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Pin {
    pub name: String,
    pub version: String,
    /// Where it is, if the addon names an address. A repository's address ends in the commit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
    /// It had no wheel, and was built from source.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub from_source: bool,
    /// The SHA-256 of each of the release's files. A commit has none.
    pub hashes: Vec<String>,
}

/// What a lock file says of an environment.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LockedEnvironment {
    pub python: String,
    /// Each as `NAME==VERSION`.
    pub distributions: Vec<String>,
    /// The imports that pip could not supply.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unavailable: Vec<String>,
}

impl Environment {
    /// The names of its folders among the prefix's shared distributions, in the order of the search.
    pub fn folders(&self) -> impl Iterator<Item = &str> {
        self.joined
            .iter()
            .chain(self.distributions.iter().map(|one| &one.folder))
            .map(String::as_str)
    }
}

impl Distribution {
    pub fn provides(&self, module: &str) -> bool {
        let is_known = || {
            known::distribution(module).is_some_and(|name| requirement::name(name) == self.pin.name)
        };
        self.modules.iter().any(|name| name == module || known::top(name) == module) || is_known()
    }
}

impl Pin {
    /// Whether a lock file can name it, so that its content is checked.
    pub fn is_verifiable(&self) -> bool {
        let is_hex = |text: &str, length| {
            text.len() >= length && text.bytes().all(|byte| byte.is_ascii_hexdigit())
        };
        let commit = self.url.as_ref().and_then(|url| url.split('#').next()?.rsplit_once('@'));
        self.name == requirement::name(&self.name)
            && requirement::parse(&self.requirement()).is_ok_and(|one| one.marker.is_true())
            && self.hashes.iter().all(|hash| is_hex(hash, 64))
            && (!self.hashes.is_empty() || commit.is_some_and(|(_, commit)| is_hex(commit, 40)))
    }

    /// `NAME==VERSION`, or `NAME @ URL`.
    pub fn requirement(&self) -> String {
        match &self.url {
            Some(url) => format!("{} @ {url}", self.name),
            None => format!("{}=={}", self.name, self.version),
        }
    }
}

impl std::fmt::Display for Pin {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} {}", self.name, self.version)
    }
}
