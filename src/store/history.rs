//! Past changes. The files that the last few replaced or removed are kept, to roll them back.

use std::fs;
use std::path::PathBuf;

use semver::Version;
use serde::{Deserialize, Serialize};

use super::Store;
use super::database::Database;
use crate::disk;
use crate::error::{Doing, Result};
use crate::package::{PackageName, PrefixPath, Record};

/// How many changes can be rolled back.
pub const KEPT_CHANGES: usize = 10;

#[derive(Debug, Clone, Serialize)]
pub struct Event {
    pub number: i64,
    pub time: String,
    pub command: String,
    pub changes: Vec<Move>,
    pub rolled_back: bool,
    pub can_roll_back: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Move {
    pub name: PackageName,
    pub from: Option<Version>,
    pub to: Option<Version>,
}

/// What a change took away.
#[derive(Serialize, Deserialize)]
pub struct Undo {
    pub records: Vec<Record>,
    /// Number `n` is kept as the file `n` in the change's folder.
    pub files: Vec<PrefixPath>,
}

/// What a change adds to the history.
#[derive(Clone, Copy)]
pub enum Entry<'a> {
    Command(&'a str),
    /// It rolls back the change of this number.
    RollsBack(i64),
    None,
}

pub fn moves(leaving: &[&Record], arriving: &[&Record]) -> Vec<Move> {
    let mut old: std::collections::HashMap<&PackageName, &Version> =
        leaving.iter().map(|record| (&record.facts.name, &record.facts.version)).collect();
    let mut moves: Vec<Move> = Vec::new();
    for Record { facts, .. } in arriving {
        moves.push(Move {
            name: facts.name.clone(),
            from: old.remove(&facts.name).cloned(),
            to: Some(facts.version.clone()),
        });
    }
    let gone =
        leaving.iter().map(|record| &record.facts).filter(|facts| old.contains_key(&facts.name));
    moves.extend(gone.map(|facts| Move {
        name: facts.name.clone(),
        from: Some(facts.version.clone()),
        to: None,
    }));
    moves
}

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
        self.settle(&database)?;
        database.drop_undos()?;
        self.archive(&database, None)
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
            fs::rename(&aside, &place).doing("write", &place)?;
            disk::sync_folder(&folder)?;
        }
        let kept: Vec<String> = database.undoable()?.iter().map(ToString::to_string).collect();
        for entry in fs::read_dir(&folder).into_iter().flatten().flatten() {
            if !kept.iter().any(|number| entry.file_name() == number.as_str()) {
                disk::remove(&entry.path())?;
            }
        }
        let _ = fs::remove_dir(folder);
        Ok(())
    }
}
