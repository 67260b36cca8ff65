//! A copy of all records beside the database, from which a lost or damaged one is made again.

use std::fs;

use serde::{Deserialize, Serialize};

use super::database::Database;
use super::error::DatabaseError;
use super::prefix::Store;
use crate::error::{IoContext, Result, bail};
use crate::package::Record;
use crate::sys::disk;

const FORMAT: u32 = 1;
const FILE: &str = "records.json";

#[derive(Serialize, Deserialize)]
struct Backup<R> {
    format: u32,
    records: R,
}

fn rendered(records: &[Record]) -> String {
    // Records hold only texts, numbers and lists, so this cannot fail.
    serde_json::to_string(&Backup { format: FORMAT, records }).unwrap_or_default()
}

impl Store<'_> {
    /// The database, if there is one. Its absence is an error once something was installed.
    pub(super) fn open(&self) -> Result<Option<Database>> {
        let path = self.database_path();
        // A first install writes the copy after the database, so this order avoids a race.
        let had_packages = self.state(FILE).exists();
        match Database::open(&path)? {
            None if had_packages => bail!(DatabaseError::Missing(path)),
            found => Ok(found),
        }
    }

    pub(super) fn back_up(&self, records: &[Record]) -> Result<()> {
        match records {
            [] => disk::remove_durably(&self.state(FILE)),
            _ => disk::replace(&self.state(FILE), rendered(records), None),
        }
    }

    pub fn is_backed_up(&self, records: &[Record]) -> bool {
        fs::read_to_string(self.state(FILE)).ok()
            == (!records.is_empty()).then(|| rendered(records))
    }

    pub(super) fn backed_up(&self) -> Result<Vec<Record>> {
        let path = self.state(FILE);
        if !path.exists() {
            return Ok(Vec::new());
        }
        match serde_json::from_slice::<Backup<Vec<Record>>>(
            &fs::read(&path).failed_to("read", &path)?,
        ) {
            Ok(backup) if backup.format <= FORMAT => Ok(backup.records),
            Ok(_) => bail!(DatabaseError::BackupTooNew(path)),
            Err(cause) => bail!(DatabaseError::BackupDamaged(path, cause)),
        }
    }
}
