//! Finishes an interrupted change, and rebuilds a damaged database.
//!
//! A row in the database's journal means that a change is under way or was interrupted. The next
//! process to get the lock completes the change if it was committed, and otherwise undoes it.

use std::fs;

use super::database::{Commit, Database};
use super::error::DatabaseError;
use super::journal::{Intent, Mover};
use super::prefix::Store;
use crate::error::{Error, IoContext, Result};
use crate::grass::views::Retired;
use crate::package::Record;
use crate::sys::{crash, disk, parallel};

impl Store<'_> {
    /// Finishes or undoes what the journal holds. The caller has the lock. No hook runs here.
    pub(super) fn finish_pending(&self, database: &Database) -> Result<()> {
        if let Some((intent, committed)) = database.pending()? {
            let mover = Mover { intent: &intent, prefix: self.prefix, work: self.state("work") };
            if committed {
                crash::point("committed");
                mover.prune();
                self.archive(database, intent.number)?;
                crash::point("archived");
                let records = database.records()?;
                disk::remove(&self.state("work/reserve"))?;
                if let Err(error) = self.write_derived(&records, &intent.retired) {
                    self.reporter
                        .warn(&format!("{error}\n  once that is fixed, run `gem restore`"));
                }
                // The index of the manuals may have been the last file in its folder.
                mover.remove_empty_folders();
            } else {
                mover.undo()?;
            }
            crash::point("settled");
            database.end()?;
            crash::point("journal ended");
        }
        // The read above has played back any journal of SQLite's that mattered.
        disk::remove(&self.state("extensions.db-journal"))?;
        if self.state("work").exists() {
            self.tidy_distributions(database)?;
        }
        disk::remove(&self.state("work"))
    }

    /// Writes the copy of the records and the views side by side: each mostly waits for the disk.
    pub(super) fn write_derived(&self, records: &[Record], retired: &Retired) -> Result<()> {
        let (copy, views) =
            parallel::join(|| self.back_up(records), || self.views.write(records, retired));
        views.and(copy)
    }

    /// Keeps the files that the change of this number set aside, and drops those of changes that
    /// can no longer be rolled back.
    pub(super) fn archive(&self, database: &Database, number: Option<i64>) -> Result<()> {
        let (folder, aside) = (self.state("history"), self.state("work/old"));
        if let Some(number) =
            number.filter(|_| fs::read_dir(&aside).is_ok_and(|mut all| all.next().is_some()))
        {
            let place = folder.join(number.to_string());
            disk::make_parent(&place)?;
            disk::remove(&place)?;
            fs::rename(&aside, &place).failed_to("write", &place)?;
            disk::sync_folder(&folder)?;
        }
        let kept: Vec<String> = database.undoable()?.iter().map(ToString::to_string).collect();
        for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
            if entry.file_name() != "python"
                && !kept.iter().any(|number| entry.file_name() == number.as_str())
            {
                disk::remove(&entry.path())?;
            }
        }
        let _ = fs::remove_dir(folder);
        Ok(())
    }

    /// What is wrong with the database, if repairing would help.
    pub fn find_damage(&self) -> Result<Option<Error>> {
        let checked = self.open().and_then(|found| found.map_or(Ok(()), |found| found.verify()));
        let Err(error) = checked else { return Ok(None) };
        match error.downcast() {
            Some(DatabaseError::Missing(_) | DatabaseError::Damaged(..)) => Ok(Some(error)),
            _ => Err(error),
        }
    }

    /// Makes the database again. The old one is kept beside it, and the history is lost.
    pub fn rebuild_database(&self) -> Result<()> {
        let _lock = self.lock()?;
        if self.find_damage()?.is_none() {
            return Ok(());
        }
        let (records, path, new) =
            (self.backed_up()?, self.database_path(), self.state("work/extensions.db"));
        disk::remove(&self.state("work"))?;
        disk::make_parent(&new)?;
        let (database, intent) = (Database::create(&new)?, &Intent::default());
        // The journal row stays, so that whoever comes next writes the views.
        database.begin(intent)?;
        let arriving: Vec<&Record> = records.iter().collect();
        database.commit(intent, &Commit { arriving: &arriving, ..Commit::default() })?;
        drop(database);
        disk::remove(&self.state("extensions.db-journal"))?;
        if path.exists() {
            fs::rename(&path, self.state("extensions.db.damaged")).failed_to("set aside", &path)?;
        }
        crash::point("database set aside");
        fs::rename(&new, &path).failed_to("write", &path)?;
        disk::sync_folder(&self.state(""))?;
        self.finish_pending(&Database::create(&path)?)
    }
}
