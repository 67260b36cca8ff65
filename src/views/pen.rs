//! Writes the files of the views; or, for `gem doctor`, only notes which it would change.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use crate::disk;
use crate::error::Result;

pub enum Pen {
    Wet,
    Dry(Mutex<Vec<PathBuf>>),
}

impl Pen {
    pub fn is_dry(&self) -> bool {
        matches!(self, Self::Dry(_))
    }

    pub fn replace(&self, path: &Path, content: &str, modified: Option<SystemTime>) -> Result<()> {
        if !self.is_dry() {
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

    pub fn remove(&self, path: &Path) -> Result<()> {
        self.note(path, disk::occupied(path));
        if self.is_dry() { Ok(()) } else { disk::remove_durably(path) }
    }

    /// Removes a folder if it is empty.
    pub fn prune(&self, folder: &Path) {
        if !self.is_dry() {
            let _ = fs::remove_dir(folder);
        }
    }

    pub fn note(&self, path: &Path, is_outdated: bool) {
        if let (Self::Dry(noted), true) = (self, is_outdated) {
            noted.lock().unwrap_or_else(PoisonError::into_inner).push(path.to_owned());
        }
    }

    pub fn noted(self) -> Vec<PathBuf> {
        match self {
            Self::Dry(noted) => noted.into_inner().unwrap_or_else(PoisonError::into_inner),
            Self::Wet => Vec::new(),
        }
    }
}
