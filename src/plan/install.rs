//! Plans an install: what was asked for, what that needs, and in which order.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::providers::Draft;
use super::versions::Want;
use super::{Plan, Step};
use crate::error::{Error, Result};
use crate::host::Host;
use crate::package::{Dependency, Facts, Flags, PackageName, Record};
use crate::parallel;
use crate::source::{Obtained, Offer, Reach, Sources};

pub struct Planner<'a, 's> {
    pub installed: &'a [Record],
    pub by_name: HashMap<&'a PackageName, &'a Record>,
    pub prefix: &'a Path,
    pub host: Option<&'a Host>,
    pub sources: &'a Sources<'s>,
    pub flags: &'a Flags,
    /// Checks a package, and chooses between its binaries and its source.
    pub prepare: Box<dyn Fn(Obtained) -> Result<Obtained> + Sync + 'a>,
    /// Says which of the requests are installed even if they are there already.
    pub reinstall: &'a dyn Fn(&PackageName) -> bool,
    /// Bring along the addons that scripts call.
    pub calls: bool,
    /// Move other installed packages if the best version of a want needs that.
    pub eager: bool,
    /// The plan is only shown, so no archive of a registry is downloaded.
    pub dry_run: bool,
    /// Leave out a package that cannot be had, and note it in the plan.
    pub keep_going: bool,
}

impl Planner<'_, '_> {
    /// Turns the offers for each spec into wants. What is installed from there comes first.
    pub fn wants(&self, requests: Vec<Vec<Offer>>) -> Result<Vec<Want>> {
        let (mut wants, mut seen) = (Vec::new(), HashMap::<PackageName, Offer>::new());
        for offers in requests {
            let Some(best) = offers.first() else { continue };
            let name = best.name().clone();
            match (seen.insert(name.clone(), best.clone()), best) {
                (None, _) => {}
                (Some(Offer::AtHand(a)), Offer::AtHand(b))
                    if a.package.facts.checksum == b.package.facts.checksum =>
                {
                    continue;
                }
                (Some(a @ Offer::Published { .. }), b @ Offer::Published { .. })
                    if a.version() == b.version() =>
                {
                    continue;
                }
                (Some(a), b) => {
                    return Err(Error::new(format!("two different packages are named {name}"))
                        .because(format!(
                            "one is {name} {}, the other {name} {}",
                            a.version(),
                            b.version()
                        )));
                }
            }
            let old = self.record(&name);
            let (mut same, others): (Vec<_>, Vec<_>) =
                offers.into_iter().map(Some).partition(|offer| {
                    offer.as_ref().zip(old).is_some_and(|(offer, old)| {
                        *offer.version() == old.facts.version && offer.is_from(&old.origin)
                    })
                });
            if matches!(same[..], [Some(Offer::Published { .. })])
                && old.is_some_and(|old| self.will_do(old, self.flags))
            {
                same = vec![None];
            }
            wants.push(Want { name, offers: same.into_iter().chain(others).collect() });
        }
        Ok(wants)
    }

    pub fn plan(&self, wants: Vec<Want>) -> Result<Plan> {
        let choices = self.choose(&wants)?;
        let plan = Plan { notes: choices.notes, conflict: choices.conflict, ..Plan::default() };
        let mut draft = Draft::new(plan, self.installed);
        let (sources, prepare, dry_run) = (self.sources, &self.prepare, self.dry_run);
        let taken = parallel::map(&choices.offers, 8, |(offer, _)| {
            offer
                .outline()
                .filter(|_| dry_run)
                .map_or_else(|| sources.take(offer).and_then(prepare), Ok)
        });
        let wanted: HashSet<&PackageName> = wants.iter().map(|want| &want.name).collect();
        let mut failures = Vec::new();
        for ((offer, needed_by), obtained) in choices.offers.into_iter().zip(taken) {
            match obtained.map_err(|error| {
                error.within(format!("cannot get {} {}", offer.name(), offer.version()))
            }) {
                Ok(obtained) if self.is_installed(&obtained) => {}
                Ok(obtained) if needed_by.is_none() && !wanted.contains(offer.name()) => {
                    let requested = self.record(offer.name()).is_some_and(|old| old.requested);
                    draft.push(Step { requested, ..self.step(obtained, None) });
                }
                Ok(obtained) => draft.push(self.step(obtained, needed_by)),
                Err(error) if self.keep_going => {
                    draft.plan.failed.extend(error.blame(offer.name()).faults)
                }
                Err(error) => failures.push(error),
            }
        }
        if failures.len() > 1 {
            return Err(Error::new(format!("cannot get {} packages", failures.len()))
                .because_all(failures.iter().map(Error::with_hint)));
        }
        failures.pop().map_or(Ok(()), Err)?;
        let staying = wants
            .iter()
            .filter(|want| draft.step(want.name.as_str()).is_none())
            .filter_map(|want| self.record(&want.name));
        draft.plan.unchanged = staying.map(|record| record.facts.clone()).collect();
        let unchanged = draft.plan.unchanged.iter().map(|facts| facts.name.clone()).collect();
        // What the resolver could not settle is settled line by line, for the checks to report.
        let mut next = 0;
        while next < draft.plan.steps.len() {
            self.bring_declared(&mut draft, next, &unchanged);
            self.bring_called(&mut draft, next);
            next += 1;
        }
        draft.plan.sort();
        Ok(draft.plan)
    }

    pub(super) fn record(&self, name: &PackageName) -> Option<&Record> {
        self.by_name.get(name).copied()
    }

    fn will_do(&self, record: &Record, flags: &Flags) -> bool {
        !(self.reinstall)(&record.facts.name)
            && (flags.is_empty() || *flags == record.flags)
            && !record.is_stale(self.host.map(Host::build_id).as_deref())
            && record.is_whole(self.prefix)
    }

    fn is_installed(&self, Obtained { package, .. }: &Obtained) -> bool {
        let flags = self.flags.for_kind(&package.kind);
        self.record(&package.facts.name).is_some_and(|record| {
            record.facts.checksum == package.facts.checksum
                && record.builder == package.kind.builder()
                && self.will_do(record, &flags)
        })
    }

    pub(super) fn step(&self, obtained: Obtained, needed_by: Option<PackageName>) -> Step {
        let old = self.record(&obtained.package.facts.name);
        Step::new(obtained, self.flags, old, needed_by)
    }

    fn bring_declared(&self, draft: &mut Draft<'_>, at: usize, unchanged: &HashSet<PackageName>) {
        let Facts { name, mut depends, .. } = draft.plan.steps[at].facts().clone();
        for need in depends.iter_mut().filter(|need| !need.name.is_host()) {
            // A line may name a tool, and then means its package.
            if let Some(owner) = draft.provider(need.name.as_str()).filter(|o| **o != need.name) {
                need.name = owner.clone();
            }
            if draft.step(need.name.as_str()).is_some() || unchanged.contains(&need.name) {
                continue;
            }
            match self.supply(need) {
                Ok(Some(found)) => {
                    need.name = found.package.facts.name.clone();
                    draft.push(self.step(found, Some(name.clone())));
                }
                Ok(None) => {}
                Err(error) => {
                    draft.plan.warnings.push(format!("cannot look for {}: {error}", need.name))
                }
            }
        }
        draft.plan.steps[at].obtained.package.facts.depends = depends;
    }

    /// The package to add for `need`, unless the installed one will do. An installed package is
    /// replaced only from the place that it came from.
    fn supply(&self, need: &Dependency) -> Result<Option<Obtained>> {
        let old = self.record(&need.name);
        if old.is_some_and(|old| old.satisfies(&need.version) && old.is_whole(self.prefix)) {
            return Ok(None);
        }
        self.first(need.name.as_str(), Reach::Needed, |offer| {
            need.version.allows(offer.version()) && old.is_none_or(|old| offer.is_from(&old.origin))
        })
    }

    /// The best version that `fits`, of the package that has this name or a tool of this name.
    pub(super) fn first(
        &self,
        name: &str,
        reach: Reach,
        fits: impl Fn(&Offer) -> bool,
    ) -> Result<Option<Obtained>> {
        let runs_here = |need: &Dependency| {
            !need.name.is_host() || self.host.is_some_and(|host| need.version.allows(&host.version))
        };
        let mut offers = self.sources.offers(name, reach)?;
        offers.retain(|offer| !offer.is_withdrawn() && fits(offer));
        let best =
            offers.iter().find(|offer| offer.depends().iter().all(runs_here)).or(offers.first());
        best.map(|offer| self.sources.take(offer).and_then(&self.prepare)).transpose()
    }
}
