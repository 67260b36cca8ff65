//! Attribute tables, and the links that tie them to a map's layers.
//!
//! All work is done in SQLite. A table of another driver is carried in or out by GRASS's db.copy.

mod foreign;
mod link;
mod new_tables;
mod publish;
mod table;

pub use link::Link;
pub(super) use link::read_links;
pub(super) use new_tables::NewTables;
pub(super) use table::read_table;
pub use table::{Table, Value};

/// A name as SQL needs it, whatever its characters and even if it is a keyword.
fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
