//! The trait that every source of packages implements.

use serde::{Deserialize, Serialize};

use super::release::Releases;
use crate::error::Result;
use crate::package::{CatalogEntry, Record};

pub trait Catalog: Send + Sync {
    /// The releases of the package that has this name, or a tool of this name.
    fn find(&self, name: &str, effort: Effort) -> Result<Releases>;

    /// The releases that the source of an installed package has now.
    fn find_again(&self, record: &Record) -> Result<Releases> {
        self.find(record.meta.name.as_str(), Effort::Full)
    }

    /// All packages with their descriptions. With `refresh`, nothing is taken from the cache.
    fn contents(&self, refresh: bool) -> Result<Contents>;

    /// The names to suggest for a mistyped one.
    fn names(&self) -> Vec<String> {
        self.contents(false)
            .unwrap_or_default()
            .entries
            .into_iter()
            .map(|entry| entry.name)
            .collect()
    }

    /// Says that all of `names` are about to be looked up, and gives those that it lacks. A source
    /// that gets the files of several packages in one request does so here.
    fn prefetch<'n>(&self, mut names: Vec<&'n str>) -> Vec<&'n str> {
        names.retain(|name| self.find(name, Effort::Full).is_ok_and(|found| found.is_empty()));
        names
    }
}

/// How much a look-up may cost.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Effort {
    Full,
    /// The name is only a guess, so no server is contacted that has not been contacted already.
    Cheap,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Contents {
    pub entries: Vec<CatalogEntry>,
    pub toolboxes: Vec<Toolbox>,
}

/// One of the groups of addons in a collection's `toolboxes.xml`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Toolbox {
    pub code: String,
    pub name: String,
    pub addons: Vec<String>,
}
