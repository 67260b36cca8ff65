//! Plans an uninstall: finds the packages, and puts each before those that it needs.

use std::collections::{BTreeSet, HashMap};

use super::providers::Installed;
use crate::error::{Error, Result};
use crate::package::{Record, record};
use crate::suggest;

pub fn plan<'a>(installed: &'a [Record], names: &[String]) -> Result<Vec<&'a Record>> {
    let index = Installed::new(installed);
    let (mut leaving, mut places) = (Vec::new(), HashMap::new());
    for name in names {
        let found = index.find(name).ok_or_else(|| not_installed(installed, name))?;
        places.entry(&found.facts.name).or_insert_with(|| {
            leaving.push(found);
            leaving.len() - 1
        });
    }
    let needs = |at: usize| {
        leaving[at].facts.depends.iter().filter_map(|need| places.get(&need.name).copied())
    };
    let mut dependants = vec![0_usize; leaving.len()];
    (0..leaving.len()).flat_map(needs).for_each(|needed| dependants[needed] += 1);
    let mut waiting: BTreeSet<usize> = (0..leaving.len()).collect();
    let mut free: BTreeSet<usize> = (0..leaving.len()).filter(|at| dependants[*at] == 0).collect();
    let mut ordered = Vec::new();
    // Scripts may call each other, and then none is free.
    while let Some(at) = free.pop_first().or_else(|| waiting.first().copied()) {
        waiting.remove(&at);
        ordered.push(leaving[at]);
        for needed in needs(at) {
            dependants[needed] -= 1;
            if dependants[needed] == 0 && waiting.contains(&needed) {
                free.insert(needed);
            }
        }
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
