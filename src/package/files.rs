//! The files that make up a package: everything in its folder but litter and build output.
//!
//! Links are followed, and must stay inside the folder. Everything later sees plain files.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::error::{Doing, Error, Result, plain};
use crate::{disk, hash, limits};

/// Paths within the package, with `/` between their parts, and where each is on disk.
#[derive(Debug, Clone, Default)]
pub struct Files(BTreeMap<String, PathBuf>);

/// What version control, editors, macOS and Windows leave in a folder.
pub fn is_litter(name: &str) -> bool {
    const NAMES: [&str; 12] = [
        ".git",
        ".svn",
        ".hg",
        "CVS",
        ".gem",
        ".venv",
        "__pycache__",
        "__MACOSX",
        ".DS_Store",
        "Thumbs.db",
        "desktop.ini",
        "pax_global_header",
    ];
    NAMES.contains(&name) || name.starts_with("._") || name.starts_with(".#") || name.ends_with('~')
}

/// Whether `folder` was made by cargo or by GRASS's make system.
pub fn is_build_output(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let beside = |file| folder.with_file_name(file).is_file();
    folder.is_dir()
        && (name == "target" && beside("Cargo.toml")
            || name.starts_with("OBJ.") && beside("Makefile"))
}

impl Files {
    pub fn list(root: &Path) -> Result<Self> {
        let root = &fs::canonicalize(root).doing("read", root)?;
        let wanted = |entry: &DirEntry| {
            entry.depth() == 0
                || !is_litter(&entry.file_name().to_string_lossy())
                    && !(entry.file_type().is_dir() && is_build_output(entry.path()))
        };
        let relative = |path: &Path| path.strip_prefix(root).unwrap_or(path).to_owned();
        let mut files = BTreeMap::new();
        let walk = WalkDir::new(root).follow_links(true).into_iter().filter_entry(wanted);
        let most = limits::most_entries()?;
        for (count, entry) in (0..).zip(walk) {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    let path = relative(error.path().unwrap_or(root));
                    if is_litter(&path.file_name().unwrap_or_default().to_string_lossy()) {
                        continue;
                    }
                    let cause = error.io_error().map_or("its links form a loop".into(), plain);
                    return Err(Error::new(format!("cannot read {}: {cause}", path.display())));
                }
            };
            let (path, name) = (entry.path(), relative(entry.path()));
            let refuse = |why: &str| Err(Error::new(format!("{} {why}", name.display())));
            if count > most {
                return Err(limits::too_many(most));
            } else if entry.path_is_symlink()
                && !fs::canonicalize(path).doing("read", path)?.starts_with(root)
            {
                return refuse("is a link that leads out of the package");
            } else if entry.file_type().is_file() {
                let Some(name) = name.to_str() else {
                    return refuse("has a name that is not UTF-8");
                };
                files.insert(name.to_owned(), path.to_owned());
            } else if !entry.file_type().is_dir() {
                return refuse("is not a regular file");
            }
        }
        Ok(Self(files))
    }

    pub fn insert(&mut self, name: &str, path: PathBuf) {
        self.0.insert(name.to_owned(), path);
    }

    pub fn retain(&mut self, keep: impl Fn(&Path) -> bool) {
        self.0.retain(|_, path| keep(path));
    }

    /// The files outside these top folders.
    pub fn without(&self, folders: &[String]) -> Self {
        let is_outside = |name: &String| {
            name.split_once('/').is_none_or(|(top, _)| !folders.iter().any(|f| f == top))
        };
        Self(
            self.0
                .iter()
                .filter(|(name, _)| is_outside(name))
                .map(|(name, path)| (name.clone(), path.clone()))
                .collect(),
        )
    }

    pub fn get(&self, name: &str) -> Option<&Path> {
        self.0.get(name).map(PathBuf::as_path)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Finds `name`, or failing that the same name in another letter case.
    pub fn get_any_case(&self, name: &str) -> Option<&Path> {
        let other = || self.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
        self.get(name).or_else(|| other().map(|(_, path)| path))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Path)> {
        self.0.iter().map(|(name, path)| (name.as_str(), path.as_path()))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// The files below `folder`, with paths from there.
    pub fn under<'a>(&'a self, folder: &'a str) -> impl Iterator<Item = (&'a str, &'a Path)> {
        self.iter().filter_map(move |(name, path)| {
            Some((name.strip_prefix(folder)?.strip_prefix('/')?, path))
        })
    }

    /// A hash of names and contents: the same for a folder and for any archive of it.
    pub fn checksum(&self) -> Result<String> {
        let mut parts = Vec::new();
        for (name, path) in self.iter() {
            parts.extend([name.to_owned(), hash::content(path).doing("read", path)?]);
        }
        Ok(hash::parts(parts))
    }

    /// The entries of an archive that holds these files in the folder `top`, with no link.
    pub fn entries(&self, top: &str) -> Vec<(String, PathBuf)> {
        let real = |path: &Path| fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        self.iter().map(|(name, path)| (format!("{top}/{name}"), real(path))).collect()
    }

    /// A file's text, if it has any. For files that are looked into, and need not be text.
    pub fn text(&self, name: &str) -> Option<String> {
        const LARGEST: u64 = 4 << 20;
        let path = self.get(name).filter(|path| path.metadata().is_ok_and(|m| m.len() <= LARGEST));
        grass_kit::text::read(path?).ok()
    }

    pub fn copy_to(&self, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder).doing("create", folder)?;
        self.iter().try_for_each(|(name, path)| {
            disk::copy(path, &folder.join(name), disk::is_executable(path))
        })
    }
}

/// Splits a path within a package into its folder, with the closing `/`, and its last part.
pub fn split(name: &str) -> (&str, &str) {
    name.split_at(name.rfind('/').map_or(0, |slash| slash + 1))
}
