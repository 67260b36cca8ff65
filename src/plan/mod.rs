//! Turns a request and the installed set into a plan. Nothing here changes anything.

mod calls;
pub mod check;
pub mod install;
mod providers;
mod resolve;
pub mod uninstall;
pub mod versions;

use std::collections::{HashMap, HashSet};

use check::Proposal;
use semver::Version;

use crate::package::{Facts, Flags, PackageName, Record};
use crate::source::Obtained;

#[derive(Default)]
pub struct Plan {
    /// Each package after those that it needs.
    pub steps: Vec<Step>,
    /// Requests that are met already.
    pub unchanged: Vec<Facts>,
    pub removing: Vec<PackageName>,
    /// Records of which only `requested` or `pinned` changes.
    pub amending: Vec<Record>,
    pub overrides_pins: bool,
    /// It puts back what is installed, so needs that were unmet before are no reason against it.
    pub repairs: bool,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    /// The packages that could not be had.
    pub failed: Vec<crate::error::Fault>,
    /// Why no choice of versions meets all needs, if that is so.
    pub conflict: Vec<String>,
}

pub struct Step {
    pub obtained: Obtained,
    pub flags: Flags,
    /// The package that brings this one along, if the user did not ask for it.
    pub needed_by: Option<PackageName>,
    /// Its tool that is called, if that is why it comes along.
    pub called: Option<String>,
    /// The user asked for it, now or when the version that it replaces was installed.
    pub requested: bool,
    pub pinned: bool,
    pub replaces: Option<Version>,
}

impl Step {
    /// `old` is the installed package of that name. With no `flags`, its own are used again.
    pub fn new(
        obtained: Obtained,
        flags: &Flags,
        old: Option<&Record>,
        needed_by: Option<PackageName>,
    ) -> Self {
        let flags = old.filter(|_| flags.is_empty()).map_or(flags, |old| &old.flags);
        Self {
            flags: flags.for_kind(&obtained.package.kind),
            requested: needed_by.is_none() || old.is_some_and(|old| old.requested),
            replaces: old.map(|old| old.facts.version.clone()),
            pinned: old.is_some_and(|old| old.pinned),
            called: None,
            needed_by,
            obtained,
        }
    }

    pub fn facts(&self) -> &Facts {
        &self.obtained.package.facts
    }

    pub fn name(&self) -> &PackageName {
        &self.facts().name
    }
}

impl Plan {
    pub fn proposal<'a>(
        &'a self,
        installed: &'a [Record],
        grass: Option<&'a Version>,
    ) -> Proposal<'a> {
        let adding = self.steps.iter().map(|step| &step.obtained.package).collect();
        Proposal::new(installed, adding, &self.removing, grass)
    }

    /// Drops the steps that `failed`, and those that came along for them alone.
    pub fn drop_steps(&mut self, failed: impl Fn(&Step) -> bool) {
        self.steps.retain(|step| !failed(step));
        let steps: HashMap<&PackageName, &Step> =
            self.steps.iter().map(|s| (s.name(), s)).collect();
        let mut waiting: Vec<&Step> = self.steps.iter().filter(|s| s.needed_by.is_none()).collect();
        let mut wanted = HashSet::new();
        while let Some(step) = waiting.pop() {
            if wanted.insert(step.name().clone()) {
                waiting
                    .extend(step.facts().depends.iter().filter_map(|need| steps.get(&need.name)));
            }
        }
        self.steps.retain(|step| wanted.contains(step.name()));
    }

    /// Puts each step after those that it needs. Scripts that call each other keep their order,
    /// which is harmless because they arrive in one change.
    pub fn sort(&mut self) {
        let index: HashMap<PackageName, usize> =
            self.steps.iter().enumerate().map(|(at, step)| (step.name().clone(), at)).collect();
        let mut waiting: Vec<Option<Step>> = self.steps.drain(..).map(Some).collect();
        for first in 0..waiting.len() {
            let mut path: Vec<Step> = waiting[first].take().into_iter().collect();
            while let Some(step) = path.last() {
                let mut needed =
                    step.facts().depends.iter().filter_map(|need| index.get(&need.name));
                match needed.find_map(|at| waiting[*at].take()) {
                    Some(next) => path.push(next),
                    None => self.steps.extend(path.pop()),
                }
            }
        }
    }
}
