//! The folder that an archive or a git tree is unpacked into.
//!
//! Entries are written here and not by the archive crates, so that one set of rules holds for
//! every format. Links are made last: no file can be written through one.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::disk;
use crate::error::{Doing, Error, Result, plain};
use crate::limits;

const DEEPEST: usize = 64;

pub struct Target<'a> {
    pub root: &'a Path,
    links: Vec<(PathBuf, String)>,
    entries: u64,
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
            bytes: 0,
            most_entries: limits::most_entries()?,
            most_bytes: limits::most_bytes()?,
        })
    }

    /// Checks an entry's name and gives its path from the root.
    pub fn place(&mut self, name: &str) -> Result<PathBuf> {
        self.entries += 1;
        let parts: Vec<&str> = name.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
        if self.entries > self.most_entries {
            Err(limits::too_many(self.most_entries))
        } else if name.starts_with('/') || parts.contains(&"..") {
            Err(refused(name, "would land outside the package's folder"))
        } else if parts.len() > DEEPEST {
            Err(refused(name, &format!("is nested more than {DEEPEST} deep")))
        } else {
            Ok(parts.iter().collect())
        }
    }

    pub fn file(&mut self, name: &str, content: &mut impl Read, executable: bool) -> Result<()> {
        let path = self.root.join(self.place(name)?);
        if disk::occupied(&path) {
            return Err(refused(name, "is in the archive twice"));
        }
        disk::make_parent(&path)?;
        let mut file = File::create_new(&path).doing("write", &path)?;
        let mut buffer = [0; 32 * 1024];
        loop {
            let count = content.read(&mut buffer).map_err(damaged)?;
            self.bytes += count as u64;
            if count == 0 {
                return disk::set_executable(&path, executable);
            } else if self.bytes > self.most_bytes {
                return Err(limits::too_large(self.most_bytes));
            }
            io::Write::write_all(&mut file, &buffer[..count]).doing("write", &path)?;
        }
    }

    pub fn link(&mut self, name: &str, target: String) -> Result<()> {
        let path = self.place(name)?;
        let climbs = target.split('/').take_while(|part| *part == "..").count();
        let climbs_later = target.split('/').skip(climbs).any(|part| part == "..");
        if target.starts_with('/') || climbs_later || climbs >= path.components().count() {
            return Err(refused(name, "is a link that leads out of the package"));
        }
        self.links.push((path, target));
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        // All folders first: a link whose name is also a folder's then fails as a duplicate.
        self.links.iter().try_for_each(|(path, _)| disk::make_parent(&self.root.join(path)))?;
        for (path, target) in &self.links {
            if disk::occupied(&self.root.join(path)) {
                return Err(refused(&path.to_string_lossy(), "is in the archive twice"));
            }
            std::os::unix::fs::symlink(target, self.root.join(path)).doing("write", path)?;
        }
        Ok(())
    }
}

pub fn damaged(cause: io::Error) -> Error {
    Error::new(format!("the archive is truncated or damaged ({})", plain(&cause)))
        .hint("download or copy it again")
}

pub fn refused(name: &str, why: &str) -> Error {
    Error::new(format!("the archive's entry {name:?} {why}"))
}
