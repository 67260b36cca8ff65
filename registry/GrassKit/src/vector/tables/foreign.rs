//! Tables of drivers other than SQLite, reached through GRASS's own tools.

use std::path::Path;

use super::Link;
use super::link::Database;
use crate::Result;
use crate::tools::{Call, Tools, Value};

/// Copies a linked table into the SQLite database `file`.
pub(super) fn import(link: &Link, file: &Path, table: &str) -> Result<()> {
    let call = tool("db.copy", &link.database)?;
    let call = end(call, "from", link.driver(), &link.database.place, plain(&link.table)?);
    end(call, "to", "sqlite", file, table).run().map(drop)
}

/// Copies a table of the SQLite database `file` to where `link` points.
pub(super) fn export(file: &Path, table: &str, link: &Link) -> Result<()> {
    let call = end(tool("db.copy", &link.database)?, "from", "sqlite", file, table);
    end(call, "to", link.driver(), &link.database.place, plain(&link.table)?).run().map(drop)
}

pub(super) fn drop_table(link: &Link) -> Result<()> {
    tool("db.execute", &link.database)?
        .set("driver", link.driver())
        .set("database", &link.database.place)
        .set("sql", format!("DROP TABLE {}", plain(&link.table)?))
        .run()
        .map(drop)
}

/// Fails, naming the driver, if there is no GRASS to reach the database.
pub(super) fn require(database: &Database) -> Result<()> {
    tool("db.copy", database).map(drop)
}

fn tool(name: &str, database: &Database) -> Result<Call> {
    // With overwriting on, db.copy would replace a table that belongs to someone else.
    Tools::new().overwrite(false).call_core(name).ok_or_else(|| {
        format!("the database driver <{}> needs GRASS, which was not found", database.driver).into()
    })
}

fn end(call: Call, side: &str, driver: &str, database: impl Into<Value>, table: &str) -> Call {
    call.set(&format!("{side}_driver"), driver)
        .set(&format!("{side}_database"), database)
        .set(&format!("{side}_table"), table)
}

/// GRASS's drivers take names unquoted, so a name must need no quotes.
fn plain(table: &str) -> Result<&str> {
    if table.chars().all(|letter| letter.is_alphanumeric() || "_.".contains(letter)) {
        return Ok(table);
    }
    Err(format!("GRASS's database drivers cannot take the name <{table}>").into())
}
