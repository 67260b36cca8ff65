//! Finds releases that meet an addon's requirements, and that change as little of Python as possible.

use std::cell::RefCell;

use itertools::Itertools;

use super::choice::{Choice, Resolve, Set};
use super::error::Unavailable;
use super::host::HostDistribution;
use super::outline;
use super::resolution::Query;
use super::wheels::Release;
use crate::error::{Error, Result};
use crate::package::python::{Module, Necessity, Supplier, known, requirement};

/// Which of Python's own distributions pip must leave as they are.
#[derive(Clone, Copy, PartialEq)]
enum Held {
    All,
    /// Only those that no index has.
    Local,
    /// pip chooses everything, even what Python has.
    Nothing,
}

impl Choice<'_> {
    /// Keeps Python's versions if it can. Else it replaces as few as it can, or else all.
    /// With `own_numpy` it replaces all.
    pub fn solve(&self, asked: &[&Module], own_numpy: bool, resolve: Resolve) -> Result<Set> {
        let (host, last) = (self.checker.host, RefCell::new(Query::default()));
        let run = |held: Held| {
            let mut query = self.query(asked, held)?;
            query.requirements.extend(own_numpy.then(|| "numpy".to_owned()));
            let ask = |limits: &[String]| {
                let mut query = query.clone();
                query.held.extend_from_slice(limits);
                // An old release's source would take long to compile, and rarely suits a new Python.
                query.only_wheels.extend(limits.iter().map(|one| requirement::name(one)));
                last.replace(query);
                resolve(&last.borrow())
            };
            within_limits(&self.limits(held), ask)
        };
        let own_set = || {
            let releases = run(Held::Local)?;
            let is_compatible =
                outline::replaced_binaries(host, releases.iter().map(|one| &one.pin)).is_empty();
            if is_compatible { Ok(releases) } else { run(Held::Nothing) }
        };
        let releases = run(if own_numpy { Held::Nothing } else { Held::All }).or_else(|error| {
            let Some(Unavailable::Conflict(causes)) = error.downcast().filter(|_| !own_numpy)
            else {
                return Err(error);
            };
            own_set().map_err(|second| match second.downcast::<Unavailable>() {
                Some(Unavailable::Conflict(more)) if more == causes => second,
                Some(why) => {
                    let why = format!("and the addon cannot have a set of its own, because {why}");
                    Unavailable::Conflict([&causes[..], &[why]].concat()).into()
                }
                None => second,
            })
        })?;
        let set: Result<Set> = self.wheels.get(&releases).into_iter().collect();
        if let Err(Some(cause)) = set.as_ref().map_err(Error::downcast::<Unavailable>) {
            self.wheels.pip.remember(&last.borrow(), Err(cause.clone()));
        }
        let set = set?;
        outline::check_hidden(&self.modules, &outline::of(&set, host), host).map(|()| set)
    }

    fn query(&self, asked: &[&Module], held: Held) -> Result<Query> {
        let host = self.checker.host;
        let mut requirements = asked.iter().map(|one| one.requirement.clone()).collect_vec();
        requirements.extend(self.undeclared.map(str::to_owned));
        for one in &self.fixed {
            let (wheel, pin) =
                self.wheels.wheel(&Release { pin: one.manifest.pin.clone(), file: None })?;
            requirements.extend(
                reqwest::Url::from_file_path(wheel).map(|url| format!("{} @ {url}", pin.name)),
            );
        }
        if held != Held::All {
            requirements.extend(self.imported_from_python());
        }
        let is_held = |one: &&HostDistribution| {
            (held == Held::All || held == Held::Local && one.is_local)
                && self.fixed.iter().all(|own| own.manifest.pin.name != one.name)
        };
        let (kept, free): (Vec<_>, Vec<_>) = host.distributions.iter().partition(is_held);
        let kept = kept.iter().map(|one| format!("{}=={}", one.name, one.version));
        // Compiling another numpy would take long, and rarely succeeds.
        let compiled = free.into_iter().filter(|one| host.has_compiled_files(one));
        let built = self
            .set
            .iter()
            .map(|one| &one.manifest.pin)
            .filter(|pin| pin.from_source && pin.url.is_none());
        let has_guess = asked.iter().any(|one| one.supplier() == Supplier::Guess);
        Ok(Query {
            requirements: requirements.into_iter().sorted().dedup().collect(),
            held: kept.filter(|text| requirement::parse(text).is_ok()).collect(),
            is_complete: held == Held::Nothing,
            sources: has_guess.then(|| built.map(|pin| pin.name.clone()).sorted().collect()),
            only_wheels: compiled.map(|one| one.name.clone()).collect(),
        })
    }

    /// Keeps pip to the releases that still have what the addon calls.
    fn limits(&self, held: Held) -> Vec<String> {
        let limits = self.modules.iter().flat_map(|module| &module.limits);
        let is_free = |limit: &&String| {
            held == Held::Nothing
                || self.checker.host.distribution(&requirement::name(limit)).is_none()
        };
        limits.filter(is_free).cloned().sorted().dedup().collect()
    }

    /// The public distributions of Python's from which the addon imports.
    fn imported_from_python(&self) -> impl Iterator<Item = String> {
        let imports = self.modules.iter().filter(|one| one.import.is_some() && one.is_from_pip());
        let needed = imports.filter(|one| one.necessity > Necessity::Optional);
        let found = needed.filter_map(|one| self.checker.host.provider_of(known::top(one.name())));
        found.filter(|one| !one.is_local).map(|one| one.name.clone())
    }
}

/// pip's answer within all of the limits or, failing that, within as many as it can keep.
fn within_limits(
    limits: &[String],
    ask: impl Fn(&[String]) -> Result<Vec<Release>>,
) -> Result<Vec<Release>> {
    let fits = |limits: &[String]| match ask(limits) {
        Err(error) if error.downcast::<Unavailable>().is_none() => Err(error),
        answer => Ok(answer.is_ok()),
    };
    if limits.is_empty() || fits(limits)? {
        return ask(limits);
    }
    ask(&[])?;
    let mut kept = Vec::new();
    for limit in limits {
        kept.push(limit.clone());
        if !fits(&kept)? {
            kept.pop();
        }
    }
    ask(&kept)
}
