//! The prefix. Only this module changes installed files, and every change is whole or undone.
//!
//! A journal row in the database means that a change is under way or was interrupted. Whoever
//! gets the lock next settles it: forwards if it was committed, else backwards.

mod change;
mod database;
mod hooks;
mod journal;
pub mod record;
mod survey;

use std::path::{Path, PathBuf};

pub use change::{Change, Incoming, PostHook};
use database::Database;
use journal::Mover;
pub use journal::Retired;
pub use record::{PrefixPath, Record};
pub use survey::Kept;

use crate::disk::{self, Lock};
use crate::error::{Error, Result};
use crate::package::PackageName;
use crate::report::Reporter;

/// What is derived from the database, and written after each change under the same lock.
pub trait Views {
    fn write(&self, installed: &[Record], retired: &Retired) -> Result<()>;
}

pub struct Store<'a> {
    pub prefix: &'a Path,
    pub views: &'a dyn Views,
    pub reporter: &'a dyn Reporter,
}

impl Store<'_> {
    fn state(&self, name: &str) -> PathBuf {
        self.prefix.join("etc/gem").join(name)
    }

    fn database_path(&self) -> PathBuf {
        self.state("extensions.db")
    }

    /// The last committed state. Reading creates nothing and waits for nobody.
    pub fn installed(&self) -> Result<Vec<Record>> {
        let Some(database) = Database::open(&self.database_path())? else { return Ok(Vec::new()) };
        if database.pending()?.is_some() || self.state("work").exists() {
            match Lock::attempt(&self.state("lock")) {
                Ok(Some(_lock)) => self.settle(&database)?,
                Ok(None) => {}
                Err(_) => self.reporter.warn(
                    "a change to this prefix is unfinished, and you may not write there; \
                     this is the last complete state",
                ),
            }
        }
        database.records()
    }

    /// Writes the views again.
    pub fn restore(&self) -> Result<Vec<Record>> {
        let Some(database) = Database::open(&self.database_path())? else {
            return self.views.write(&[], &Retired::default()).map(|()| Vec::new());
        };
        let _lock = self.lock()?;
        self.settle(&database)?;
        let installed = database.records()?;
        self.views.write(&installed, &Retired::default())?;
        Ok(installed)
    }

    /// Notes that the user now wants packages which came as dependencies.
    pub fn mark_requested(&self, names: &[&PackageName]) -> Result<()> {
        if names.is_empty() {
            return Ok(());
        }
        let _lock = self.lock()?;
        let database = Database::create(&self.database_path())?;
        names.iter().try_for_each(|name| database.mark_requested(name))
    }

    /// Fails now, and not after a long build, if the prefix cannot be written.
    pub fn check_writable(&self) -> Result<()> {
        let state = self.state("");
        let nearest = state.ancestors().find(|folder| folder.exists()).unwrap_or(&state);
        let cause = match rustix::fs::access(nearest, rustix::fs::Access::WRITE_OK) {
            _ if !nearest.is_dir() => format!("{} is not a folder", nearest.display()),
            Ok(()) => return Ok(()),
            Err(errno) => crate::error::plain(&errno.into()),
        };
        Err(Error::new(format!("cannot write to the prefix {}: {cause}", self.prefix.display()))
            .hint("--prefix chooses a folder of your own"))
    }

    fn lock(&self) -> Result<Lock> {
        if std::env::var_os(hooks::LOCKED_PREFIX).is_some_and(|locked| locked == self.prefix) {
            return Err(Error::new("a hook cannot change the prefix that is running it")
                .hint("name the other package in `depends`"));
        }
        self.check_writable()?;
        Lock::wait(&self.state("lock"), &self.prefix.display().to_string(), self.reporter)
    }

    /// Finishes or undoes what the journal holds. The caller has the lock. No hook runs here.
    fn settle(&self, database: &Database) -> Result<()> {
        if let Some((intent, committed)) = database.pending()? {
            let mover = Mover { intent: &intent, prefix: self.prefix, work: self.state("work") };
            if committed {
                mover.prune();
                if let Err(error) = self.views.write(&database.records()?, &intent.retired) {
                    self.reporter
                        .warn(&format!("{error}\n  once that is mended, run `gem restore`"));
                }
            } else {
                mover.undo()?;
            }
            database.end()?;
        }
        disk::remove(&self.state("work"))
    }
}
