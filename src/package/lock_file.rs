//! The format of a lock file.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use semver::Version;
use serde::{Deserialize, Serialize};

use super::flags::Flags;
use super::name::PackageName;
use super::origin::Origin;
use super::python::{LockedEnvironment, Pin};
use crate::error::{IoContext, Result, bail};
use crate::sys::{disk, toml_file};

/// Format 2 adds Python environments and git submodules. A file that has neither is written as format 1.
const FORMAT: u32 = 2;
const HEADING: &str = "# Written by `gem lock`. `gem sync` makes a prefix equal to it.\n";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LockFile {
    format: u32,
    #[serde(default)]
    pub package: Vec<LockedPackage>,
    /// The Python distributions that the packages' environments name.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub distribution: Vec<Pin>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LockedPackage {
    pub name: PackageName,
    #[serde(deserialize_with = "crate::package::version::deserialize")]
    pub version: Version,
    /// Of the names and contents of the package's files.
    pub hash: String,
    pub requested: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub pinned: bool,
    /// The needs that gem found in its scripts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub uses: Vec<PackageName>,
    /// Some of its declared needs are not among the locked packages, as after `--force`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unmet_needs: bool,
    pub source: Origin,
    #[serde(default, skip_serializing_if = "Flags::is_empty")]
    pub build: Flags,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub environment: Vec<LockedEnvironment>,
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum LockError {
    #[error("{0} lists {1} twice")]
    ListedTwice(PathBuf, PackageName),
    #[error("{0} has no valid version and hashes for the Python distribution {1}")]
    #[diagnostic(help("write the file again with `gem lock`"))]
    NotPinned(PathBuf, String),
}

impl LockFile {
    /// Reads a lock file, and makes the paths in it absolute.
    pub fn read(file: &Path) -> Result<Self> {
        let (mut content, base) = (toml_file::read::<Self>(file, FORMAT)?, base(file)?);
        let mut names = HashSet::new();
        for entry in &mut content.package {
            if !names.insert(entry.name.clone()) {
                bail!(LockError::ListedTwice(file.to_owned(), entry.name.clone()));
            }
            change_path(&mut entry.source, |path| base.join(path).components().collect());
        }
        let mut named = content
            .package
            .iter()
            .flat_map(|one| &one.environment)
            .flat_map(|one| &one.distributions);
        match named.find(|name| !content.pin(name).is_some_and(Pin::is_verifiable)) {
            Some(name) => bail!(LockError::NotPinned(file.to_owned(), name.clone())),
            None => Ok(content),
        }
    }

    /// The release that an environment names.
    pub fn pin(&self, requirement: &str) -> Option<&Pin> {
        self.distribution.iter().find(|pin| pin.requirement() == requirement)
    }

    /// The lock file that is to be written as `file`.
    pub fn new(
        file: &Path,
        mut package: Vec<LockedPackage>,
        distribution: Vec<Pin>,
    ) -> Result<Self> {
        let base = base(file)?;
        for entry in &mut package {
            change_path(&mut entry.source, |path| {
                path.strip_prefix(&base).map_or(path.to_owned(), |inner| Path::new(".").join(inner))
            });
        }
        let needs_second = |one: &LockedPackage| {
            !one.environment.is_empty()
                || matches!(&one.source, Origin::Git { submodules, .. } if !submodules.is_empty())
        };
        let format = if package.iter().any(needs_second) { FORMAT } else { 1 };
        Ok(Self { format, package, distribution })
    }

    pub fn write(&self, file: &Path) -> Result<()> {
        disk::write_atomically(file, (HEADING.to_owned() + &toml_file::render(self)?).as_bytes())
    }
}

/// The folder that paths in the file start from, so that it can move with its packages.
fn base(file: &Path) -> Result<PathBuf> {
    let full = std::path::absolute(file).failed_to("use", file)?;
    let folder = full.parent().unwrap_or(&full);
    Ok(folder.canonicalize().unwrap_or_else(|_| folder.to_owned()))
}

fn change_path(origin: &mut Origin, change: impl Fn(&Path) -> PathBuf) {
    if let Origin::Folder { path, .. } | Origin::Archive { path } = origin {
        *path = change(Path::new(path)).to_string_lossy().into_owned();
    }
}
