//! The folder that an archive or a git tree is unpacked into.
//!
//! Entries are written here and not by the archive crates, so that one set of rules holds for
//! every format. Links are made last: no file can be written through one.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::error::{ArchiveError, EntryProblem, LONGEST_PATH};
use crate::error::{Error, IoContext, Result, bail};
use crate::sys::limits::{self, MAX_DEPTH};
use crate::sys::{LimitError, disk, os};

pub struct Target<'a> {
    pub root: &'a Path,
    links: Vec<(PathBuf, String)>,
    entries: u64,
    folders: u64,
    bytes: u64,
    max_entries: u64,
    pub max_bytes: u64,
}

impl<'a> Target<'a> {
    pub fn new(root: &'a Path) -> Result<Self> {
        fs::create_dir_all(root).failed_to("create", root)?;
        Ok(Self {
            root,
            links: Vec::new(),
            entries: 0,
            folders: 0,
            bytes: 0,
            max_entries: limits::max_entries()?,
            max_bytes: limits::max_bytes()?,
        })
    }

    /// Checks the sizes that an archive announces against the limits, before anything is written.
    pub fn expect(&self, entries: u64, bytes: u64) -> Result<()> {
        if self.entries.saturating_add(entries) > self.max_entries {
            Err(LimitError::TooManyEntries(self.max_entries).into())
        } else if self.bytes.saturating_add(bytes) > self.max_bytes {
            Err(LimitError::ArchiveTooLarge(self.max_bytes).into())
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
                    return Err(refused(&folder.to_string_lossy(), EntryProblem::FileAndFolder));
                }
                Err(_) => self.folders += 1,
            }
        }
        if self.folders > self.max_entries {
            bail!(LimitError::TooManyEntries(self.max_entries));
        }
        disk::make_parent(&self.root.join(path))
    }

    pub fn file(&mut self, name: &str, content: &mut impl Read, executable: bool) -> Result<()> {
        // 7-Zip gives no name to what it reads from a pipe.
        let place = self.place(if name.is_empty() { "content" } else { name })?;
        let path = self.root.join(&place);
        match fs::symlink_metadata(&path) {
            Ok(meta) if meta.is_dir() => return Err(refused(name, EntryProblem::FileAndFolder)),
            Ok(_) => return Err(refused(name, EntryProblem::Duplicate)),
            Err(_) => {}
        }
        self.make_folders(&place)?;
        let mut file = File::create_new(&path).failed_to("write", &path)?;
        let mut buffer = [0; 32 * 1024];
        loop {
            let count = content.read(&mut buffer).map_err(damaged)?;
            self.count(0, count as u64)?;
            if count == 0 {
                return disk::set_executable(&path, executable);
            }
            io::Write::write_all(&mut file, &buffer[..count]).failed_to("write", &path)?;
        }
    }

    pub fn link(&mut self, name: &str, target: String) -> Result<()> {
        let path = self.place(name)?;
        if target.len() > LONGEST_PATH {
            return Err(refused(name, EntryProblem::LongLink));
        }
        let climbs = target.split('/').take_while(|part| *part == "..").count();
        let climbs_later = target.split('/').skip(climbs).any(|part| part == "..");
        if target.starts_with('/') || climbs_later || climbs >= path.components().count() {
            return Err(refused(name, EntryProblem::EscapingLink));
        }
        self.links.push((path, target));
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        // All folders first: a link whose name is also a folder's then fails as a duplicate.
        let links = std::mem::take(&mut self.links);
        links.iter().try_for_each(|(path, _)| self.make_folders(path))?;
        for (path, target) in &links {
            if disk::exists(&self.root.join(path)) {
                return Err(refused(&path.to_string_lossy(), EntryProblem::Duplicate));
            }
            os::symlink(target, self.root.join(path)).failed_to("write", path)?;
        }
        Ok(())
    }
}

/// The path from the root that an entry's name stands for. Some programs name the root `/`.
pub fn checked(name: &str) -> Result<PathBuf> {
    let parts: Vec<&str> = name.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
    if name.len() > LONGEST_PATH {
        let start: String = name.chars().take(60).chain(['…']).collect();
        Err(refused(&start, EntryProblem::LongName))
    } else if name.starts_with('/') && !parts.is_empty() || parts.contains(&"..") {
        Err(refused(name, EntryProblem::Escaping))
    } else if parts.len() > MAX_DEPTH {
        Err(refused(name, EntryProblem::TooDeep))
    } else {
        Ok(parts.iter().collect())
    }
}

/// The error for a failed read. A reader that refuses its input wraps the reason in `cause`.
pub fn damaged(cause: io::Error) -> Error {
    match cause.downcast::<ArchiveError>().map_err(io::Error::downcast::<LimitError>) {
        Ok(refusal) => refusal.into(),
        Err(Ok(limit)) => limit.into(),
        Err(Err(cause)) if cause.kind() == io::ErrorKind::OutOfMemory => {
            ArchiveError::WindowTooLarge.into()
        }
        Err(Err(cause)) => ArchiveError::Damaged(cause).into(),
    }
}

pub fn refused(name: &str, problem: EntryProblem) -> Error {
    let advice = problem.advice();
    ArchiveError::BadEntry(name.to_owned(), problem, advice).into()
}
