//! Writes the files of the views; or, for `gem doctor`, only notes which it would change.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use crate::error::Result;
use crate::sys::{disk, locked};

pub enum ViewWriter {
    Write,
    Check(Mutex<Vec<PathBuf>>),
}

impl ViewWriter {
    pub fn only_checks(&self) -> bool {
        matches!(self, Self::Check(_))
    }

    pub fn replace(&self, path: &Path, content: &str, modified: Option<SystemTime>) -> Result<()> {
        if !self.only_checks() {
            return disk::replace(path, content, modified);
        }
        let soon = SystemTime::now() + Duration::from_secs(3600);
        let is_dated =
            || fs::metadata(path).and_then(|meta| meta.modified()).is_ok_and(|time| time > soon);
        let is_right = fs::read(path).is_ok_and(|old| old == content.as_bytes())
            && (modified.is_none_or(|time| time < soon) || is_dated());
        self.note(path, !is_right);
        Ok(())
    }

    pub fn link(&self, path: &Path, target: &Path) -> Result<()> {
        let is_right = fs::read_link(path).is_ok_and(|old| old == target);
        self.note(path, !is_right);
        if is_right || self.only_checks() { Ok(()) } else { disk::replace_with_link(path, target) }
    }

    pub fn make_read_only(&self, path: &Path) {
        if let (false, Ok(meta)) = (self.only_checks(), fs::metadata(path)) {
            let mut permissions = meta.permissions();
            permissions.set_readonly(true);
            let _ = fs::set_permissions(path, permissions);
        }
    }

    pub fn remove(&self, path: &Path) -> Result<()> {
        self.note(path, disk::exists(path));
        if self.only_checks() { Ok(()) } else { disk::remove_durably(path) }
    }

    /// Removes a folder if it is empty.
    pub fn prune(&self, folder: &Path) {
        if !self.only_checks() {
            let _ = fs::remove_dir(folder);
        }
    }

    pub fn note(&self, path: &Path, is_outdated: bool) {
        if let (Self::Check(outdated), true) = (self, is_outdated) {
            locked(outdated).push(path.to_owned());
        }
    }

    pub fn outdated(self) -> Vec<PathBuf> {
        match self {
            Self::Check(outdated) => outdated.into_inner().unwrap_or_else(PoisonError::into_inner),
            Self::Write => Vec::new(),
        }
    }
}
