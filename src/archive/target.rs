//! The folder that an archive or a git tree is unpacked into.
//!
//! Entries are written here and not by the archive crates, so that one set of rules holds for
//! every format. Links are made last: no file can be written through one.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::disk;
use crate::error::{Doing, Error, Result, plain};
use crate::limits::{self, DEEPEST};

/// In bytes, for a name or a link. Links wait in memory, and macOS allows no more.
const LONGEST_PATH: usize = 1024;

pub struct Target<'a> {
    pub root: &'a Path,
    links: Vec<(PathBuf, String)>,
    entries: u64,
    folders: u64,
    bytes: u64,
    most_entries: u64,
    pub most_bytes: u64,
}

impl<'a> Target<'a> {
    pub fn new(root: &'a Path) -> Result<Self> {
        fs::create_dir_all(root).doing("create", root)?;
        Ok(Self {
            root,
            links: Vec::new(),
            entries: 0,
            folders: 0,
            bytes: 0,
            most_entries: limits::most_entries()?,
            most_bytes: limits::most_bytes()?,
        })
    }

    /// Refuses what an archive says is to come, before any of it is written.
    pub fn expect(&self, entries: u64, bytes: u64) -> Result<()> {
        if self.entries.saturating_add(entries) > self.most_entries {
            Err(limits::too_many(self.most_entries))
        } else if self.bytes.saturating_add(bytes) > self.most_bytes {
            Err(limits::too_large(self.most_bytes))
        } else {
            Ok(())
        }
    }

    pub fn count(&mut self, entries: u64, bytes: u64) -> Result<()> {
        self.expect(entries, bytes)?;
        self.entries += entries;
        self.bytes += bytes;
        Ok(())
    }

    /// Counts an entry and gives its path from the root.
    pub fn place(&mut self, name: &str) -> Result<PathBuf> {
        self.count(1, 0)?;
        checked(name)
    }

    /// Folders have a count of their own, because one entry can imply many.
    fn make_folders(&mut self, path: &Path) -> Result<()> {
        for folder in path.ancestors().skip(1) {
            match fs::symlink_metadata(self.root.join(folder)) {
                Ok(meta) if meta.is_dir() => break,
                Ok(_) => {
                    return Err(refused(&folder.to_string_lossy(), "is both a file and a folder"));
                }
                Err(_) => self.folders += 1,
            }
        }
        if self.folders > self.most_entries {
            return Err(limits::too_many(self.most_entries));
        }
        disk::make_parent(&self.root.join(path))
    }

    pub fn file(&mut self, name: &str, content: &mut impl Read, executable: bool) -> Result<()> {
        let place = self.place(name)?;
        let path = self.root.join(&place);
        if disk::occupied(&path) {
            return Err(refused(name, "is in the archive twice"));
        }
        self.make_folders(&place)?;
        let mut file = File::create_new(&path).doing("write", &path)?;
        let mut buffer = [0; 32 * 1024];
        loop {
            let count = content.read(&mut buffer).map_err(damaged)?;
            self.count(0, count as u64)?;
            if count == 0 {
                return disk::set_executable(&path, executable);
            }
            io::Write::write_all(&mut file, &buffer[..count]).doing("write", &path)?;
        }
    }

    pub fn link(&mut self, name: &str, target: String) -> Result<()> {
        let path = self.place(name)?;
        if target.len() > LONGEST_PATH {
            return Err(refused(
                name,
                &format!("links to a name of more than {LONGEST_PATH} bytes"),
            ));
        }
        let climbs = target.split('/').take_while(|part| *part == "..").count();
        let climbs_later = target.split('/').skip(climbs).any(|part| part == "..");
        if target.starts_with('/') || climbs_later || climbs >= path.components().count() {
            return Err(refused(name, "is a link that leads out of the package"));
        }
        self.links.push((path, target));
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        // All folders first: a link whose name is also a folder's then fails as a duplicate.
        let links = std::mem::take(&mut self.links);
        links.iter().try_for_each(|(path, _)| self.make_folders(path))?;
        for (path, target) in &links {
            if disk::occupied(&self.root.join(path)) {
                return Err(refused(&path.to_string_lossy(), "is in the archive twice"));
            }
            std::os::unix::fs::symlink(target, self.root.join(path)).doing("write", path)?;
        }
        Ok(())
    }
}

/// The path from the root that an entry's name stands for.
pub fn checked(name: &str) -> Result<PathBuf> {
    let parts: Vec<&str> = name.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
    if name.len() > LONGEST_PATH {
        let start: String = name.chars().take(60).chain(['…']).collect();
        Err(refused(&start, &format!("has a name of more than {LONGEST_PATH} bytes")))
    } else if name.starts_with('/') || parts.contains(&"..") {
        Err(refused(name, "would land outside the package's folder"))
    } else if parts.len() > DEEPEST {
        Err(refused(name, &format!("is nested more than {DEEPEST} deep")))
    } else {
        Ok(parts.iter().collect())
    }
}

pub fn damaged(cause: io::Error) -> Error {
    Error::new(format!("the archive is truncated or damaged ({})", plain(&cause)))
        .hint("download or copy it again")
}

pub fn refused(name: &str, why: &str) -> Error {
    Error::new(format!("the archive's entry {name:?} {why}"))
}
