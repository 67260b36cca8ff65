//! The prefix. Only this module changes installed files, and every change is whole or undone.
//!
//! A journal row in the database means that a change is under way or was interrupted. Whoever
//! gets the lock next settles it: forwards if it was committed, else backwards.

mod backup;
mod change;
mod database;
mod foreign;
pub mod history;
mod hooks;
mod journal;
mod survey;

use std::path::{Path, PathBuf};

pub use change::{Applied, Change, Incoming, PostHook};
use database::{Commit, Database};
use journal::Mover;
pub use journal::Retired;
pub use survey::{DISPLACED, Kept};

use crate::crash::point;
use crate::error::{Error, Result};
use crate::file_lock::Lock;
use crate::package::{PackageName, Record};
use crate::probe::{self, Prober};
use crate::report::Reporter;
use crate::{disk, parallel};

const UNFINISHED: &str = "a change to this prefix is unfinished, and you may not write there; this is the last complete state";

/// What is derived from the database, and written after each change under the same lock.
pub trait Views: Sync {
    fn write(&self, installed: &[Record], retired: &Retired) -> Result<()>;
    /// What the views tell of other package managers' work.
    fn others(&self, installed: &[Record]) -> Others;
}

#[derive(Default)]
pub struct Others {
    pub installed: Vec<Record>,
    /// Packages of ours that are gone.
    pub removed: Vec<PackageName>,
}

pub struct Store<'a> {
    pub prefix: &'a Path,
    pub views: &'a dyn Views,
    pub prober: &'a Prober<'a>,
    pub reporter: &'a dyn Reporter,
}

impl Store<'_> {
    fn state(&self, name: &str) -> PathBuf {
        self.prefix.join("etc/gem").join(name)
    }

    fn database_path(&self) -> PathBuf {
        self.state("extensions.db")
    }

    /// The last committed state, with what other managers installed. Reading creates nothing and
    /// waits for nobody.
    pub fn installed(&self) -> Result<Vec<Record>> {
        let is_midway = self.state("extensions.db-journal").exists();
        let database = match self.open() {
            Ok(Some(database)) => database,
            Ok(None) => return Ok(with_others(Vec::new(), self.views.others(&[]))),
            // SQLite must write before it can read a database whose writer died.
            Err(_) if is_midway && self.check_writable().is_err() => {
                self.reporter.warn(UNFINISHED);
                return self.backed_up();
            }
            Err(error) => return Err(error),
        };
        let records = database.records()?;
        let others = self.views.others(&records);
        let is_unfinished =
            is_midway || database.pending()?.is_some() || self.state("work").exists();
        if !is_unfinished && others.removed.is_empty() {
            return Ok(with_others(records, others));
        }
        match Lock::attempt(&self.state("lock")) {
            Ok(Some(_lock)) => self.settled(&database),
            Err(_) if !is_unfinished => Ok(with_others(records, others)),
            // While files are on the move, their absence means nothing.
            busy => {
                if busy.is_err() {
                    self.reporter.warn(UNFINISHED);
                }
                Ok(with_others(records, Others { removed: Vec::new(), ..others }))
            }
        }
    }

    /// The database's own records.
    pub fn own(&self) -> Result<Vec<Record>> {
        self.open()?.map_or(Ok(Vec::new()), |database| database.records())
    }

    /// Settles the journal, forgets what g.extension removed, and gives all that is installed.
    /// The caller has the lock.
    fn settled(&self, database: &Database) -> Result<Vec<Record>> {
        self.settle(database)?;
        let records = database.records()?;
        let others = self.views.others(&records);
        if !others.removed.is_empty() {
            let gone: Vec<&Record> = records
                .iter()
                .filter(|record| others.removed.contains(&record.facts.name))
                .collect();
            // A file that g.extension's list could not name is still there.
            let change = Change::default();
            let mut survey = survey::survey(self.prefix, &[], &gone, &change)?;
            let earlier = self.find_earlier(database, &records, &mut survey.intent)?;
            self.move_and_run_hooks(database, &survey, &[], &gone, &change)?;
            database.commit(&Commit { leaving: &gone, earlier, ..Commit::of(&survey.intent) })?;
            self.settle(database)?;
        }
        Ok(with_others(records, others))
    }

    /// Writes the views again, after asking the unlisted tools for their interfaces. With
    /// `asks_all`, the listed tools are asked too.
    pub fn restore(&self, asks_all: bool) -> Result<Vec<Record>> {
        let Some(database) = self.open()? else {
            return self.views.write(&[], &Retired::default()).map(|()| Vec::new());
        };
        let _lock = self.lock()?;
        self.settled(&database)?;
        let mut installed = database.records()?;
        self.prober.ask(&mut installed, |tool| {
            self.prober.can_ask_again()
                && (asks_all || !tool.is_listed() || self.prober.is_due(tool))
        })?;
        probe::warn_of(installed.iter().flat_map(|record| &record.tools), self.reporter);
        // An empty change in the journal has the next command finish this one after a crash.
        let intent = &journal::Intent::default();
        database.begin(intent)?;
        database.commit(&Commit { probed: &installed, ..Commit::of(intent) })?;
        let written = self.write_derived(&installed, &intent.retired);
        database.end().and(written).map(|()| installed)
    }

    /// Writes the copy of the records and the views side by side: each mostly waits for the disk.
    fn write_derived(&self, records: &[Record], retired: &Retired) -> Result<()> {
        let writers: [&(dyn Fn() -> Result<()> + Sync); 2] =
            [&|| self.views.write(records, retired), &|| self.back_up(records)];
        parallel::map(&writers, 2, |write| write()).into_iter().collect()
    }

    /// Fails now, and not after a long build, if the prefix cannot be written.
    pub fn check_writable(&self) -> Result<()> {
        let state = self.state("");
        let nearest = state.ancestors().find(|folder| folder.exists()).unwrap_or(&state);
        let cause = match rustix::fs::access(nearest, rustix::fs::Access::WRITE_OK) {
            _ if !nearest.is_dir() => format!("{} is not a folder", nearest.display()),
            Ok(()) => return Ok(()),
            Err(errno) => crate::error::plain(&std::io::Error::from(errno)),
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
                point("committed");
                mover.prune();
                self.archive(database, intent.number)?;
                point("archived");
                let records = database.records()?;
                disk::remove(&self.state("work/reserve"))?;
                if let Err(error) = self.write_derived(&records, &intent.retired) {
                    self.reporter
                        .warn(&format!("{error}\n  once that is mended, run `gem restore`"));
                }
                // The index of the manuals may have been the last file in its folder.
                mover.remove_empty_folders();
            } else {
                mover.undo()?;
            }
            point("settled");
            database.end()?;
            point("journal ended");
        }
        // The read above has played back any journal of SQLite's that mattered.
        disk::remove(&self.state("extensions.db-journal"))?;
        disk::remove(&self.state("work"))
    }
}

fn with_others(mut records: Vec<Record>, others: Others) -> Vec<Record> {
    records.retain(|record| !others.removed.contains(&record.facts.name));
    if !others.installed.is_empty() {
        records.extend(others.installed);
        records.sort_by_cached_key(|record| record.facts.name.as_str().to_ascii_lowercase());
    }
    records
}
