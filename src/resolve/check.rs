//! Checks the state that a plan would leave, and names every unmet need and every clash at once.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use semver::Version;

use super::candidate::instead_of_grass;
use super::error::PlanError;
use super::order;
use super::plan::{Plan, Step};
use crate::error::{Error, Failure, Result};
use crate::grass::Installation;
use crate::package::{Dependency, Metadata, PackageName, Record};
use crate::store::Installed;

pub struct Check<'a> {
    plan: &'a Plan,
    installed: &'a Installed,
    grass: Option<&'a Installation>,
    added: HashMap<&'a PackageName, &'a Version>,
    removed: HashSet<&'a PackageName>,
}

impl<'a> Check<'a> {
    pub fn new(plan: &'a Plan, installed: &'a Installed, grass: Option<&'a Installation>) -> Self {
        let added =
            plan.steps.iter().map(|step| (&step.release.name, &step.release.version)).collect();
        Self { plan, installed, grass, added, removed: plan.remove.iter().collect() }
    }

    /// Fails with all that stands against the plan. With `force`, only a clash does, and the rest
    /// is returned as warnings.
    pub fn run(&self, force: bool) -> Result<Vec<String>> {
        let allowed = |(package, _): &(&PackageName, Failure)| {
            self.plan.allows_unmet_needs.contains(*package)
        };
        let (accepted, refused): (Vec<_>, Vec<_>) =
            self.unmet().into_iter().chain(self.broken()).partition(allowed);
        let mut problems: Vec<Failure> = refused.into_iter().map(|(_, failure)| failure).collect();
        if !self.plan.is_restoring {
            problems.extend(self.moved_pins().chain(self.cycles()));
        }
        if force || problems.is_empty() {
            Error::heading(PlanError::Clash).fail_if_any_package(self.clashes())?;
            let forced =
                problems.into_iter().map(|one| one.error + "; going on because of --force");
            return Ok(accepted.into_iter().map(|(_, one)| one.error).chain(forced).collect());
        }
        let clashes = self.clashes();
        let error = match (self.plan.explanation.conflict.as_slice(), self.plan.steps.as_slice()) {
            (_, []) if !self.plan.is_restoring => {
                Error::heading(PlanError::Needed).details(problems.iter().map(|one| &one.error))
            }
            ([], _) => {
                let is_in_the_way = self.unmet().is_empty() && self.cycles().next().is_none();
                let cause = if is_in_the_way { PlanError::Conflict } else { PlanError::Unmet };
                Error::heading(cause).details(problems.iter().map(|one| &one.error))
            }
            (conflict, _) => Error::heading(PlanError::Conflict)
                .details(conflict)
                .detail("so no choice of versions meets all needs"),
        }
        .details(clashes.iter().map(|one| &one.error));
        Err(error.with_failures([problems, clashes].concat()))
    }

    fn stays(&self, record: &&Record) -> bool {
        !self.added.contains_key(&record.meta.name) && !self.removed.contains(&record.meta.name)
    }

    /// The declared needs of the new packages that are not met, each with the package that has it.
    pub fn unmet(&self) -> Vec<(&'a PackageName, Failure)> {
        let mut unmet = Vec::new();
        for Step { release, depends, .. } in &self.plan.steps {
            for need in depends.iter().filter(|need| !need.inferred) {
                let failure = |instead| {
                    Failure::new(&release.name, format!("{} needs {need}, {instead}", release.name))
                };
                unmet
                    .extend(self.instead_of(need).map(|instead| (&release.name, failure(instead))));
            }
        }
        unmet
    }

    /// What there is in place of `need`, or nothing if it is met.
    fn instead_of(&self, need: &Dependency) -> Option<String> {
        let staying = self.installed.get(&need.name).filter(|record| self.stays(record));
        match (self.added.get(&need.name), staying) {
            (None, None)
                if self.grass.is_some_and(|grass| grass.meets(&need.name, &need.version)) =>
            {
                None
            }
            _ if need.name.is_grass() => Some(instead_of_grass(self.grass)),
            (Some(version), _) => {
                (!need.version.allows(version)).then(|| format!("and {version} would be installed"))
            }
            (_, Some(old)) => (!old.satisfies(&need.version))
                .then(|| format!("and {} is installed", old.meta.version)),
            _ if let Some(why) = self.grass.and_then(|grass| grass.why_site_fails(&need.name)) => {
                Some(why)
            }
            _ => Some(match self.plan.explanation.unavailable.get(&need.name) {
                Some(found) => format!("which is not installed, and {found}"),
                None => "which is not installed".to_owned(),
            }),
        }
    }

    /// The needs of the packages that stay, and that the plan would break. The failure is that of
    /// the package which moves.
    fn broken(&self) -> Vec<(&'a PackageName, Failure)> {
        let mut broken = Vec::new();
        for dependant in
            self.installed.iter().filter(|record| self.stays(record)).map(|record| &record.meta)
        {
            for need in
                dependant.depends.iter().filter(|need| !need.inferred || !self.plan.is_restoring)
            {
                let is_provided = |tool: &&PackageName| {
                    let mut releases = self.plan.steps.iter().map(|step| &step.release);
                    releases
                        .any(|new| new.provides(tool.as_str()) && need.version.allows(&new.version))
                };
                let lost = need.tools.iter().filter(|tool| !is_provided(tool)).join(", ");
                let reason = match self.added.get(&need.name) {
                    _ if lost.is_empty() && !need.tools.is_empty() => continue,
                    Some(new) if !need.version.allows(new) => {
                        format!("the installed {dependant} needs {need}, not {new}")
                    }
                    Some(new) if !lost.is_empty() && !need.inferred => {
                        format!(
                            "the installed {dependant} needs {lost}, which {} {new} lacks",
                            need.name
                        )
                    }
                    None if self.removed.contains(&need.name)
                        && self.removed.len() == 1
                        && !self.plan.is_restoring =>
                    {
                        format!("{} needs it", dependant.name)
                    }
                    None if self.removed.contains(&need.name) => {
                        format!("{} needs {}", dependant.name, need.name)
                    }
                    _ => continue,
                };
                broken.push((&dependant.name, Failure::new(&need.name, reason)));
            }
        }
        broken
    }

    fn moved_pins(&self) -> impl Iterator<Item = Failure> {
        let pinned = self.installed.iter().filter(|old| old.pinned).map(|old| &old.meta);
        pinned.filter_map(|Metadata { name, version, .. }| {
            let message = format!("{name} is pinned at {version}: `gem unpin {name}` lets it move");
            (*self.added.get(name)? != version).then(|| Failure::new(name, message))
        })
    }

    /// New packages that declare a need of each other, so that none can be built first.
    fn cycles(&self) -> impl Iterator<Item = Failure> {
        let (brought, asked): (Vec<&Step>, _) =
            self.plan.steps.iter().partition(|step| step.needed_by.is_some());
        let steps = asked.iter().chain(&brought).map(|step| (&step.release.name, &*step.depends));
        let steps: Vec<_> = steps.collect();
        order::cycles(&steps).into_iter().map(|cycle| {
            let rest = cycle[1..].iter().chain(&cycle[..1]).join(", which needs ");
            Failure::new(cycle[0], format!("{} needs {rest}: that is a cycle", cycle[0]))
        })
    }

    /// Declared tools that another package has. The store checks the tools that were really built.
    fn clashes(&self) -> Vec<Failure> {
        let (mut new_owners, mut clashes) = (HashMap::new(), Vec::new());
        for Step { release, .. } in &self.plan.steps {
            let name = &release.name;
            for tool in release.fetched().map_or(&release.tools, |fetched| &fetched.package.tools) {
                let old = self.installed.with_tool(tool).filter(|old| self.stays(old));
                let old = old.filter(|old| old.tools.iter().any(|own| own.name == *tool));
                let owner =
                    old.map_or(*new_owners.entry(tool).or_insert(name), |old| &old.meta.name);
                if owner != name {
                    clashes.push(Failure::new(
                        name,
                        format!("the tool {tool} belongs to {owner}, and {name} has it too"),
                    ));
                }
            }
        }
        clashes
    }
}
