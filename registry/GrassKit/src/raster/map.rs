//! An open map: what is recorded about it, and its rows one at a time.

use std::sync::Arc;

use super::decode::{Decoder, Place};
use super::source::{Source, unreadable};
use super::{Categories, CellType, Colors, Setting, Value};
use crate::Result;
use crate::database::Mapset;

/// A raster map, opened with [`Rasters::open`](super::Rasters::open).
#[derive(Debug)]
pub struct Raster {
    pub(super) source: Source,
    pub(super) bare_name: String,
    pub(super) mapset: Mapset,
    pub(super) setting: Arc<Setting>,
}

impl Raster {
    /// The full name, as `name@mapset`.
    pub fn name(&self) -> &str {
        &self.source.name
    }

    /// The type of its cells.
    pub fn cell_type(&self) -> CellType {
        self.source.cell_type
    }

    /// The least and the greatest value of the whole map, as recorded when it was written; none if
    /// all cells are NULL.
    pub fn range(&self) -> Result<Option<(f64, f64)>> {
        let is_integer = self.cell_type() == CellType::Cell;
        let file =
            format!("cell_misc/{}/{}range", self.bare_name, if is_integer { "" } else { "f_" });
        let damaged = || {
            let advice = format!("`r.support -s map={}` writes it anew", self.name());
            unreadable(self.name(), format!("<{file}> is missing or corrupt; {advice}"))
        };
        let bytes = self.mapset.bytes(&file)?.ok_or_else(damaged)?;
        let numbers: Vec<f64> = if is_integer {
            String::from_utf8_lossy(&bytes).split_whitespace().flat_map(str::parse).collect()
        } else {
            bytes.as_chunks().0.iter().copied().map(f64::from_be_bytes).collect()
        };
        match numbers[..] {
            [] if bytes.is_empty() => Ok(None),
            [least, most] if least <= most => Ok(Some((least, most))),
            [least, _] if least.is_nan() => Ok(None),
            _ => Err(damaged()),
        }
    }

    /// The title, which may be empty.
    pub fn title(&self) -> Result<String> {
        Ok(self.categories_file()?.lines().nth(1).unwrap_or_default().trim().to_owned())
    }

    /// The labels of its values.
    pub fn categories(&self) -> Result<Categories> {
        Ok(Categories::parse(&self.categories_file()?, self.cell_type() != CellType::Cell))
    }

    /// The colour table, if it was given one. For a map in another mapset, a table that r.colors
    /// stored in the current one comes first.
    pub fn colors(&self) -> Result<Option<Colors>> {
        let (name, mapset) = (&self.bare_name, self.mapset.name());
        let text = match self.setting.mapset.read(&format!("colr2/{mapset}/{name}"))? {
            None => self.mapset.read(&format!("colr/{name}"))?,
            ours => ours,
        };
        let table = text.map(|text| Colors::parse(&text)).transpose();
        table.map_err(|why| unreadable(self.name(), format!("its colour table: {why}")))
    }

    /// Reads rows in any order. For a pass over whole maps, [`Rasters::rows`](super::Rasters::rows)
    /// uses all cores.
    pub fn reader<T: Value>(&self) -> Result<Reader<'_, T>> {
        Ok(Reader {
            map: self,
            decoder: Decoder::new(self.setting.mask.as_ref()),
            place: Place::default(),
            cells: vec![T::NULL; self.setting.region.cols],
        })
    }

    fn categories_file(&self) -> Result<String> {
        Ok(self.mapset.read(&format!("cats/{}", self.bare_name))?.unwrap_or_default())
    }
}

/// The rows of one map, in the region and under the mask.
pub struct Reader<'a, T> {
    map: &'a Raster,
    decoder: Decoder<'a>,
    place: Place,
    cells: Vec<T>,
}

impl<T: Value> Reader<'_, T> {
    /// The cells of a row, from west to east. Row 0 is the northern one.
    pub fn row(&mut self, index: usize) -> Result<&[T]> {
        if index >= self.map.setting.region.rows {
            return Err(unreadable(self.map.name(), format!("the region has no row {index}")));
        }
        self.decoder.read(&self.map.source, &mut self.place, index, &mut self.cells)?;
        Ok(&self.cells)
    }
}
