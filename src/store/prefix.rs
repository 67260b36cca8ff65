//! A prefix: where gem keeps its state there, and the lock on it.

use std::path::{Path, PathBuf};

use super::error::StoreError;
use super::hooks;
use crate::error::{self, Result, bail};
use crate::grass::Prober;
use crate::grass::views::Views;
use crate::report::Reporter;
use crate::sys::{Lock, os};

pub struct Store<'a> {
    pub prefix: &'a Path,
    pub views: Views<'a>,
    pub prober: Prober<'a>,
    pub reporter: &'a dyn Reporter,
}

impl Store<'_> {
    pub(super) fn state(&self, name: &str) -> PathBuf {
        self.prefix.join("etc/gem").join(name)
    }

    pub(super) fn database_path(&self) -> PathBuf {
        self.state("extensions.db")
    }

    /// Fails now, and not after a long build, if the prefix cannot be written.
    pub fn check_writable(&self) -> Result<()> {
        let state = self.state("");
        let nearest = state.ancestors().find(|folder| folder.exists()).unwrap_or(&state);
        let cause = match os::check_writable(nearest) {
            _ if !nearest.is_dir() => format!("{} is not a folder", nearest.display()),
            Ok(()) => return Ok(()),
            Err(cause) => error::plain(&cause),
        };
        bail!(StoreError::NotWritable(self.prefix.to_owned(), cause))
    }

    pub(super) fn lock(&self) -> Result<Lock> {
        if std::env::var_os(hooks::LOCKED_PREFIX).is_some_and(|locked| locked == self.prefix) {
            bail!(StoreError::ChangedByHook);
        }
        self.check_writable()?;
        Lock::wait(&self.state("lock"), &self.prefix.display().to_string(), self.reporter)
    }
}
