//! The entries of the history, as the database stores them.

use semver::Version;
use serde::{Deserialize, Serialize};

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

/// The records and files that a change removed, which a rollback restores.
#[derive(Serialize, Deserialize)]
pub struct Undo {
    pub records: Vec<Record>,
    /// Number `n` is kept as the file `n` in the change's folder.
    pub files: Vec<PrefixPath>,
}

/// What a change adds to the history.
#[derive(Clone, Copy)]
pub enum HistoryAction<'a> {
    Command(&'a str),
    /// It rolls back the change of this number.
    RollsBack(i64),
    None,
}

pub fn moves(leaving: &[&Record], arriving: &[&Record]) -> Vec<Move> {
    let mut old: std::collections::HashMap<&PackageName, &Version> =
        leaving.iter().map(|record| (&record.meta.name, &record.meta.version)).collect();
    let mut moves: Vec<Move> = Vec::new();
    for Record { meta, .. } in arriving {
        moves.push(Move {
            name: meta.name.clone(),
            from: old.remove(&meta.name).cloned(),
            to: Some(meta.version.clone()),
        });
    }
    let gone =
        leaving.iter().map(|record| &record.meta).filter(|meta| old.contains_key(&meta.name));
    moves.extend(gone.map(|meta| Move {
        name: meta.name.clone(),
        from: Some(meta.version.clone()),
        to: None,
    }));
    moves
}
