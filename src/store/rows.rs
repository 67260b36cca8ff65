//! Turns a record into rows of the database, and back.

use rusqlite::types::Type;
use rusqlite::{Row, RowIndex, Transaction, params};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::package::{Metadata, Origin, PackageName, Record};

/// In the order that `insert` and `record` use. Looking columns up by name would slow a listing.
pub const COLUMNS: &str = "name, version, checksum, description, builder, requested, source, depends, \
                       tools, menu, texts, uninstall_hook, python, flags, built_for, pinned";

/// This table is made when first needed, so it leaves the database's version as it is.
const CREATE_ENVIRONMENTS: &str = "CREATE TABLE IF NOT EXISTS environments (\
    package TEXT PRIMARY KEY COLLATE NOCASE REFERENCES packages ON DELETE CASCADE, list TEXT NOT NULL)";

pub fn insert(tx: &Transaction, record: &Record) -> rusqlite::Result<()> {
    let meta = &record.meta;
    let sql = format!("INSERT INTO packages ({COLUMNS}) VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)");
    tx.prepare_cached(&sql)?.execute(params![
        meta.name.as_str(),
        meta.version.to_string(),
        meta.checksum,
        meta.description,
        record.builder,
        record.requested,
        json(&record.origin)?,
        json(&meta.depends)?,
        json(&record.tools)?,
        json(&meta.menu)?,
        json(&meta.texts)?,
        meta.uninstall_hook,
        json(&meta.python)?,
        json(&record.flags)?,
        record.built_for,
        record.pinned,
    ])?;
    let mut file = tx.prepare_cached("INSERT INTO files VALUES (?, ?, ?)")?;
    for (path, hash) in &record.files {
        file.execute([path.as_str(), meta.name.as_str(), hash])?;
    }
    if !record.environments.is_empty() {
        tx.execute(CREATE_ENVIRONMENTS, [])?;
        tx.execute(
            "INSERT INTO environments VALUES (?, ?)",
            [meta.name.as_str(), &json(&record.environments)?],
        )?;
    }
    Ok(())
}

pub fn record(row: &Row) -> rusqlite::Result<Record> {
    Ok(Record {
        meta: Metadata {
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
        environments: Vec::new(),
    })
}

pub fn json(value: &impl Serialize) -> rusqlite::Result<String> {
    serde_json::to_string(value).map_err(invalid)
}

pub fn from_json<T: DeserializeOwned>(row: &Row, column: impl RowIndex) -> rusqlite::Result<T> {
    serde_json::from_str(row.get_ref(column)?.as_str()?).map_err(invalid)
}

pub fn invalid(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> rusqlite::Error {
    rusqlite::Error::FromSqlConversionFailure(0, Type::Text, cause.into())
}
