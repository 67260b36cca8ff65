//! Judges the state that a change would leave: every need that it leaves unmet, every clash.

use std::collections::{HashMap, HashSet};

use semver::Version;

use crate::error::Fault;
use crate::package::{Dependency, Facts, Package, PackageName, Record};

pub struct Proposal<'a> {
    adding: Vec<&'a Package>,
    added: HashMap<&'a PackageName, &'a Facts>,
    staying: HashMap<&'a PackageName, &'a Record>,
    installed: &'a [Record],
    removing: HashSet<&'a PackageName>,
    grass: Option<&'a Version>,
}

impl<'a> Proposal<'a> {
    pub fn new(
        installed: &'a [Record],
        adding: Vec<&'a Package>,
        removing: &'a [PackageName],
        grass: Option<&'a Version>,
    ) -> Self {
        let added: HashMap<_, _> = adding.iter().map(|new| (&new.facts.name, &new.facts)).collect();
        let mut staying: HashMap<_, _> =
            installed.iter().map(|old| (&old.facts.name, old)).collect();
        for name in added.keys().copied().chain(removing) {
            staying.remove(name);
        }
        Self { adding, added, staying, installed, removing: removing.iter().collect(), grass }
    }

    fn staying(&self) -> impl Iterator<Item = &Record> {
        self.installed.iter().filter(|record| self.staying.contains_key(&record.facts.name))
    }

    /// The needs of the new packages that are not met.
    pub fn unmet(&self) -> Vec<Fault> {
        let mut faults = Vec::new();
        for facts in self.adding.iter().map(|package| &package.facts) {
            for need in facts.depends.iter().filter(|need| !need.inferred) {
                let reason = |found| format!("{} needs {need}, {found}", facts.name);
                faults.extend(
                    self.instead_of(need).map(|found| Fault::new(&facts.name, reason(found))),
                );
            }
        }
        faults
    }

    /// The needs of the other packages that this change would break.
    pub fn broken(&self) -> Vec<Fault> {
        let mut faults = Vec::new();
        for dependant in self.staying().map(|record| &record.facts) {
            for need in &dependant.depends {
                let reason = match self.added.get(&need.name) {
                    Some(new) if !need.version.allows(&new.version) => {
                        format!("the installed {dependant} needs {need}, not {}", new.version)
                    }
                    None if !self.staying.contains_key(&need.name)
                        && self.removing.contains(&need.name) =>
                    {
                        match self.removing.len() {
                            1 => format!("{} needs it", dependant.name),
                            _ => format!("{} needs {}", dependant.name, need.name),
                        }
                    }
                    _ => continue,
                };
                faults.push(Fault::new(&need.name, reason));
            }
        }
        faults
    }

    /// The pinned packages that this change would move.
    pub fn unpinned(&self) -> Vec<Fault> {
        let moved = |Record { facts, .. }: &Record| {
            self.added.get(&facts.name).filter(|new| new.version != facts.version)?;
            let (name, version) = (&facts.name, &facts.version);
            Some(Fault::new(
                name,
                format!("{name} is pinned at {version}: `gem unpin {name}` lets it move"),
            ))
        };
        self.installed.iter().filter(|record| record.pinned).filter_map(moved).collect()
    }

    /// New packages that declare a need of each other, so that none can be built first.
    pub fn cycles(&self) -> Vec<Fault> {
        let declared = |facts: &'a Facts| {
            let needs =
                facts.depends.iter().filter(move |need| !need.inferred && need.name != facts.name);
            needs.filter_map(|need| self.added.get(&need.name).copied())
        };
        let (mut done, mut faults) = (HashSet::new(), Vec::new());
        for first in self.adding.iter().rev() {
            let mut path = vec![&first.facts];
            while let Some(&last) = path.last() {
                let Some(next) = declared(last).find(|next| !done.contains(&next.name)) else {
                    done.insert(&last.name);
                    path.pop();
                    continue;
                };
                let Some(start) = path.iter().position(|facts| facts.name == next.name) else {
                    path.push(next);
                    continue;
                };
                let rest: Vec<&str> = path[start + 1..]
                    .iter()
                    .chain([&next])
                    .map(|facts| facts.name.as_str())
                    .collect();
                let reason =
                    format!("{} needs {}: that is a cycle", next.name, rest.join(", which needs "));
                faults.push(Fault::new(&next.name, reason));
                done.extend(path.drain(start..).map(|facts| &facts.name));
            }
        }
        faults
    }

    /// What there is in place of `need`, or nothing if it is met.
    fn instead_of(&self, need: &Dependency) -> Option<String> {
        let unless_allowed =
            |version: &Version, words: String| (!need.version.allows(version)).then_some(words);
        if need.name.is_host() {
            return match self.grass {
                Some(version) => unless_allowed(version, format!("and this is {version}")),
                None => Some("and no GRASS was found".to_owned()),
            };
        }
        if let Some(Facts { version, .. }) = self.added.get(&need.name) {
            return unless_allowed(version, format!("and {version} would be installed"));
        }
        match self.staying.get(&need.name) {
            Some(record) if record.satisfies(&need.version) => None,
            Some(record) => Some(format!("and {} is installed", record.facts.version)),
            None => Some("which is not installed".to_owned()),
        }
    }

    /// Declared tools that another package has.
    pub fn clashes(&self) -> Vec<Fault> {
        let mut owners: HashMap<&str, &PackageName> = HashMap::new();
        for record in self.staying() {
            owners.extend(record.tools.iter().map(|tool| (tool.name.as_str(), &record.facts.name)));
        }
        let mut faults = Vec::new();
        for package in &self.adding {
            let name = &package.facts.name;
            for tool in &package.tools {
                let owner = *owners.entry(tool).or_insert(name);
                if owner != name {
                    let reason =
                        format!("the tool {tool} belongs to {owner}, and {name} has it too");
                    faults.push(Fault::new(name, reason));
                }
            }
        }
        faults
    }
}

pub fn reasons(faults: Vec<Fault>) -> Vec<String> {
    faults.into_iter().map(|fault| fault.reason).collect()
}
