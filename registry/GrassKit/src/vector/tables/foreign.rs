//! Tables of drivers other than SQLite, reached through GRASS's own tools.

use std::env;
use std::path::Path;
use std::process::{Command, Stdio};

use super::Link;
use super::link::Database;
use crate::Result;

/// Copies a linked table into the SQLite database `file`.
pub(super) fn import(link: &Link, file: &Path, table: &str) -> Result<()> {
    let mut command = tool("db.copy", &link.database)?;
    end(&mut command, "from", link.driver(), &link.database.place, plain(&link.table)?);
    end(&mut command, "to", "sqlite", &file.to_string_lossy(), table);
    run(command)
}

/// Copies a table of the SQLite database `file` to where `link` points.
pub(super) fn export(file: &Path, table: &str, link: &Link) -> Result<()> {
    let mut command = tool("db.copy", &link.database)?;
    end(&mut command, "from", "sqlite", &file.to_string_lossy(), table);
    end(&mut command, "to", link.driver(), &link.database.place, plain(&link.table)?);
    run(command)
}

pub(super) fn drop_table(link: &Link) -> Result<()> {
    let mut command = tool("db.execute", &link.database)?;
    command.arg(format!("driver={}", link.driver()));
    command.arg(format!("database={}", link.database.place));
    command.arg(format!("sql=DROP TABLE {}", plain(&link.table)?));
    run(command)
}

/// Fails, naming the driver, if there is no GRASS to reach the database.
pub(super) fn require(database: &Database) -> Result<()> {
    tool("db.copy", database).map(drop)
}

fn tool(name: &str, database: &Database) -> Result<Command> {
    let program = env::var_os("GISBASE").map(|base| Path::new(&base).join("bin").join(name));
    let program = program.filter(|program| program.is_file()).ok_or_else(|| {
        format!("the database driver <{}> needs GRASS, which was not found", database.driver)
    })?;
    let mut command = Command::new(program);
    command.arg("--quiet").env("GRASS_MESSAGE_FORMAT", "plain").stdin(Stdio::null());
    // With it, db.copy would replace a table that belongs to someone else.
    command.env("GRASS_OVERWRITE", "0");
    Ok(command)
}

fn end(command: &mut Command, side: &str, driver: &str, database: &str, table: &str) {
    command.arg(format!("{side}_driver={driver}"));
    command.arg(format!("{side}_database={database}"));
    command.arg(format!("{side}_table={table}"));
}

/// GRASS's drivers take names unquoted, so a name must need no quotes.
fn plain(table: &str) -> Result<&str> {
    if table.chars().all(|letter| letter.is_alphanumeric() || "_.".contains(letter)) {
        return Ok(table);
    }
    Err(format!("GRASS's database drivers cannot take the name <{table}>").into())
}

fn run(mut command: Command) -> Result<()> {
    let ran = command.output().map_err(|why| format!("GRASS's tool did not start: {why}"))?;
    if ran.status.success() {
        return Ok(());
    }
    Err(format!("GRASS says: {}", String::from_utf8_lossy(&ran.stderr).trim()).into())
}
