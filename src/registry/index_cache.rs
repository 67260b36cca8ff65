//! The cached copy of an index whose signature is verified. It is a SQLite file, so that
//! looking up one name costs the same however large the registry is.

use std::path::Path;
use std::sync::Mutex;

use rusqlite::{Connection, OpenFlags, OptionalExtension, params};
use serde::de::DeserializeOwned;

use super::error::RegistryError;
use super::index::{Header, Index, Listing};
use crate::error::{Error, IoContext, Result};
use crate::package::{CatalogEntry, text};
use crate::sys::locked;

const SCHEMA: &str =
    "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA user_version = 1; BEGIN;
    CREATE TABLE about (header TEXT, tag TEXT);
    CREATE TABLE summaries (summary TEXT);
    CREATE TABLE packages (name TEXT PRIMARY KEY COLLATE NOCASE, listing TEXT);
    CREATE TABLE tools (tool TEXT PRIMARY KEY COLLATE NOCASE, package TEXT) WITHOUT ROWID;";

pub struct IndexCache {
    connection: Mutex<Connection>,
    pub header: Header,
    /// The index's ETag or date, to ask the server whether it has changed.
    pub tag: String,
}

fn failure(cause: impl std::fmt::Display) -> Error {
    RegistryError::CachedIndex(cause.to_string()).into()
}

fn parsed<T: DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json).map_err(failure)
}

impl IndexCache {
    pub fn open(path: &Path) -> Option<Self> {
        let connection =
            Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY).ok()?;
        let sql = "SELECT header, tag FROM about, pragma_user_version WHERE user_version = 1";
        let (header, tag): (String, String) =
            connection.query_row(sql, [], |row| Ok((row.get(0)?, row.get(1)?))).ok()?;
        Some(Self { connection: Mutex::new(connection), header: parsed(&header).ok()?, tag })
    }

    pub fn write(path: &Path, index: &Index, tag: &str) -> Result<()> {
        let connection = Connection::open(path).map_err(failure)?;
        let run = |sql: &str, values: &[&dyn rusqlite::ToSql]| {
            connection
                .prepare_cached(sql)
                .and_then(|mut statement| statement.execute(values))
                .map_err(failure)
        };
        connection.execute_batch(SCHEMA).map_err(failure)?;
        run(
            "INSERT INTO about VALUES (?, ?)",
            params![serde_json::to_string(&index.header).map_err(failure)?, tag],
        )?;
        let mut former_tools = Vec::new();
        for (listing, text) in index.listings().zip(&index.packages) {
            let listing = listing?;
            let name = listing.name.as_str();
            run("INSERT OR IGNORE INTO packages VALUES (?, ?)", params![name, text.get()])?;
            let Some(current) = listing.current().cloned() else { continue };
            let older = listing.releases.iter().filter(|release| !release.withdrawn);
            let older = older
                .flat_map(|release| &release.tools)
                .filter(|tool| !current.tools.contains(tool));
            former_tools.extend(older.map(|tool| (tool.clone(), name.to_owned())));
            for tool in &current.tools {
                run("INSERT OR IGNORE INTO tools VALUES (?, ?)", params![tool, name])?;
            }
            let summary = CatalogEntry {
                name: name.to_owned(),
                version: Some(current.version.to_string()),
                description: text::one_line(&current.description),
                keywords: current.keywords,
                commands: current.tools,
                details: String::new(),
            };
            run(
                "INSERT INTO summaries VALUES (?)",
                params![serde_json::to_string(&summary).map_err(failure)?],
            )?;
        }
        // A tool that only older releases have leads to their package, unless another has it now.
        for (tool, name) in former_tools {
            run("INSERT OR IGNORE INTO tools VALUES (?, ?)", params![tool, name])?;
        }
        connection.execute_batch("COMMIT").map_err(failure)?;
        std::fs::File::open(path).and_then(|file| file.sync_data()).failed_to("write", path)
    }

    /// The package of this name, or failing that the one with a tool of this name.
    pub fn find(&self, name: &str) -> Result<Option<Listing>> {
        let sql = "SELECT listing FROM packages WHERE name = ?1 UNION ALL
                   SELECT listing FROM tools JOIN packages ON name = package WHERE tool = ?1";
        let connection = locked(&self.connection);
        let text = connection
            .prepare_cached(sql)
            .and_then(|mut found| found.query_row([name], |row| row.get(0)).optional());
        text.map_err(failure)?.map(|text: String| parsed(&text)).transpose()
    }

    pub fn entries(&self) -> Result<Vec<CatalogEntry>> {
        let connection = locked(&self.connection);
        let mut statement = connection.prepare("SELECT summary FROM summaries").map_err(failure)?;
        let rows = statement.query_map([], |row| row.get::<_, String>(0)).map_err(failure)?;
        rows.map(|text| parsed(&text.map_err(failure)?)).collect()
    }
}
