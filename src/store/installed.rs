//! The installed packages, and the one way to find one by a name that the user typed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use itertools::Itertools;

use super::distributions;
use super::error::StoreError;
use crate::error::Result;
use crate::grass::{Installation, installation};
use crate::package::{Dependency, PackageName, Record, Tool, depends};
use crate::report::suggest;
use crate::sys::disk;

pub struct Installed {
    prefix: PathBuf,
    records: Vec<Record>,
    /// Listing the packages needs no index, so it is made at the first look-up.
    index: OnceLock<Index>,
}

/// Positions in the list of records, by names in lower case.
#[derive(Default)]
struct Index {
    packages: HashMap<String, usize>,
    tools: HashMap<String, usize>,
}

impl Installed {
    pub fn new(prefix: &Path, records: Vec<Record>) -> Self {
        let mut installed = Self { prefix: prefix.to_owned(), records, index: OnceLock::new() };
        for at in 0..installed.len() {
            if installed[at].meta.depends.iter().any(|need| !need.tools.is_empty()) {
                installed.records[at].meta.depends = installed.present_needs(&installed[at]);
            }
        }
        installed
    }

    /// A package's needs, with each needed tool under the package that has it now.
    fn present_needs(&self, record: &Record) -> Vec<Dependency> {
        let mut depends = Vec::new();
        for (need, wanted) in record
            .meta
            .depends
            .iter()
            .flat_map(|need| need.names().iter().map(move |name| (need, name)))
        {
            let name = self
                .find(wanted.as_str())
                .filter(|_| *wanted != need.name)
                .map_or(&need.name, |owner| &owner.meta.name)
                .clone();
            depends::add(&mut depends, Dependency { name, ..need.clone() }, wanted);
        }
        depends
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let mut index = Index::default();
            for (at, record) in self.records.iter().enumerate() {
                index.packages.insert(record.meta.name.as_str().to_ascii_lowercase(), at);
                for tool in record.tools.iter().flat_map(Tool::names) {
                    index.tools.entry(tool.to_ascii_lowercase()).or_insert(at);
                }
            }
            index
        })
    }

    fn look_up(&self, index: &HashMap<String, usize>, name: &str) -> Option<&Record> {
        index.get(&name.to_ascii_lowercase()).map(|at| &self.records[*at])
    }

    /// The package of exactly this name.
    pub fn get(&self, name: &PackageName) -> Option<&Record> {
        self.look_up(&self.index().packages, name.as_str())
    }

    /// The package that has a tool of this name.
    pub fn with_tool(&self, name: &str) -> Option<&Record> {
        self.look_up(&self.index().tools, name)
    }

    /// The package of this name, or else the one with a tool of this name, in any letter case.
    pub fn find(&self, name: &str) -> Option<&Record> {
        self.look_up(&self.index().packages, name).or_else(|| self.with_tool(name))
    }

    /// As [`find`](Self::find), with an error that suggests a similar name.
    pub fn require(&self, name: &str) -> Result<&Record, StoreError> {
        let advice = || suggest::advice(name, self.names(), "`gem query` lists what is installed");
        self.find(name).ok_or_else(|| StoreError::NotInstalled(name.to_owned(), advice()))
    }

    /// The packages that the names mean, each once.
    pub fn require_all(&self, names: &[String]) -> Result<Vec<&Record>, StoreError> {
        let records: Vec<_> = names.iter().map(|name| self.require(name)).try_collect()?;
        Ok(records.into_iter().unique_by(|record| &record.meta.name).collect())
    }

    /// The names of all packages and tools.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.records.iter().flat_map(|record| {
            record.tools.iter().map(|tool| tool.name.as_str()).chain([record.meta.name.as_str()])
        })
    }

    /// Whether every file of the package is still there.
    pub fn is_intact(&self, record: &Record) -> bool {
        let folders =
            distributions::used_by(record).map(|name| Path::new(distributions::IN_USE).join(name));
        record.files.keys().all(|path| disk::exists(&self.prefix.join(path)))
            && folders.into_iter().all(|folder| self.prefix.join(folder).is_dir())
    }

    /// Whether the package can stay as it is: it is intact, and built for this GRASS.
    pub fn is_usable(&self, record: &Record, grass: Option<&Installation>) -> bool {
        !installation::is_stale(record, grass) && self.is_intact(record)
    }

    pub fn meets(&self, need: &Dependency, grass: Option<&Installation>) -> bool {
        need.names().iter().all(|name| {
            match self.find(name.as_str()).filter(|_| !name.is_grass()) {
                Some(record) => record.satisfies(&need.version),
                None => grass.is_some_and(|grass| grass.meets(name, &need.version)),
            }
        })
    }

    pub fn into_records(self) -> Vec<Record> {
        self.records
    }
}

impl std::ops::Deref for Installed {
    type Target = [Record];

    fn deref(&self) -> &[Record] {
        &self.records
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packages_name_wins_over_a_tools_and_case_does_not_matter() {
        let records =
            vec![Record::example("Kit", &["r.a", "r.b"]), Record::example("r.a", &["r.z"])];
        let installed = Installed::new(Path::new(""), records);
        let found = |name| installed.find(name).map(|record| record.meta.name.as_str());
        assert_eq!(
            ["kit", "R.A", "R.B", "r.c"].map(found),
            [Some("Kit"), Some("r.a"), Some("Kit"), None]
        );
        assert_eq!(installed.require_all(&["Kit".into(), "r.b".into()]).unwrap().len(), 1);
    }
}
