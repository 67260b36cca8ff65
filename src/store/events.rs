//! The entries of the history, as the database stores them.

use std::collections::HashMap;

use itertools::Itertools;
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
#[derive(Clone, Copy, Default)]
pub enum HistoryAction<'a> {
    Command(&'a str),
    /// It rolls back the change of this number.
    RollsBack(i64),
    #[default]
    None,
}

pub fn moves(leaving: &[&Record], arriving: &[&Record]) -> Vec<Move> {
    let version_in = |records: &[&Record]| -> HashMap<_, _> {
        records.iter().map(|one| (one.meta.name.clone(), one.meta.version.clone())).collect()
    };
    let (mut old, mut new) = (version_in(leaving), version_in(arriving));
    let names = arriving.iter().chain(leaving).map(|record| &record.meta.name).unique();
    names
        .map(|name| Move { name: name.clone(), from: old.remove(name), to: new.remove(name) })
        .collect()
}
