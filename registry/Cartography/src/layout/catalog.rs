//! Answers the reader's questions by opening things just as the layout will.

use std::fs;
use std::path::Path;

use grass_kit::Result;
use grass_kit::database::Mapset;

use super::shapes::Eps;
use super::symbol::{self, Symbol};
use super::{raster, vector};
use crate::description::VectorLayer;
use crate::instructions::{Catalog, Kind, Need};
use crate::labels;

/// What the current mapset can reach.
pub struct Database(Mapset);

impl Database {
    pub fn current() -> Result<Self> {
        Mapset::current().map(Self)
    }
}

impl Catalog for Database {
    fn has(&self, kind: Kind, name: &str) -> bool {
        match kind {
            Kind::Symbol => symbol::find(name).is_some(),
            _ => self.0.find(element(kind), name).is_ok(),
        }
    }

    /// Those that need `@mapset` come last.
    fn names(&self, kind: Kind) -> Vec<String> {
        let mut names = Vec::new();
        if kind == Kind::Symbol {
            for folder in symbol::folders(None) {
                for group in entries(&folder) {
                    let members = entries(&folder.join(&group));
                    names.extend(members.iter().map(|name| format!("{group}/{name}")));
                }
            }
        } else if let Some(project) = self.0.path().parent() {
            let searched = self.0.search_path().unwrap_or_default();
            for mapset in entries(project) {
                let is_searched = searched.iter().any(|other| other.name() == mapset);
                let suffix = if is_searched { String::new() } else { format!("@{mapset}") };
                let held = entries(&project.join(mapset).join(element(kind)));
                names.extend(held.into_iter().map(|name| name + &suffix));
            }
        }
        names.sort_by_cached_key(|name| (name.contains('@'), name.clone()));
        names.dedup();
        names
    }

    fn check(&self, kind: Kind, name: &str) -> Result<(), String> {
        let opened = match kind {
            Kind::Group => raster::group(&self.0, name).map(drop),
            Kind::Labels => labels::read(name).map(drop),
            Kind::Region => self.0.saved_region(name).map(drop),
            Kind::Symbol => Symbol::read(name).map(drop),
            // Opening a linked map may copy all of it.
            Kind::Raster | Kind::Vector => Ok(()),
        };
        opened.map_err(|error| error.to_string())
    }

    fn check_table(&self, layer: &VectorLayer, need: &Need) -> Result<(), String> {
        vector::check_table(layer, need).map_err(|error| error.to_string())
    }

    fn check_eps(&self, file: &Path) -> Result<(), String> {
        Eps::read(file).map(drop).map_err(|error| error.to_string())
    }
}

fn element(kind: Kind) -> &'static str {
    match kind {
        Kind::Raster => "cell",
        Kind::Group => "group",
        Kind::Vector => "vector",
        Kind::Labels => labels::ELEMENT,
        Kind::Region => "windows",
        Kind::Symbol => "symbol",
    }
}

/// A folder that cannot be read has nothing to offer.
fn entries(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    names.filter(|name| !name.starts_with('.')).collect()
}
