//! Reads the installed packages, and brings the records up to date with the prefix.

use super::change::Change;
use super::database::{Commit, Database};
use super::installed::Installed;
use super::prefix::Store;
use super::{journal, moves};
use crate::error::Result;
use crate::grass::probe;
use crate::grass::views::{ForeignChanges, Retired};
use crate::package::Record;
use crate::sys::Lock;

const UNFINISHED: &str = "a change to this prefix is unfinished, and you may not write there; this is the last complete state";

impl Store<'_> {
    /// The last committed state, with what other managers installed. This creates no file and
    /// never waits for the lock.
    pub fn installed(&self) -> Result<Installed> {
        Ok(Installed::new(self.prefix, self.read_records()?))
    }

    fn read_records(&self) -> Result<Vec<Record>> {
        let is_midway = self.state("extensions.db-journal").exists();
        let database = match self.open() {
            Ok(Some(database)) => database,
            Ok(None) => return Ok(with_others(Vec::new(), self.views.foreign_changes(&[]))),
            // SQLite must write before it can read a database whose writer died.
            Err(_) if is_midway && self.check_writable().is_err() => {
                self.reporter.warn(UNFINISHED);
                return self.backed_up();
            }
            Err(error) => return Err(error),
        };
        let records = database.records()?;
        let others = self.views.foreign_changes(&records);
        let is_unfinished =
            is_midway || database.pending()?.is_some() || self.state("work").exists();
        if !is_unfinished && others.removed.is_empty() {
            return Ok(with_others(records, others));
        }
        match Lock::attempt(&self.state("lock")) {
            Ok(Some(_lock)) => self.current_records(&database),
            Err(_) if !is_unfinished => Ok(with_others(records, others)),
            // Another gem is moving files, so missing files do not mean that a package is gone.
            busy => {
                if busy.is_err() {
                    self.reporter.warn(UNFINISHED);
                }
                Ok(with_others(records, ForeignChanges { removed: Vec::new(), ..others }))
            }
        }
    }

    /// The database's own records.
    pub fn own_records(&self) -> Result<Vec<Record>> {
        self.open()?.map_or(Ok(Vec::new()), |database| database.records())
    }

    /// Finishes a pending change, forgets what g.extension removed, and gives all that is installed.
    /// The caller has the lock.
    pub(super) fn current_records(&self, database: &Database) -> Result<Vec<Record>> {
        self.finish_pending(database)?;
        let records = database.records()?;
        let others = self.views.foreign_changes(&records);
        if !others.removed.is_empty() {
            let gone: Vec<&Record> = records
                .iter()
                .filter(|record| others.removed.contains(&record.meta.name))
                .collect();
            // A file that g.extension's list could not name is still there.
            let change = Change::default();
            let mut moves = moves::plan(self.prefix, &[], &gone, &change)?;
            let earlier = self.find_preexisting(database, &records, &mut moves.intent)?;
            self.move_and_run_hooks(database, &moves, &[], &gone, &change)?;
            database
                .commit(&moves.intent, &Commit { leaving: &gone, earlier, ..Commit::default() })?;
            self.finish_pending(database)?;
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
        self.current_records(&database)?;
        let mut installed = database.records()?;
        self.prober.ask(&mut installed, |tool| {
            self.prober.can_ask_again()
                && (asks_all || !tool.is_listed() || self.prober.needs_probe(tool))
        })?;
        probe::warn_of(installed.iter().flat_map(|record| &record.tools), self.reporter);
        // An empty change in the journal has the next command finish this one after a crash.
        let intent = &journal::Intent::default();
        database.begin(intent)?;
        database.commit(intent, &Commit { probed: &installed, ..Commit::default() })?;
        let written = self.write_derived(&installed, &intent.retired);
        database.end().and(written).map(|()| installed)
    }
}

fn with_others(mut records: Vec<Record>, others: ForeignChanges) -> Vec<Record> {
    records.retain(|record| !others.removed.contains(&record.meta.name));
    if !others.installed.is_empty() {
        records.extend(others.installed);
        records.sort_by_cached_key(|record| record.meta.name.as_str().to_ascii_lowercase());
    }
    records
}
