//! Moving finished tables into the mapset's database, in step with the swap of their map.
//!
//! Only SQLite can do so in one transaction. For other drivers, all that is likely to fail is
//! tried before anything old is touched.

use std::fs;

use rusqlite::{Connection, OpenFlags, Transaction, TransactionBehavior};

use super::link::{Database, PATIENCE};
use super::new_tables::Staged;
use super::{Link, foreign, quoted};
use crate::database::Mapset;
use crate::{Result, message};

pub(super) struct Publication<'a> {
    pub mapset: &'a Mapset,
    pub map: &'a str,
    pub stage: &'a Connection,
    pub tables: &'a [Staged],
    /// The links of the map that is being replaced.
    pub old: &'a [Link],
}

impl Publication<'_> {
    pub fn run(&self, swap_map: impl FnOnce() -> Result<()>) -> Result<()> {
        let target = self.tables.first().map(|table| &table.link.database);
        match target {
            None => swap_map()?,
            // A database of the map's own is swapped away with the old map's folder.
            Some(database) if database.is_sqlite() && self.is_in_map(database) => {
                swap_map()?;
                self.to_sqlite(database, || Ok(()))?;
            }
            Some(database) if database.is_sqlite() => self.to_sqlite(database, swap_map)?,
            Some(database) => self.to_foreign(database, swap_map)?,
        }
        let elsewhere = |link: &&Link| !target.is_some_and(|target| target.is(&link.database));
        self.old.iter().filter(elsewhere).for_each(|link| self.drop_stray(link));
        Ok(())
    }

    fn is_in_map(&self, database: &Database) -> bool {
        database.path().starts_with(self.mapset.path().join("vector").join(self.map))
    }

    fn old_in<'a>(&'a self, database: &'a Database) -> impl Iterator<Item = &'a Link> {
        self.old.iter().filter(|link| link.database.is(database))
    }

    fn to_sqlite(&self, database: &Database, swap_map: impl FnOnce() -> Result<()>) -> Result<()> {
        let failed = |why: crate::Error| {
            format!("Cannot write the attributes of <{}> to <{}>: {why}", self.map, database.place)
        };
        let transaction = self.fill(database).map_err(failed)?;
        swap_map()?;
        Ok(transaction.commit().map_err(|why| failed(why.into()))?)
    }

    fn fill(&self, database: &Database) -> Result<Transaction<'_>> {
        if let Some(folder) = database.path().parent() {
            fs::create_dir_all(folder)?;
        }
        self.stage.busy_timeout(PATIENCE)?;
        self.stage.execute("ATTACH ? AS target", [&database.place])?;
        // Exclusive from the start, so that no reader can make the commit fail after the swap.
        let change = Transaction::new_unchecked(self.stage, TransactionBehavior::Exclusive)?;
        let holder = |name: &str| {
            let sql = "SELECT max(type) FROM target.sqlite_master WHERE name = ? COLLATE NOCASE";
            change.query_row(sql, [name], |row| row.get::<_, Option<String>>(0))
        };
        for link in self.old_in(database) {
            if holder(&link.table)?.as_deref() == Some("table") {
                change.execute(&format!("DROP TABLE target.{}", quoted(&link.table)), [])?;
            }
        }
        for staged in self.tables {
            let Link { table: name, key, .. } = &staged.link;
            if let Some(kind) = holder(name)? {
                let why = format!("the {kind} <{name}> exists and is not this map's");
                return Err(format!("{why}\nChoose another name for the map").into());
            }
            let table = quoted(name);
            change.execute(&format!("CREATE TABLE target.{table} ({})", staged.definition), [])?;
            let rows = format!("INSERT INTO target.{table} SELECT * FROM main.{}", staged.name());
            change.execute(&rows, [])?;
            // The space keeps the index from taking a name that a later map may want.
            let mut index = format!("{name} {key}");
            while holder(&index)?.is_some() {
                index.push('_');
            }
            let index = format!("INDEX target.{} ON {table} ({})", quoted(&index), quoted(key));
            // A copied table may repeat a category.
            if change.execute(&format!("CREATE UNIQUE {index}"), []).is_err() {
                change.execute(&format!("CREATE {index}"), [])?;
            }
        }
        Ok(change)
    }

    fn to_foreign(&self, database: &Database, swap_map: impl FnOnce() -> Result<()>) -> Result<()> {
        let folder = tempfile::tempdir()?;
        let file = folder.path().join("stage.db");
        self.stage.execute("VACUUM INTO ?", [file.to_string_lossy()])?;
        if database.driver == "dbf" {
            fs::create_dir_all(database.path())?;
        }
        let export = |staged: &Staged, link: &Link| -> Result<()> {
            foreign::export(&file, &staged.name(), link)
                .map_err(|why| format!("Cannot write the table <{}>: {why}", link.table).into())
        };
        let (replacing, fresh): (Vec<_>, Vec<_>) = self
            .tables
            .iter()
            .partition(|staged| self.old_in(database).any(|link| link.table == staged.link.table));
        // Not every driver can rename, so a replacement is rehearsed under another name.
        for staged in &replacing {
            let table = format!("{}_{}", staged.link.table, std::process::id());
            let trial = Link { table, ..staged.link.clone() };
            export(staged, &trial)?;
            foreign::drop_table(&trial)?;
        }
        let mut written = Vec::new();
        let swapped = fresh
            .iter()
            .try_for_each(|staged| export(staged, &staged.link).map(|()| written.push(staged)))
            .and_then(|()| swap_map());
        if swapped.is_err() {
            written.iter().for_each(|staged| warn(&staged.link, foreign::drop_table(&staged.link)));
            return swapped;
        }
        self.old_in(database).for_each(|link| warn(link, foreign::drop_table(link)));
        replacing.iter().try_for_each(|staged| export(staged, &staged.link))
    }

    /// Drops an old table that no new one shares a database with, unless it is a file outside the
    /// mapset: that one was only borrowed.
    fn drop_stray(&self, link: &Link) {
        let database = &link.database;
        let is_ours = database.path().starts_with(self.mapset.path()) && database.path().exists();
        if database.is_sqlite() && is_ours {
            let sql = format!("DROP TABLE IF EXISTS {}", quoted(&link.table));
            let opened = database.open(OpenFlags::SQLITE_OPEN_READ_WRITE);
            warn(link, opened.and_then(|it| it.execute_batch(&sql)).map_err(Into::into));
        } else if is_ours || matches!(link.driver(), "pg" | "mysql" | "odbc") {
            warn(link, foreign::drop_table(link));
        }
    }
}

fn warn(link: &Link, dropped: Result<()>) {
    if let Err(why) = dropped {
        message::warning(format_args!("The table <{}> was left behind: {why}", link.table));
    }
}
