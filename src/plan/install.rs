//! Plans an install: what was asked for, what that needs, and in which order.

use std::path::Path;

use semver::Version;

use super::check::Proposal;
use crate::error::{Error, Result};
use crate::package::{Dependency, Facts, PackageName};
use crate::source::Obtained;
use crate::store::Record;

#[derive(Default)]
pub struct Plan {
    /// Each package after those that it needs.
    pub steps: Vec<Step>,
    /// Requests that are met already.
    pub unchanged: Vec<Facts>,
}

pub struct Step {
    pub obtained: Obtained,
    /// The package that brings this one along, if the user did not ask for it.
    pub needed_by: Option<PackageName>,
    /// The user asked for it, now or when the version that it replaces was installed.
    pub requested: bool,
    pub replaces: Option<Version>,
}

impl Step {
    pub fn facts(&self) -> &Facts {
        &self.obtained.package.facts
    }
}

pub struct Planner<'a> {
    pub installed: &'a [Record],
    pub prefix: &'a Path,
    /// Finds a package by its name.
    pub available: &'a dyn Fn(&PackageName) -> Result<Option<Obtained>>,
    pub reinstall: bool,
}

impl Planner<'_> {
    pub fn plan(&self, requests: Vec<Obtained>) -> Result<Plan> {
        let mut plan = Plan::default();
        let mut seen: Vec<Facts> = Vec::new();
        for obtained in requests {
            let facts = &obtained.package.facts;
            match seen.iter().find(|earlier| earlier.name == facts.name) {
                Some(earlier) if earlier.checksum == facts.checksum => continue,
                Some(earlier) => {
                    let name = &facts.name;
                    return Err(Error::new(format!("two different packages are named {name}"))
                        .because(format!(
                            "one is {earlier}, the other {facts} from {}",
                            obtained.origin
                        )));
                }
                None => seen.push(facts.clone()),
            }
            if !self.reinstall && self.is_installed(&obtained) {
                plan.unchanged.push(facts.clone());
            } else {
                plan.steps.push(self.step(obtained, None));
            }
        }
        self.bring_dependencies(&mut plan)?;
        plan.steps = in_order(plan.steps);
        Ok(plan)
    }

    fn record(&self, name: &PackageName) -> Option<&Record> {
        self.installed.iter().find(|record| record.facts.name == *name)
    }

    fn is_installed(&self, Obtained { package, .. }: &Obtained) -> bool {
        self.record(&package.facts.name).is_some_and(|record| {
            record.facts.checksum == package.facts.checksum
                && record.builder == package.kind.builder()
                && record.is_whole(self.prefix)
        })
    }

    fn step(&self, obtained: Obtained, needed_by: Option<PackageName>) -> Step {
        let old = self.record(&obtained.package.facts.name);
        let requested = needed_by.is_none() || old.is_some_and(|old| old.requested);
        Step { obtained, needed_by, requested, replaces: old.map(|old| old.facts.version.clone()) }
    }

    fn bring_dependencies(&self, plan: &mut Plan) -> Result<()> {
        let mut next = 0;
        while let Some(facts) = plan.steps.get(next).map(|step| step.facts().clone()) {
            next += 1;
            for need in &facts.depends {
                let named = plan.steps.iter().map(Step::facts).chain(&plan.unchanged);
                if need.name.is_host() || named.into_iter().any(|other| other.name == need.name) {
                    continue;
                }
                if let Some(found) = self.supply(need)? {
                    plan.steps.push(self.step(found, Some(facts.name.clone())));
                }
            }
        }
        Ok(())
    }

    /// The package to add for `need`, unless the installed one will do. An installed package is
    /// replaced only from the place that it came from.
    fn supply(&self, need: &Dependency) -> Result<Option<Obtained>> {
        let old = self.record(&need.name);
        if old
            .is_some_and(|old| need.version.allows(&old.facts.version) && old.is_whole(self.prefix))
        {
            return Ok(None);
        }
        Ok((self.available)(&need.name)?.filter(|found| {
            found.package.facts.name == need.name
                && need.version.allows(&found.package.facts.version)
                && old.is_none_or(|old| old.origin == found.origin)
        }))
    }
}

/// Puts each step after those that it needs. Packages that need each other keep their order,
/// which is harmless because they arrive in one change.
fn in_order(steps: Vec<Step>) -> Vec<Step> {
    fn place(at: usize, waiting: &mut [Option<Step>], placed: &mut Vec<Step>) {
        let Some(step) = waiting[at].take() else { return };
        for need in &step.facts().depends {
            let is_needed =
                |other: &Option<Step>| other.as_ref().is_some_and(|o| o.facts().name == need.name);
            if let Some(needed) = waiting.iter().position(is_needed) {
                place(needed, waiting, placed);
            }
        }
        placed.push(step);
    }
    let mut waiting: Vec<Option<Step>> = steps.into_iter().map(Some).collect();
    let mut placed = Vec::new();
    (0..waiting.len()).for_each(|at| place(at, &mut waiting, &mut placed));
    placed
}

impl Plan {
    pub fn proposal<'a>(
        &'a self,
        installed: &'a [Record],
        grass: Option<&'a Version>,
    ) -> Proposal<'a> {
        let adding = self.steps.iter().map(|step| &step.obtained.package).collect();
        Proposal { installed, adding, removing: &[], grass }
    }
}
