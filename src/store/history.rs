//! The history of changes. The files that the last few replaced or removed are kept, so that those
//! changes can be rolled back.

use std::path::PathBuf;

use super::events::{Event, Undo};
use super::prefix::Store;
use crate::error::Result;

impl Store<'_> {
    pub fn saved_file(&self, change: i64, number: usize) -> PathBuf {
        self.state(&format!("history/{change}/{number}"))
    }

    /// Oldest first.
    pub fn history(&self) -> Result<Vec<Event>> {
        self.installed()?;
        self.open()?.map_or(Ok(Vec::new()), |database| database.events())
    }

    pub fn undo_of(&self, number: i64) -> Result<Option<Undo>> {
        self.open()?.map_or(Ok(None), |database| database.undo_of(number))
    }

    /// Gives up the files that are kept for rolling back.
    pub fn forget_history(&self) -> Result<()> {
        let Some(database) = self.open()? else { return Ok(()) };
        let _lock = self.lock()?;
        self.finish_pending(&database)?;
        database.drop_undos()?;
        self.archive(&database, None).and_then(|()| self.tidy_distributions(&database))
    }
}
