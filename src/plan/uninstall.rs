//! Plans an uninstall: finds the packages, and puts each before those that it needs.

use std::collections::HashMap;

use crate::error::{Error, Result};
use crate::store::{Record, record};
use crate::suggest;

pub fn plan<'a>(installed: &'a [Record], names: &[String]) -> Result<Vec<&'a Record>> {
    let mut waiting: Vec<&Record> = Vec::new();
    for name in names {
        let found = record::find(installed, name).ok_or_else(|| not_installed(installed, name))?;
        if !waiting.iter().any(|other| other.facts.name == found.facts.name) {
            waiting.push(found);
        }
    }
    let mut ordered = Vec::new();
    while !waiting.is_empty() {
        let is_needed = |record: &Record| {
            waiting
                .iter()
                .any(|other| other.facts.depends.iter().any(|need| need.name == record.facts.name))
        };
        let free = waiting.iter().position(|record| !is_needed(record));
        ordered.push(waiting.remove(free.unwrap_or(0)));
    }
    Ok(ordered)
}

fn not_installed(installed: &[Record], name: &str) -> Error {
    let error = Error::new(format!("{name} is not installed"));
    suggest::hinted(error, name, record::names(installed), "`gem query` lists what is installed")
}

/// The packages that came as dependencies, and that nothing which the user asked for needs.
pub fn orphans(installed: &[Record]) -> Vec<&Record> {
    let mut unneeded: HashMap<_, _> =
        installed.iter().map(|record| (&record.facts.name, record)).collect();
    let mut waiting: Vec<_> =
        installed.iter().filter(|r| r.requested || r.pinned).map(|r| &r.facts.name).collect();
    while let Some(name) = waiting.pop() {
        waiting.extend(
            unneeded.remove(name).into_iter().flat_map(|r| &r.facts.depends).map(|need| &need.name),
        );
    }
    installed.iter().filter(|record| unneeded.contains_key(&record.facts.name)).collect()
}
