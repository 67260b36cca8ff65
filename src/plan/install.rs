//! Plans an install: what was asked for, what that needs, and in which order.

use std::collections::HashMap;
use std::path::Path;

use super::{Plan, Step};
use crate::build::Flags;
use crate::error::{Error, Result};
use crate::host::Host;
use crate::package::{Dependency, Facts, PackageName};
use crate::source::{Obtained, Reach, Sources};
use crate::store::{Record, record};

pub struct Planner<'a, 's> {
    pub installed: &'a [Record],
    pub prefix: &'a Path,
    pub host: Option<&'a Host>,
    pub sources: &'a Sources<'s>,
    pub flags: &'a Flags,
    /// Says which of the requests are installed even if they are there already.
    pub reinstall: &'a dyn Fn(&Facts) -> bool,
    /// Bring along the addons that scripts call.
    pub calls: bool,
}

impl Planner<'_, '_> {
    pub fn plan(&self, requests: Vec<Obtained>) -> Result<Plan> {
        let mut plan = Plan::default();
        let mut seen: HashMap<PackageName, Facts> = HashMap::new();
        for obtained in requests {
            let facts = &obtained.package.facts;
            match seen.insert(facts.name.clone(), facts.clone()) {
                Some(earlier) if earlier.checksum == facts.checksum => {}
                Some(earlier) => {
                    let (name, origin) = (&facts.name, &obtained.origin);
                    return Err(Error::new(format!("two different packages are named {name}"))
                        .because(format!("one is {earlier}, the other {facts} from {origin}")));
                }
                None if !(self.reinstall)(facts) && self.is_installed(&obtained) => {
                    plan.unchanged.push(facts.clone());
                }
                None => plan.steps.push(self.step(obtained, None)),
            }
        }
        let mut next = 0;
        while next < plan.steps.len() {
            self.bring_declared(&mut plan, next);
            self.bring_called(&mut plan, next);
            next += 1;
        }
        plan.sort();
        Ok(plan)
    }

    pub(super) fn record(&self, name: &PackageName) -> Option<&Record> {
        self.installed.iter().find(|record| record.facts.name == *name)
    }

    fn is_installed(&self, Obtained { package, .. }: &Obtained) -> bool {
        let flags = self.flags.for_kind(&package.kind);
        self.record(&package.facts.name).is_some_and(|record| {
            record.facts.checksum == package.facts.checksum
                && record.builder == package.kind.builder()
                && (flags.is_empty() || flags == record.flags)
                && !record.is_stale(self.host.map(Host::build_id).as_deref())
                && record.is_whole(self.prefix)
        })
    }

    pub(super) fn step(&self, obtained: Obtained, needed_by: Option<PackageName>) -> Step {
        let old = self.record(&obtained.package.facts.name);
        Step::new(obtained, self.flags, old, needed_by)
    }

    /// The planned or installed package that has this name, or a tool of this name.
    pub(super) fn provider<'p>(&'p self, plan: &'p Plan, name: &str) -> Option<&'p PackageName> {
        let planned = || plan.steps.iter().map(|step| &step.obtained.package);
        let by_name = planned().map(|package| &package.facts.name).find(|known| known.is(name));
        let by_tool = || planned().find(|package| package.tools.iter().any(|tool| tool == name));
        by_name
            .or_else(|| Some(&record::find(self.installed, name)?.facts.name))
            .or_else(|| Some(&by_tool()?.facts.name))
    }

    fn bring_declared(&self, plan: &mut Plan, at: usize) {
        let Facts { name, mut depends, .. } = plan.steps[at].facts().clone();
        for need in depends.iter_mut().filter(|need| !need.name.is_host()) {
            // A line may name a tool, and then means its package.
            if let Some(owner) =
                self.provider(plan, need.name.as_str()).filter(|o| **o != need.name)
            {
                need.name = owner.clone();
            }
            let mut named = plan.steps.iter().map(Step::facts).chain(&plan.unchanged);
            if named.any(|other| other.name == need.name) {
                continue;
            }
            match self.supply(need) {
                Ok(Some(found)) => {
                    need.name = found.package.facts.name.clone();
                    plan.steps.push(self.step(found, Some(name.clone())));
                }
                Ok(None) => {}
                Err(error) => plan.warnings.push(format!("cannot look for {}: {error}", need.name)),
            }
        }
        plan.steps[at].obtained.package.facts.depends = depends;
    }

    /// The package to add for `need`, unless the installed one will do. An installed package is
    /// replaced only from the place that it came from.
    fn supply(&self, need: &Dependency) -> Result<Option<Obtained>> {
        let old = self.record(&need.name);
        if old.is_some_and(|old| old.satisfies(&need.version) && old.is_whole(self.prefix)) {
            return Ok(None);
        }
        Ok(self.sources.named(need.name.as_str(), Reach::Needed)?.filter(|found| {
            need.version.allows(&found.package.facts.version)
                && old.is_none_or(|old| old.origin == found.origin)
        }))
    }
}
