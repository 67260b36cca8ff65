//! Reading an attribute table.

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, OptionalExtension};
use tempfile::TempDir;

use super::{Link, foreign, quoted};
use crate::Result;

/// One attribute of one category.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// No value.
    Null,
    /// A whole number.
    Integer(i64),
    /// A floating-point number.
    Real(f64),
    /// Text, or a date. Bytes that are not UTF-8 are read as U+FFFD.
    Text(String),
}

impl Value {
    fn read(stored: ValueRef<'_>) -> Self {
        match stored {
            ValueRef::Null => Self::Null,
            ValueRef::Integer(number) => Self::Integer(number),
            ValueRef::Real(number) => Self::Real(number),
            ValueRef::Text(bytes) | ValueRef::Blob(bytes) => {
                Self::Text(String::from_utf8_lossy(bytes).into_owned())
            }
        }
    }

    pub(super) fn stored(&self) -> ValueRef<'_> {
        match self {
            Self::Null => ValueRef::Null,
            Self::Integer(number) => ValueRef::Integer(*number),
            Self::Real(number) => ValueRef::Real(*number),
            Self::Text(text) => ValueRef::Text(text.as_bytes()),
        }
    }
}

/// The attributes of a layer, open for reading only.
#[derive(Debug)]
pub struct Table {
    pub(super) connection: Connection,
    pub(super) name: String,
    key: String,
    columns: Vec<(String, String)>,
    /// Holds the SQLite copy of another driver's table.
    _copy: Option<TempDir>,
}

impl Table {
    /// The name and SQL type of each column.
    pub fn columns(&self) -> &[(String, String)] {
        &self.columns
    }

    /// The attributes of a category in the order of the columns, if it has a row.
    pub fn row(&self, category: i32) -> Result<Option<Vec<Value>>> {
        let sql = format!("SELECT * FROM {} WHERE {} = ?", quoted(&self.name), quoted(&self.key));
        let row = self.connection.query_row(&sql, [category], |row| {
            (0..self.columns.len()).map(|column| row.get_ref(column).map(Value::read)).collect()
        });
        Ok(row.optional().map_err(|why| format!("Cannot read the table <{}>: {why}", self.name))?)
    }

    /// The categories, in rising order, whose rows meet an SQL condition such as `height > 100`.
    pub fn select(&self, where_clause: &str) -> Result<Vec<i32>> {
        let (table, key) = (quoted(&self.name), quoted(&self.key));
        let sql = format!(
            "SELECT DISTINCT {key} FROM {table} \
             WHERE {key} IS NOT NULL AND ({where_clause}\n) ORDER BY 1"
        );
        let found = self.connection.prepare(&sql).and_then(|mut query| {
            query.query_map([], |row| row.get(0))?.collect::<rusqlite::Result<_>>()
        });
        Ok(found.map_err(|why| {
            format!("Cannot select <{where_clause}> from the table <{}>: {why}", self.name)
        })?)
    }
}

pub(in crate::vector) fn read_table(link: &Link) -> Result<Table> {
    open(link).map_err(|why| {
        format!("Cannot read the table <{}> of layer {}: {why}", link.table, link.layer).into()
    })
}

fn open(link: &Link) -> Result<Table> {
    let read_only = OpenFlags::SQLITE_OPEN_READ_ONLY;
    let (connection, name, copy) = if link.database.is_sqlite() {
        (link.database.open(read_only)?, link.table.clone(), None)
    } else {
        let folder = tempfile::tempdir()?;
        let (file, name) = (folder.path().join("copy.db"), "attributes");
        foreign::import(link, &file, name)?;
        (Connection::open_with_flags(file, read_only)?, name.to_owned(), Some(folder))
    };
    let columns: Vec<(String, String)> = connection
        .prepare("SELECT name, type FROM pragma_table_info(?)")?
        .query_map([&name], |row| Ok((row.get(0)?, row.get(1)?)))?
        .collect::<rusqlite::Result<_>>()?;
    if columns.is_empty() {
        return Err(format!("it is not in <{}>", link.database.place).into());
    }
    if !columns.iter().any(|(column, _)| column.eq_ignore_ascii_case(&link.key)) {
        return Err(format!("it lacks its key column <{}>", link.key).into());
    }
    Ok(Table { connection, name, key: link.key.clone(), columns, _copy: copy })
}

#[test]
fn finds_rows_under_awkward_names_and_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let place = folder.path().join("a.db").to_string_lossy().into_owned();
    let sql = r#"CREATE TABLE "or""der" ("group" integer, size real, label text);
                 INSERT INTO "or""der" VALUES (7, 2.5, 'été'), (3, 9, NULL), (NULL, 9, '')"#;
    Connection::open(&place).unwrap().execute_batch(sql).unwrap();
    let database = super::link::Database { driver: "sqlite".into(), written: place.clone(), place };
    let link =
        Link { layer: 1, name: None, table: "or\"der".into(), key: "group".into(), database };
    let table = read_table(&link).unwrap();
    let seven = vec![Value::Integer(7), Value::Real(2.5), Value::Text("été".into())];
    assert_eq!(table.row(7).unwrap(), Some(seven));
    assert_eq!(table.row(8).unwrap(), None);
    assert!(table.select("1); DELETE FROM \"or\"\"der\" WHERE (1").is_err());
    assert_eq!(table.select("size > 2 -- all").unwrap(), [3, 7]);
    assert!(table.select("weight > 2").unwrap_err().to_string().contains("weight"));
    let keyless = read_table(&Link { key: "cat".into(), ..link }).unwrap_err();
    assert!(keyless.to_string().contains("key column <cat>"));
}
