//! The tables of a map that is being written.
//!
//! Rows gather in a nameless SQLite database, so the mapset's own is locked only while they move.

use rusqlite::{Connection, params_from_iter};

use super::link::Database;
use super::publish::Publication;
use super::{Link, Value, foreign, quoted, read_table};
use crate::Result;
use crate::database::Mapset;

/// Rows per statement: each run of a statement costs more than a row does.
const BATCH_ROWS: usize = 64;
/// Well under SQLite's limit on the parameters of a statement.
const BATCH_VALUES: usize = 8192;

pub(in crate::vector) struct NewTables {
    mapset: Mapset,
    map: String,
    stage: Connection,
    tables: Vec<Staged>,
}

pub(super) struct Staged {
    pub link: Link,
    /// The columns, as CREATE TABLE lists them.
    pub definition: String,
    width: usize,
    waiting: Vec<Value>,
}

impl Staged {
    /// The table's name in the stage.
    pub fn name(&self) -> String {
        format!("layer_{}", self.link.layer)
    }

    fn insertion(&self, rows: usize) -> String {
        let row = format!("({})", vec!["?"; self.width].join(","));
        format!("INSERT INTO {} VALUES {}", self.name(), vec![row; rows].join(","))
    }

    fn flush(&mut self, stage: &Connection) -> Result<()> {
        if self.waiting.is_empty() {
            return Ok(());
        }
        let sql = self.insertion(self.waiting.len() / self.width);
        let values = params_from_iter(self.waiting.iter().map(Value::stored));
        let done = stage.prepare_cached(&sql).and_then(|mut insert| insert.execute(values));
        self.waiting.clear();
        done.map_err(|why| format!("Cannot add to the table <{}>: {why}", self.link.table))?;
        Ok(())
    }
}

impl NewTables {
    pub fn new(mapset: &Mapset, map: &str) -> Result<Self> {
        let stage = Connection::open("")?;
        stage.execute_batch("BEGIN")?;
        Ok(Self { mapset: mapset.clone(), map: map.to_owned(), stage, tables: Vec::new() })
    }

    /// Adds an empty table from names and SQL types. The first column is the key.
    pub fn create(&mut self, layer: i32, columns: &[(&str, &str)]) -> Result<()> {
        let (key, _) = columns.first().ok_or("A table needs at least its key column")?;
        self.add(layer, None, layer != 1, key, columns)
    }

    pub fn insert(&mut self, layer: i32, row: &[Value]) -> Result<()> {
        let table = self.tables.iter_mut().find(|table| table.link.layer == layer);
        let table = table.ok_or_else(|| format!("Layer {layer} has no table to add a row to"))?;
        if row.len() != table.width {
            let (width, given) = (table.width, row.len());
            return Err(
                format!("The table of layer {layer} has {width} columns, not {given}").into()
            );
        }
        table.waiting.extend_from_slice(row);
        if table.waiting.len() >= (BATCH_ROWS * table.width).min(BATCH_VALUES) {
            table.flush(&self.stage)?;
        }
        Ok(())
    }

    /// Copies another map's tables whole, each to the layer that it had.
    pub fn copy(&mut self, links: &[Link]) -> Result<()> {
        for link in links {
            let source = read_table(link)?;
            let columns: Vec<_> =
                source.columns().iter().map(|(name, kind)| (&**name, &**kind)).collect();
            self.add(link.layer, link.name.clone(), links.len() > 1, &link.key, &columns)?;
            let copy_rows = |staged: &Staged| -> rusqlite::Result<()> {
                let mut insert = self.stage.prepare(&staged.insertion(1))?;
                let all = format!("SELECT * FROM {}", quoted(&source.name));
                let mut query = source.connection.prepare(&all)?;
                let mut rows = query.query([])?;
                while let Some(row) = rows.next()? {
                    // Stored values pass untouched, so text in a legacy code page survives.
                    for column in 0..staged.width {
                        let value = row.get_ref(column)?;
                        insert.raw_bind_parameter(column + 1, value)?;
                    }
                    insert.raw_execute()?;
                }
                Ok(())
            };
            let copied = self.tables.last().map(copy_rows).transpose();
            copied.map_err(|why| format!("Cannot copy the table <{}>: {why}", link.table))?;
        }
        Ok(())
    }

    /// The text of the new map's file `dbln`.
    pub fn dbln(&self) -> String {
        self.tables.iter().map(|table| table.link.line()).collect()
    }

    /// Replaces the tables of `old` by the new ones, provided that `swap_map` succeeds.
    pub fn commit(mut self, old: &[Link], swap_map: impl FnOnce() -> Result<()>) -> Result<()> {
        for table in &mut self.tables {
            table.flush(&self.stage)?;
        }
        self.stage.execute_batch("COMMIT")?;
        let Self { mapset, map, stage, tables } = &self;
        Publication { mapset, map, stage, tables, old }.run(swap_map)
    }

    fn add(
        &mut self,
        layer: i32,
        name: Option<String>,
        numbered: bool,
        key: &str,
        columns: &[(&str, &str)],
    ) -> Result<()> {
        let failed = |why: &dyn std::fmt::Display| {
            format!("Cannot create the table of layer {layer} of <{}>: {why}", self.map)
        };
        if layer < 1 {
            return Err(failed(&"layers are numbered from 1").into());
        }
        if self.tables.iter().any(|table| table.link.layer == layer) {
            return Err(failed(&"it has one already").into());
        }
        let database = Database::default_for(&self.mapset, &self.map)?;
        let mut table = if numbered { format!("{}_{layer}", self.map) } else { self.map.clone() };
        if !database.is_sqlite() {
            foreign::require(&database).map_err(|why| failed(&why))?;
            let variables = self.mapset.variables()?;
            if let Some(schema) = variables.get("DB_SCHEMA").filter(|name| !name.is_empty()) {
                table = format!("{schema}.{table}");
            }
        }
        let is_type = |kind: &str| {
            kind.chars().all(|letter| letter.is_ascii_alphanumeric() || " _(),".contains(letter))
        };
        if let Some((_, kind)) = columns.iter().find(|(_, kind)| !is_type(kind)) {
            return Err(failed(&format_args!("<{kind}> is no SQL type")).into());
        }
        let parts: Vec<_> =
            columns.iter().map(|(name, kind)| format!("{} {kind}", quoted(name))).collect();
        let staged = Staged {
            link: Link { layer, name, table, key: key.to_owned(), database },
            definition: parts.join(", "),
            width: columns.len(),
            waiting: Vec::new(),
        };
        let sql = format!("CREATE TABLE {} ({})", staged.name(), staged.definition);
        self.stage.execute(&sql, []).map_err(|why| failed(&why))?;
        self.tables.push(staged);
        Ok(())
    }
}
