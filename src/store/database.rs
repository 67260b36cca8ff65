//! The extensions database: SQLite, with a rollback journal and not WAL, so that it works on
//! network file systems and for users who may only read it.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, Row, Transaction, params};

use super::error::DatabaseError;
use super::events::{self, Event, HistoryAction, KEPT_CHANGES, Undo};
use super::journal::Intent;
use super::rows::{COLUMNS, from_json, insert, invalid, json, record};
use crate::error::{Error, FREE_SPACE, Result, bail};
use crate::package::{PrefixPath, Record, text};
use crate::sys::{crash, disk};

const SCHEMA_VERSION: i64 = 1;
/// Tables of one column, `path`, which are made when first needed. A gem that does not know them
/// can still use the database, so they leave its version as it is.
const EARLIER_FILES: &str = "earlier_files";
const EARLIER_FOLDERS: &str = "earlier_folders";

pub struct Database {
    connection: Connection,
    path: PathBuf,
}

/// Paths that were in the prefix before gem used them, as far as the database lacks them.
#[derive(Default)]
pub struct Preexisting {
    /// All files of no package. They are listed once, at the first change.
    pub files: Option<Vec<PrefixPath>>,
    pub folders: BTreeSet<String>,
}

/// What a change does to the records.
#[derive(Default)]
pub struct Commit<'a> {
    pub leaving: &'a [&'a Record],
    pub arriving: &'a [&'a Record],
    pub amending: &'a [Record],
    /// Records that stay, and whose tools were asked again for their interfaces.
    pub probed: &'a [Record],
    pub earlier: Preexisting,
    pub entry: HistoryAction<'a>,
}

impl Database {
    /// Opens the database if there is one.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        match path.try_exists() {
            Ok(false) => return Ok(None),
            Err(cause) if cause.kind() == std::io::ErrorKind::NotADirectory => return Ok(None),
            _ => {}
        }
        let database = Self::connect(path)?;
        Ok(database.has_schema()?.then_some(database))
    }

    /// Opens or creates the database. The caller holds the prefix's lock.
    pub fn create(path: &Path) -> Result<Self> {
        if let Some(database) = Self::open(path)? {
            return Ok(database);
        }
        // Writing it whole takes two syncs, where a transaction takes five.
        let blank = Connection::open_in_memory().and_then(|mut memory| {
            memory.execute_batch(include_str!("schema.sql"))?;
            memory.pragma_update(None, "user_version", SCHEMA_VERSION)?;
            Ok(memory.serialize(rusqlite::MAIN_DB)?.to_vec())
        });
        disk::replace(path, blank.map_err(|cause| failure(path, &cause))?, None)?;
        Self::connect(path)
    }

    fn connect(path: &Path) -> Result<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(path, flags).and_then(|connection| {
            connection.busy_timeout(Duration::from_secs(60))?;
            // EXTRA also syncs the folder, without which a commit may not survive a power cut.
            connection.execute_batch("PRAGMA foreign_keys = ON; PRAGMA synchronous = EXTRA")?;
            Ok(connection)
        });
        Ok(Self {
            connection: connection.map_err(|cause| failure(path, &cause))?,
            path: path.to_owned(),
        })
    }

    fn has_schema(&self) -> Result<bool> {
        let version: i64 =
            self.transaction(|tx| tx.pragma_query_value(None, "user_version", |row| row.get(0)))?;
        if version > SCHEMA_VERSION {
            bail!(DatabaseError::TooNew {
                path: self.path.clone(),
                format: version,
                newest: SCHEMA_VERSION
            });
        }
        Ok(version > 0)
    }

    fn transaction<T>(&self, work: impl FnOnce(&Transaction) -> rusqlite::Result<T>) -> Result<T> {
        let run = || {
            let tx = self.connection.unchecked_transaction()?;
            let value = work(&tx)?;
            tx.commit().map(|()| value)
        };
        run().map_err(|cause| failure(&self.path, &cause))
    }

    /// All installed packages, by name, as of one moment.
    pub fn records(&self) -> Result<Vec<Record>> {
        self.transaction(|tx| {
            let mut packages =
                tx.prepare(&format!("SELECT {COLUMNS} FROM packages ORDER BY name"))?;
            let mut records: Vec<Record> =
                packages.query_and_then([], record)?.collect::<Result<_, _>>()?;
            let index: HashMap<String, usize> = records
                .iter()
                .enumerate()
                .map(|(at, record)| (record.meta.name.to_string(), at))
                .collect();
            let mut files = tx.prepare("SELECT path, package, sha256 FROM files")?;
            let mut rows = files.query([])?;
            while let Some(row) = rows.next()? {
                let path = PrefixPath::try_from(row.get::<_, String>(0)?).map_err(invalid)?;
                let owner = index.get(row.get_ref(1)?.as_str()?);
                let owner = owner.ok_or_else(|| invalid(format!("{path} has no package")))?;
                records[*owner].files.insert(path, row.get(2)?);
            }
            if tx.table_exists(None, "environments")? {
                let mut environments = tx.prepare("SELECT package, list FROM environments")?;
                let mut rows = environments.query([])?;
                while let Some(row) = rows.next()? {
                    let owner = index.get(row.get_ref(0)?.as_str()?);
                    let owner = owner.ok_or_else(|| invalid("an environment has no package"))?;
                    records[*owner].environments = from_json(row, 1)?;
                }
            }
            Ok(records)
        })
    }

    /// Checks the integrity of the whole database.
    pub fn verify(&self) -> Result<()> {
        self.transaction(|tx| {
            match tx.query_row("PRAGMA integrity_check(1)", [], |row| row.get::<_, String>(0))? {
                verdict if verdict == "ok" => Ok(()),
                verdict => Err(invalid(text::one_line(&verdict))),
            }
        })?;
        self.records().and(self.pending()).and(self.events()).map(drop)
    }

    /// The unfinished change, and whether it was committed.
    pub fn pending(&self) -> Result<Option<(Intent, bool)>> {
        self.transaction(|tx| {
            let read = |row: &Row| Ok((from_json(row, "intent")?, row.get("committed")?));
            tx.query_row("SELECT * FROM journal", [], read).optional()
        })
    }

    pub fn begin(&self, intent: &Intent) -> Result<()> {
        self.transaction(|tx| {
            tx.execute("INSERT INTO journal VALUES (1, 0, ?)", [json(intent)?]).map(drop)
        })
    }

    /// The moment at which a change takes effect.
    pub fn commit(&self, intent: &Intent, commit: &Commit) -> Result<()> {
        self.transaction(|tx| {
            for Record { meta, .. } in commit.leaving {
                tx.prepare_cached("DELETE FROM packages WHERE name = ?")?.execute([meta.name.as_str()])?;
            }
            commit.arriving.iter().try_for_each(|record| insert(tx, record))?;
            for Record { meta, requested, pinned, .. } in commit.amending {
                let sql = "UPDATE packages SET requested = ?, pinned = ? WHERE name = ?";
                tx.execute(sql, params![requested, pinned, meta.name.as_str()])?;
            }
            for Record { meta, tools, .. } in commit.probed {
                let sql = "UPDATE packages SET tools = ? WHERE name = ?";
                tx.prepare_cached(sql)?.execute([&json(tools)?, meta.name.as_str()])?;
            }
            if let Some(files) = &commit.earlier.files {
                add_paths(tx, EARLIER_FILES, files.iter().map(PrefixPath::as_str))?;
            }
            if !commit.earlier.folders.is_empty() {
                add_paths(tx, EARLIER_FOLDERS, commit.earlier.folders.iter().map(String::as_str))?;
            }
            match commit.entry {
                HistoryAction::Command(command) => {
                    let records = commit.leaving.iter().map(|record| (*record).clone()).collect();
                    let undo = json(&Undo { records, files: intent.outgoing.clone() })?;
                    let changes = json(&events::moves(commit.leaving, commit.arriving))?;
                    let sql = "INSERT INTO history (number, command, changes, undo) VALUES (?, ?, ?, ?)";
                    tx.execute(sql, params![intent.number, command, changes, undo])?;
                    let sql = "UPDATE history SET undo = NULL WHERE number IN (SELECT number FROM history \
                               WHERE undo IS NOT NULL ORDER BY number DESC LIMIT -1 OFFSET ?)";
                    tx.execute(sql, [KEPT_CHANGES as i64])?;
                }
                HistoryAction::RollsBack(number) => {
                    tx.execute("UPDATE history SET undo = NULL, rolled_back = 1 WHERE number = ?", [number])?;
                }
                HistoryAction::None => {}
            }
            crash::point("committing");
            tx.execute("UPDATE journal SET committed = 1", []).map(drop)
        })
    }

    /// The files that were there before gem; `None` if they have not been listed.
    pub fn earlier_files(&self) -> Result<Option<HashSet<String>>> {
        self.paths(EARLIER_FILES)
    }

    pub fn earlier_folders(&self) -> Result<HashSet<String>> {
        self.paths(EARLIER_FOLDERS).map(Option::unwrap_or_default)
    }

    fn paths(&self, table: &str) -> Result<Option<HashSet<String>>> {
        self.transaction(|tx| {
            let all = || {
                let mut statement = tx.prepare(&format!("SELECT path FROM {table}"))?;
                statement.query_map([], |row| row.get(0))?.collect()
            };
            tx.table_exists(None, table)?.then(all).transpose()
        })
    }

    pub fn events(&self) -> Result<Vec<Event>> {
        let event = |row: &Row| {
            Ok(Event {
                number: row.get("number")?,
                time: row.get("time")?,
                command: row.get("command")?,
                changes: from_json(row, "changes")?,
                rolled_back: row.get("rolled_back")?,
                can_roll_back: row.get("kept")?,
            })
        };
        let sql = "SELECT number, time, command, changes, rolled_back, undo IS NOT NULL AS kept FROM history ORDER BY number";
        self.transaction(|tx| tx.prepare(sql)?.query_and_then([], event)?.collect())
    }

    pub fn next_number(&self) -> Result<i64> {
        self.transaction(|tx| {
            tx.query_row("SELECT coalesce(max(number), 0) + 1 FROM history", [], |row| row.get(0))
        })
    }

    /// The numbers of the changes that can be rolled back, in order.
    pub fn undoable(&self) -> Result<Vec<i64>> {
        let sql = "SELECT number FROM history WHERE undo IS NOT NULL ORDER BY number";
        self.transaction(|tx| tx.prepare(sql)?.query_map([], |row| row.get(0))?.collect())
    }

    pub fn undo_of(&self, number: i64) -> Result<Option<Undo>> {
        let sql = "SELECT undo FROM history WHERE number = ? AND undo IS NOT NULL";
        self.transaction(|tx| tx.query_row(sql, [number], |row| from_json(row, "undo")).optional())
    }

    pub fn drop_undos(&self) -> Result<()> {
        self.transaction(|tx| tx.execute("UPDATE history SET undo = NULL", []).map(drop))
    }

    pub fn end(&self) -> Result<()> {
        self.transaction(|tx| tx.execute("DELETE FROM journal", []).map(drop))
    }
}

fn add_paths<'a>(
    tx: &Transaction,
    table: &str,
    mut paths: impl Iterator<Item = &'a str>,
) -> rusqlite::Result<()> {
    tx.execute(
        &format!("CREATE TABLE IF NOT EXISTS {table} (path TEXT PRIMARY KEY) WITHOUT ROWID"),
        [],
    )?;
    let mut add = tx.prepare(&format!("INSERT OR IGNORE INTO {table} VALUES (?)"))?;
    paths.try_for_each(|path| add.execute([path]).map(drop))
}

fn failure(path: &Path, cause: &rusqlite::Error) -> Error {
    let (path, text) = match cause {
        rusqlite::Error::FromSqlConversionFailure(_, _, inner) => (path.into(), inner.to_string()),
        other => (path.into(), other.to_string()),
    };
    Error::from(match cause.sqlite_error_code() {
        Some(ErrorCode::DiskFull) => DatabaseError::Unusable(path, text, Some(FREE_SPACE)),
        // No code means that a value made no sense. `Unknown` means that a table or column is gone.
        Some(ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt | ErrorCode::Unknown) | None => {
            DatabaseError::Damaged(path, text)
        }
        _ => DatabaseError::Unusable(path, text, None),
    })
}
