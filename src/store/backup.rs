//! A copy of all records beside the database, from which a lost or damaged one is made again.

use std::fs;

use serde::{Deserialize, Serialize};

use super::Store;
use super::database::{self, Commit, Database};
use super::journal::Intent;
use crate::disk;
use crate::error::{Doing, Error, Result};
use crate::package::Record;

const FORMAT: u32 = 1;
const FILE: &str = "records.json";

#[derive(Serialize, Deserialize)]
struct Backup<R> {
    format: u32,
    records: R,
}

fn rendered(records: &[Record]) -> Result<String> {
    serde_json::to_string(&Backup { format: FORMAT, records })
        .map_err(|cause| Error::new(cause.to_string()))
}

impl Store<'_> {
    /// The database, if there is one. Its absence is an error once something was installed.
    pub(super) fn open(&self) -> Result<Option<Database>> {
        let path = self.database_path();
        // The copy comes after the database, so it is looked for first.
        let had_packages = self.state(FILE).exists();
        match Database::open(&path)? {
            None if had_packages => Err(Error::new(format!(
                "the extensions database {} is missing or empty",
                path.display()
            ))
            .hint(database::REPAIR)),
            found => Ok(found),
        }
    }

    pub(super) fn back_up(&self, records: &[Record]) -> Result<()> {
        match records {
            [] => disk::remove_durably(&self.state(FILE)),
            _ => disk::replace(&self.state(FILE), &rendered(records)?, None),
        }
    }

    pub fn is_backed_up(&self, records: &[Record]) -> bool {
        fs::read_to_string(self.state(FILE)).ok()
            == rendered(records).ok().filter(|_| !records.is_empty())
    }

    pub(super) fn backed_up(&self) -> Result<Vec<Record>> {
        let path = self.state(FILE);
        if !path.exists() {
            return Ok(Vec::new());
        }
        match serde_json::from_slice::<Backup<Vec<Record>>>(&fs::read(&path).doing("read", &path)?)
        {
            Ok(backup) if backup.format <= FORMAT => Ok(backup.records),
            Ok(_) => Err(Error::new(format!("{} was written by a newer gem", path.display()))
                .hint("upgrade gem")),
            Err(cause) => Err(Error::new(format!("{} is damaged too: {cause}", path.display()))),
        }
    }

    /// What is wrong with the database, if repairing would help.
    pub fn damage(&self) -> Result<Option<Error>> {
        match self.open().and_then(|database| database.map_or(Ok(()), |database| database.verify()))
        {
            Err(error) if error.hint.as_deref() == Some(database::REPAIR) => Ok(Some(error)),
            other => other.map(|()| None),
        }
    }

    /// Makes the database again. The old one is kept beside it, and the history is lost.
    pub fn recover(&self) -> Result<()> {
        let _lock = self.lock()?;
        if self.damage()?.is_none() {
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
        database.commit(&Commit { arriving: &arriving, ..Commit::of(intent) })?;
        drop(database);
        disk::remove(&self.state("extensions.db-journal"))?;
        if path.exists() {
            fs::rename(&path, self.state("extensions.db.damaged")).doing("set aside", &path)?;
        }
        crate::crash::point("database set aside");
        fs::rename(&new, &path).doing("write", &path)?;
        disk::sync_folder(&self.state(""))?;
        self.settle(&Database::create(&path)?)
    }
}
