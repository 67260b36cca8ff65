//! Judges the state that a change would leave: every need that it leaves unmet, every clash.

use std::collections::HashMap;

use semver::Version;

use crate::package::{Dependency, Facts, Package, PackageName};
use crate::store::Record;

pub struct Proposal<'a> {
    pub installed: &'a [Record],
    pub adding: Vec<&'a Package>,
    pub removing: &'a [PackageName],
    pub grass: Option<&'a Version>,
}

/// Something that stands against a change.
pub struct Fault {
    pub reason: String,
    /// The need is that of a package which is installed and stays.
    pub is_of_installed: bool,
}

impl Proposal<'_> {
    fn added(&self, name: &PackageName) -> Option<&Facts> {
        self.adding.iter().map(|package| &package.facts).find(|facts| facts.name == *name)
    }

    fn staying(&self) -> impl Iterator<Item = &Record> {
        self.installed.iter().filter(|record| {
            self.added(&record.facts.name).is_none() && !self.removing.contains(&record.facts.name)
        })
    }

    /// Needs of the new packages, and needs of the others that this change would break.
    pub fn unmet(&self) -> Vec<Fault> {
        let mut faults = Vec::new();
        for facts in self.adding.iter().map(|package| &package.facts) {
            for need in &facts.depends {
                if let Some(found) = self.instead_of(need) {
                    let reason = format!("{} needs {need}, {found}", facts.name);
                    faults.push(Fault { reason, is_of_installed: false });
                }
            }
        }
        for dependant in self.staying().map(|record| &record.facts) {
            for need in &dependant.depends {
                let reason = match self.added(&need.name) {
                    Some(new) if !need.version.allows(&new.version) => {
                        format!("the installed {dependant} needs {need}, not {}", new.version)
                    }
                    None if self.removing.contains(&need.name) => match self.removing {
                        [_] => format!("{} needs it", dependant.name),
                        _ => format!("{} needs {}", dependant.name, need.name),
                    },
                    _ => continue,
                };
                faults.push(Fault { reason, is_of_installed: true });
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
        if let Some(Facts { version, .. }) = self.added(&need.name) {
            return unless_allowed(version, format!("and {version} would be installed"));
        }
        match self.installed.iter().find(|record| record.facts.name == need.name) {
            Some(Record { facts: Facts { version, .. }, .. }) => {
                unless_allowed(version, format!("and {version} is installed"))
            }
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
                    faults.push(Fault { reason, is_of_installed: false });
                }
            }
        }
        faults
    }
}

pub fn reasons(faults: Vec<Fault>) -> Vec<String> {
    faults.into_iter().map(|fault| fault.reason).collect()
}
