//! The extensions database: SQLite, with a rollback journal and not WAL, so that it works on
//! network file systems and for users who may only read it.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::types::Type;
use rusqlite::{
    Connection, ErrorCode, OpenFlags, OptionalExtension, Row, RowIndex, Transaction, params,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::foreign::Earlier;
use super::history::{self, Entry, Event, KEPT_CHANGES, Undo};
use super::journal::Intent;
use crate::disk;
use crate::error::{Error, Result};
use crate::package::{Facts, Origin, PackageName, PrefixPath, Record};

const SCHEMA_VERSION: i64 = 1;
/// Of a package, in the order of `insert` and `record`. Finding each by its name slows a listing.
const COLUMNS: &str = "name, version, checksum, description, builder, requested, source, depends, \
                       tools, menu, texts, uninstall_hook, python, flags, built_for, pinned";
/// Tables of one column, `path`, which are made when first needed. A gem that does not know them
/// can still use the database, so they leave its version as it is.
const EARLIER_FILES: &str = "earlier_files";
const EARLIER_FOLDERS: &str = "earlier_folders";
/// The advice for a database that is lost or damaged, and so also the mark of one.
pub const REPAIR: &str = "`gem doctor --fix` makes it again, with all its packages";

pub struct Database {
    connection: Connection,
    path: PathBuf,
}

/// What a change does to the records.
pub struct Commit<'a> {
    pub intent: &'a Intent,
    pub leaving: &'a [&'a Record],
    pub arriving: &'a [&'a Record],
    pub amending: &'a [Record],
    /// Records that stay, and whose tools were asked again for their interfaces.
    pub probed: &'a [Record],
    pub earlier: Earlier,
    pub entry: Entry<'a>,
}

impl<'a> Commit<'a> {
    /// One that changes no record.
    pub fn of(intent: &'a Intent) -> Self {
        Self {
            intent,
            leaving: &[],
            arriving: &[],
            amending: &[],
            probed: &[],
            earlier: Earlier::default(),
            entry: Entry::None,
        }
    }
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
            let path = self.path.display();
            return Err(Error::new(format!("{path} was written by a newer gem"))
                .because(format!(
                    "its format is {version}, and this gem reads up to {SCHEMA_VERSION}"
                ))
                .hint("upgrade gem; the database was not changed"));
        }
        Ok(version > 0)
    }

    fn transaction<T>(
        &self,
        work: impl FnOnce(&Transaction<'_>) -> rusqlite::Result<T>,
    ) -> Result<T> {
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
                .map(|(at, record)| (record.facts.name.to_string(), at))
                .collect();
            let mut files = tx.prepare("SELECT path, package, sha256 FROM files")?;
            let mut rows = files.query([])?;
            while let Some(row) = rows.next()? {
                let path = PrefixPath::try_from(row.get::<_, String>(0)?).map_err(invalid)?;
                let owner = index.get(row.get_ref(1)?.as_str()?);
                let owner = owner.ok_or_else(|| invalid(format!("{path} has no package")))?;
                records[*owner].files.insert(path, row.get(2)?);
            }
            Ok(records)
        })
    }

    /// Reads every page.
    pub fn verify(&self) -> Result<()> {
        self.transaction(|tx| {
            match tx.query_row("PRAGMA integrity_check(1)", [], |row| row.get::<_, String>(0))? {
                verdict if verdict == "ok" => Ok(()),
                verdict => Err(invalid(crate::package::text::one_line(&verdict))),
            }
        })?;
        self.records().and(self.pending()).and(self.events()).map(drop)
    }

    /// The unfinished change, and whether it was committed.
    pub fn pending(&self) -> Result<Option<(Intent, bool)>> {
        self.transaction(|tx| {
            let read = |row: &Row<'_>| Ok((from_json(row, "intent")?, row.get("committed")?));
            tx.query_row("SELECT * FROM journal", [], read).optional()
        })
    }

    pub fn begin(&self, intent: &Intent) -> Result<()> {
        self.transaction(|tx| {
            tx.execute("INSERT INTO journal VALUES (1, 0, ?)", [json(intent)?]).map(drop)
        })
    }

    /// The moment at which a change takes effect.
    pub fn commit(&self, commit: &Commit<'_>) -> Result<()> {
        self.transaction(|tx| {
            for Record { facts, .. } in commit.leaving {
                tx.prepare_cached("DELETE FROM packages WHERE name = ?")?.execute([facts.name.as_str()])?;
            }
            commit.arriving.iter().try_for_each(|record| insert(tx, record))?;
            for Record { facts, requested, pinned, .. } in commit.amending {
                let sql = "UPDATE packages SET requested = ?, pinned = ? WHERE name = ?";
                tx.execute(sql, params![requested, pinned, facts.name.as_str()])?;
            }
            for Record { facts, tools, .. } in commit.probed {
                let sql = "UPDATE packages SET tools = ? WHERE name = ?";
                tx.prepare_cached(sql)?.execute([&json(tools)?, facts.name.as_str()])?;
            }
            if let Some(files) = &commit.earlier.files {
                add_paths(tx, EARLIER_FILES, files.iter().map(PrefixPath::as_str))?;
            }
            if !commit.earlier.folders.is_empty() {
                add_paths(tx, EARLIER_FOLDERS, commit.earlier.folders.iter().map(String::as_str))?;
            }
            match commit.entry {
                Entry::Command(command) => {
                    let records = commit.leaving.iter().map(|record| (*record).clone()).collect();
                    let undo = json(&Undo { records, files: commit.intent.outgoing.clone() })?;
                    let changes = json(&history::moves(commit.leaving, commit.arriving))?;
                    let sql = "INSERT INTO history (number, command, changes, undo) VALUES (?, ?, ?, ?)";
                    tx.execute(sql, params![commit.intent.number, command, changes, undo])?;
                    let sql = "UPDATE history SET undo = NULL WHERE number IN (SELECT number FROM history \
                               WHERE undo IS NOT NULL ORDER BY number DESC LIMIT -1 OFFSET ?)";
                    tx.execute(sql, [KEPT_CHANGES as i64])?;
                }
                Entry::RollsBack(number) => {
                    tx.execute("UPDATE history SET undo = NULL, rolled_back = 1 WHERE number = ?", [number])?;
                }
                Entry::None => {}
            }
            crate::crash::point("committing");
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
        let event = |row: &Row<'_>| {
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
    tx: &Transaction<'_>,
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

fn insert(tx: &Transaction<'_>, record: &Record) -> rusqlite::Result<()> {
    let facts = &record.facts;
    let sql = format!("INSERT INTO packages ({COLUMNS}) VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)");
    tx.prepare_cached(&sql)?.execute(params![
        facts.name.as_str(),
        facts.version.to_string(),
        facts.checksum,
        facts.description,
        record.builder,
        record.requested,
        json(&record.origin)?,
        json(&facts.depends)?,
        json(&record.tools)?,
        json(&facts.menu)?,
        json(&facts.texts)?,
        facts.uninstall_hook,
        json(&facts.python)?,
        json(&record.flags)?,
        record.built_for,
        record.pinned,
    ])?;
    let mut file = tx.prepare_cached("INSERT INTO files VALUES (?, ?, ?)")?;
    for (path, hash) in &record.files {
        file.execute([path.as_str(), facts.name.as_str(), hash])?;
    }
    Ok(())
}

fn record(row: &Row<'_>) -> rusqlite::Result<Record> {
    Ok(Record {
        facts: Facts {
            name: PackageName::parse(row.get_ref(0)?.as_str()?).map_err(invalid)?,
            version: row.get_ref(1)?.as_str()?.parse().map_err(invalid)?,
            checksum: row.get(2)?,
            description: row.get(3)?,
            depends: from_json(row, 7)?,
            python: from_json(row, 12)?,
            texts: from_json(row, 10)?,
            menu: from_json(row, 9)?,
            uninstall_hook: row.get(11)?,
        },
        origin: from_json::<Origin>(row, 6)?.redacted(),
        builder: row.get(4)?,
        requested: row.get(5)?,
        pinned: row.get(15)?,
        flags: from_json(row, 13)?,
        built_for: row.get(14)?,
        tools: from_json(row, 8)?,
        files: Default::default(),
    })
}

fn json(value: &impl Serialize) -> rusqlite::Result<String> {
    serde_json::to_string(value).map_err(invalid)
}

fn from_json<T: DeserializeOwned>(row: &Row<'_>, column: impl RowIndex) -> rusqlite::Result<T> {
    serde_json::from_str(row.get_ref(column)?.as_str()?).map_err(invalid)
}

fn invalid(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> rusqlite::Error {
    rusqlite::Error::FromSqlConversionFailure(0, Type::Text, cause.into())
}

fn failure(path: &Path, cause: &rusqlite::Error) -> Error {
    let error = Error::new(format!(
        "cannot use the extensions database {}: {}",
        path.display(),
        match cause {
            rusqlite::Error::FromSqlConversionFailure(_, _, inner) => inner.to_string(),
            other => other.to_string(),
        }
    ));
    match cause.sqlite_error_code() {
        Some(ErrorCode::DiskFull) => error.hint("free some space on that disk and try again"),
        // No code means that a value made no sense; `Unknown` that a table or column is gone.
        Some(ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt | ErrorCode::Unknown) | None => {
            error.hint(REPAIR)
        }
        _ => error,
    }
}
