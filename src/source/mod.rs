//! Where a package comes from: a folder, an archive, a URL, or the bundled set.

mod archive;
pub mod embedded;
mod http;

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::cache::Cache;
use crate::error::{Doing, Error, Result};
use crate::package::manifest::Manifest;
use crate::package::{Files, Package, name, version};
use crate::report::Reporter;
use crate::suggest;

/// Where a package came from, as the database records it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Origin {
    Folder { path: String },
    Archive { path: String },
    Url { url: String },
    Bundled,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Folder { path } | Self::Archive { path } => f.write_str(path),
            Self::Url { url } => f.write_str(url),
            Self::Bundled => f.write_str("bundled"),
        }
    }
}

/// A package whose files are on disk for as long as this value lives.
#[derive(Clone)]
pub struct Obtained {
    pub package: Package,
    pub origin: Origin,
    _scratch: Option<Arc<TempDir>>,
}

/// What the user typed to name a package.
pub enum Spec<'a> {
    Url(&'a str),
    Path(&'a Path),
    Name { name: &'a str, version: Option<&'a str> },
}

impl<'a> Spec<'a> {
    /// A bare word is a path only if something of that name is here.
    pub fn parse(text: &'a str) -> Self {
        let (name, version) = text.split_once('@').map_or((text, None), |(n, v)| (n, Some(v)));
        if text.contains("://") {
            Self::Url(text)
        } else if Path::new(text).exists() || !name::is_legal(name) || stem(text) != text {
            Self::Path(Path::new(text))
        } else {
            Self::Name { name, version }
        }
    }
}

/// A spec as it may be shown.
pub fn shown(spec: &str) -> String {
    if spec.contains("://") { http::public(spec) } else { spec.to_owned() }
}

/// A file's name without its archive ending.
fn stem(file: &str) -> &str {
    let endings = [".tar.gz", ".tgz", ".tar.bz2", ".tbz2", ".tar.zst", ".tar", ".zip"];
    let lower = file.to_ascii_lowercase();
    let ending = endings.iter().find(|ending| lower.ends_with(*ending));
    &file[..file.len() - ending.map_or(0, |ending| ending.len())]
}

fn last_part(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub struct Sources<'a> {
    pub cache: &'a Cache,
    pub reporter: &'a dyn Reporter,
    pub offline: bool,
}

impl Sources<'_> {
    pub fn obtain(&self, spec: &str) -> Result<Obtained> {
        match Spec::parse(spec) {
            Spec::Url(url) => self.url(url),
            // A folder that only shares its name with a package must not hide the package.
            Spec::Path(path) => self.path(path).or_else(|error| match holds_no_facts(path) {
                true => self.named(spec)?.ok_or(error),
                false => Err(error),
            }),
            Spec::Name { name, version } => self.exact(name, version),
        }
    }

    /// The package of this name, or with a tool of this name.
    pub fn named(&self, name: &str) -> Result<Option<Obtained>> {
        let Some(name) = embedded::find(name) else { return Ok(None) };
        let scratch = self.cache.scratch()?;
        embedded::extract(name, scratch.path())?;
        let package = read_folder(scratch.path(), name)?;
        Ok(Some(Obtained { package, origin: Origin::Bundled, _scratch: Some(Arc::new(scratch)) }))
    }

    /// The names to suggest from.
    pub fn known_names(&self) -> Vec<String> {
        embedded::names().into_iter().map(|(name, _)| name.to_owned()).collect()
    }

    fn exact(&self, name: &str, wanted: Option<&str>) -> Result<Obtained> {
        let wanted = wanted.map(version::parse).transpose().map_err(Error::new)?;
        let found = self.named(name)?.ok_or_else(|| {
            let error = Error::new("there is no package, tool, file or folder of that name");
            let otherwise = "name a folder, an archive, a URL or a bundled package";
            suggest::hinted(error, name, self.known_names().iter().map(String::as_str), otherwise)
        })?;
        match wanted {
            Some(wanted) if wanted != found.package.facts.version => Err(Error::new(format!(
                "there is no version {wanted}, only {}",
                found.package.facts
            ))),
            _ => Ok(found),
        }
    }

    fn path(&self, path: &Path) -> Result<Obtained> {
        let full = fs::canonicalize(path).doing("read", path)?;
        let text = full.to_string_lossy().into_owned();
        if full.is_dir() {
            let package = read_folder(&full, &last_part(&full))?;
            return Ok(Obtained { package, origin: Origin::Folder { path: text }, _scratch: None });
        }
        unpacked(&full, &last_part(path), self.cache.scratch()?, Origin::Archive { path: text })
    }

    fn url(&self, url: &str) -> Result<Obtained> {
        let scheme = url.split("://").next().unwrap_or("").to_ascii_lowercase();
        if scheme == "file" {
            let path = reqwest::Url::parse(url).ok().and_then(|url| url.to_file_path().ok());
            return self.path(&path.ok_or_else(|| Error::new("it is not a valid file URL"))?);
        } else if scheme != "http" && scheme != "https" {
            return Err(Error::new(format!("gem downloads over http and https, not {scheme}")));
        } else if self.offline {
            return Err(Error::new("it needs a download, and --offline forbids that"));
        }
        let scratch = self.cache.scratch()?;
        let file = scratch.path().join("download");
        http::download(url, &file, self.reporter)?;
        let url = http::public(url);
        unpacked(&file, &last_part(Path::new(&url)), scratch, Origin::Url { url })
    }
}

fn holds_no_facts(path: &Path) -> bool {
    path.is_dir() && ["id", "name", "Cargo.toml"].iter().all(|file| !path.join(file).exists())
}

fn unpacked(file: &Path, file_name: &str, scratch: TempDir, origin: Origin) -> Result<Obtained> {
    let root = archive::unpack(file, &scratch.path().join("unpacked"))?;
    let wrapped = root.parent() != Some(scratch.path());
    let name = if wrapped { last_part(&root) } else { stem(file_name).to_owned() };
    let package = Package::read(root.clone(), Files::list(&root)?, &name)?;
    Ok(Obtained { package, origin, _scratch: Some(Arc::new(scratch)) })
}

fn read_folder(root: &Path, name: &str) -> Result<Package> {
    let mut files = Files::list(root)?;
    if files.has("Cargo.toml")
        && !files.has("Cargo.lock")
        && let Some(lock) = workspace_lock(root)
    {
        files.insert("Cargo.lock", lock);
    }
    Package::read(root.to_owned(), files, name)
}

/// A member of a cargo workspace builds with the workspace's lock file, wherever it is taken.
fn workspace_lock(member: &Path) -> Option<PathBuf> {
    let is_workspace = |folder: &&Path| {
        let text = fs::read_to_string(folder.join("Cargo.toml")).unwrap_or_default();
        Manifest::parse(&text).is_ok_and(|manifest| manifest.is_workspace())
    };
    Some(member.ancestors().find(is_workspace)?.join("Cargo.lock")).filter(|lock| lock.is_file())
}
