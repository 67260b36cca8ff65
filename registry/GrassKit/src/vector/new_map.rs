//! Writing a map. Its files gather in a draft, which takes the old map's place at the very end.

use std::{fs, io};

use super::cidx::CategoryIndex;
use super::tables::{self, NewTables};
use super::topology::Builder;
use super::{Kind, Value, Vector, binary, coor, metadata, sidx, topo};
use crate::database::{Draft, Mapset};
use crate::{Error, Result, message};

/// A vector map being written. Nothing of it remains unless [`finish`](Self::finish) succeeds.
pub struct NewVector {
    name: String,
    mapset: Mapset,
    is_3d: bool,
    title: String,
    history: Vec<u8>,
    /// `None` once a write has failed, and may have left part of a feature in the file.
    coor: Option<coor::Writer>,
    topology: Builder,
    categories: CategoryIndex,
    tables: NewTables,
    draft: Draft,
}

impl NewVector {
    /// Starts a map in the current mapset. Its name must also be legal for an SQL table.
    pub fn create(name: &str, is_3d: bool) -> Result<Self> {
        let mapset = Mapset::current()?;
        let name = mapset.new_name(name)?;
        if let Some(flaw) = flaw(name) {
            return Err(format!("<{name}> is not a legal name for a vector map: {flaw}").into());
        }
        let draft = Draft::new(&mapset).map_err(|why| failed(name, why))?;
        let path = draft.path(&format!("vector/{name}/coor"));
        let coor = path.and_then(|path| coor::Writer::create(&path, is_3d));
        Ok(Self {
            name: name.to_owned(),
            is_3d,
            title: String::new(),
            history: Vec::new(),
            coor: Some(coor.map_err(|why| failed(name, why))?),
            topology: Builder::new(is_3d),
            categories: CategoryIndex::default(),
            tables: NewTables::new(&mapset, name)?,
            mapset,
            draft,
        })
    }

    /// Sets the title.
    pub fn title(&mut self, text: impl Into<String>) {
        self.title = text.into();
    }

    /// Puts the history of `source` before this command's. Warns if it cannot be read.
    pub fn copy_history(&mut self, source: &Vector) {
        match source.history() {
            Ok(history) => self.history.extend(history),
            Err(error) => message::warning(format_args!("The history is left out: {error}")),
        }
    }

    /// Adds a feature, with its pairs of layer and category. A 2D map ignores heights.
    pub fn write(
        &mut self,
        kind: Kind,
        points: &[[f64; 3]],
        categories: &[(i32, i32)],
    ) -> Result<()> {
        let name = &self.name;
        if points.is_empty() || kind.is_single() && points.len() > 1 {
            return Err(failed(name, format!("a {kind:?} cannot have {} points", points.len())));
        }
        let axes = 2 + usize::from(self.is_3d);
        if !points.iter().flat_map(|point| &point[..axes]).all(|value| value.is_finite()) {
            return Err(failed(name, "a coordinate is not a finite number"));
        }
        let coor = self.coor.as_mut().ok_or_else(|| failed(name, EARLIER))?;
        let offset = coor.write(kind, points, categories);
        match offset.and_then(|offset| self.topology.add(kind, points, offset)) {
            Ok(id) => self.categories.add_feature(id, kind, categories),
            Err(why) => {
                self.coor = None;
                return Err(failed(name, why));
            }
        }
        Ok(())
    }

    /// Gives a layer a table. `columns` are pairs of name and SQL type, and the first is the key.
    pub fn create_table(&mut self, layer: i32, columns: &[(&str, &str)]) -> Result<()> {
        self.tables.create(layer, columns)
    }

    /// Adds a row to a layer's table.
    pub fn insert(&mut self, layer: i32, values: &[Value]) -> Result<()> {
        self.tables.insert(layer, values)
    }

    /// Gives the map a copy of each table of `source`.
    pub fn copy_tables(&mut self, source: &Vector) -> Result<()> {
        self.tables.copy(source.links())
    }

    /// Builds the topology and indexes, and replaces any map of this name and its tables.
    pub fn finish(self) -> Result<()> {
        let Self { name, mapset, draft, tables, .. } = self;
        let coor = self.coor.ok_or_else(|| failed(&name, EARLIER))?;
        let folder = format!("vector/{name}");
        let write = || -> io::Result<()> {
            let path = |file| draft.path(&format!("{folder}/{file}"));
            let size = coor.finish()?;
            let topology = self.topology.finish();
            self.categories.write(&path("cidx")?, &topology, binary::is_wide(size))?;
            topo::write(&path("topo")?, &topology, size)?;
            sidx::write(&path("sidx")?, &topology, size)?;
            fs::write(path("head")?, metadata::head(&mapset, &self.title))?;
            fs::write(path("hist")?, metadata::history(&mapset, self.history))?;
            fs::write(path("dbln")?, tables.dbln())
        };
        write().map_err(|why| failed(&name, why))?;
        // A damaged map must be replaceable, even though its tables can then not be found.
        let old = tables::read_links(&mapset, &name).unwrap_or_default();
        tables.commit(&old, || draft.commit(&[folder]).map_err(|why| failed(&name, why)))
    }
}

const EARLIER: &str = "an earlier write failed";

fn failed(name: &str, why: impl std::fmt::Display) -> Error {
    format!("Cannot write vector map <{name}>: {why}").into()
}

/// Why GRASS would refuse `name` for a table.
fn flaw(name: &str) -> Option<&'static str> {
    if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        Some("it must begin with a letter")
    } else if !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
        Some("it may hold only letters, digits and underscores")
    } else {
        let is_keyword = ["and", "or", "not"].iter().any(|word| name.eq_ignore_ascii_case(word));
        is_keyword.then_some("it is a keyword of SQL")
    }
}
