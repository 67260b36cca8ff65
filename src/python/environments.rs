//! Makes addons' environments for the session's Python, outside the prefix.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use itertools::Itertools;

use super::choice::{Choice, Set};
use super::error::Unavailable;
use super::missing::Checker;
use super::pip::Pip;
use super::resolution::Query;
use super::wheels::{Release, Wheels};
use super::{legacy, merge, outline};
use crate::error::{Error, Result, bail};
use crate::fetch::Fetcher;
use crate::grass::Python;
use crate::package::python::{Distribution, Environment, Module, Necessity, Pin, Supplier};
use crate::package::{Metadata, Record};
use crate::store::distributions::Unpacked;
use crate::sys::hash;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("the versions in the lock file do not fit {0}:")]
#[diagnostic(help(
    "`gem sync --with-python-deps` lets pip choose what the lock file cannot supply"
))]
struct LockDoesNotFit(String);

/// One addon's environment, and where each of its folders is now.
pub struct Supplied {
    pub environment: Environment,
    pub folders: BTreeMap<String, PathBuf>,
}

pub struct Environments<'a> {
    checker: Checker<'a>,
    wheels: Wheels<'a>,
    /// Look for newer releases, and go on without what cannot be had.
    force: bool,
    answers: RefCell<HashMap<PathBuf, Result<Vec<Release>>>>,
}

impl<'a> Environments<'a> {
    pub fn new(
        checker: Checker<'a>,
        fetcher: &'a Fetcher<'a>,
        prefix: &'a Path,
        force: bool,
    ) -> Result<Self> {
        let pip = Pip { fetcher, python: Python::of(checker.grass), host: checker.host };
        let (checker, answers) = (Checker { shared: None, ..checker }, Default::default());
        Ok(Self { checker, wheels: Wheels::new(pip, prefix)?, force, answers })
    }

    /// Has pip choose what the addon lacks. It gives nothing if the addon lacks nothing.
    pub fn resolve(&self, meta: &Metadata) -> Result<Option<Supplied>> {
        self.resolve_with(meta, Vec::new())
    }

    fn resolve_with(&self, meta: &Metadata, fixed: Set) -> Result<Option<Supplied>> {
        let mut choice = self.choice(&meta.python, fixed);
        choice.complete(&|query| self.answer(query), self.force)?;
        self.finish(&choice, true).map_err(|unmet| Error::from(Unavailable::Conflict(unmet)))?
    }

    /// The distributions of an earlier environment, if they still meet the addon's needs.
    pub fn keep(
        &self,
        meta: &Metadata,
        old: &Environment,
        retries: bool,
    ) -> Option<Result<Option<Supplied>>> {
        let host = self.checker.host;
        let usable = old
            .distributions
            .iter()
            .filter(|one| host.owns(old) || host.distribution(&one.pin.name).is_none());
        let get = |one: &Distribution| {
            self.wheels
                .unpacked(&one.folder)
                .or_else(|| self.get(std::slice::from_ref(&one.pin)).pop()?.ok())
        };
        let mut choice = self.choice(&meta.python, usable.map(get).collect::<Option<_>>()?);
        let is_needed =
            |name: &String| !retries && meta.python.iter().any(|module| module.name() == name);
        choice
            .unavailable
            .extend(old.unavailable.clone().into_iter().filter(|(name, _)| is_needed(name)));
        self.finish(&choice, retries).ok()
    }

    /// Exactly the releases of a lock file. With `can_resolve`, pip chooses whatever else is needed.
    pub fn pinned(
        &self,
        meta: &Metadata,
        pins: &[Pin],
        unavailable: &[String],
        can_resolve: bool,
    ) -> Result<Option<Supplied>> {
        let (mut set, mut failures) = (Vec::new(), Vec::new());
        for found in self.get(pins) {
            match found.as_ref().map_err(Error::downcast::<Unavailable>) {
                Ok(unpacked) => set.push(unpacked.clone()),
                // A marker may spare this Python the release, so only the closure tells if it matters.
                Err(Some(cause)) => failures.push(cause.to_string()),
                Err(None) => return found.map(|_| None),
            }
        }
        let mut choice = self.choice(&meta.python, set.clone());
        let reason = "it could not be had when the lock file was written".to_owned();
        choice.unavailable.extend(unavailable.iter().map(|name| (name.clone(), reason.clone())));
        match self.finish(&choice, can_resolve) {
            Ok(supplied) => supplied,
            // Releases that were chosen for another Python may rule out all that fit this one.
            Err(_) if can_resolve => {
                self.resolve_with(meta, set).or_else(|error| match error.downcast() {
                    Some(Unavailable::Conflict(_)) => self.resolve(meta),
                    _ => Err(error),
                })
            }
            Err(unmet) => Err(Error::from(LockDoesNotFit(self.checker.host.to_string()))
                .details(failures)
                .details(unmet)),
        }
    }

    /// An environment of the files that `python-NAME` packages hold, if they meet the addon's needs.
    pub fn adopt(&self, meta: &Metadata, prefix: &Path, installed: &[Record]) -> Option<Supplied> {
        let shared = installed.iter().filter(|record| {
            legacy::is_shared(record) && !legacy::is_for_other_python(record, self.checker.host)
        });
        let set = shared.filter_map(|record| legacy::copy(record, prefix, &self.wheels).ok());
        let mut choice = self.choice(&meta.python, set.collect());
        choice.set = choice.closure(&choice.set).taken;
        self.finish(&choice, false).ok()?.ok()?
    }

    /// Whether the prefix has all of an environment's files as they were installed.
    pub fn is_whole(&self, environment: &Environment) -> bool {
        environment.folders().all(|name| self.wheels.unpacked(name).is_some())
    }

    pub fn folder(&self, name: &str) -> Option<PathBuf> {
        self.wheels.unpacked(name).map(|one| one.folder.clone())
    }

    fn choice<'c>(&'c self, modules: &'c [Module], fixed: Set) -> Choice<'c> {
        Choice::new(self.checker, &self.wheels, modules, fixed)
    }

    fn get(&self, pins: &[Pin]) -> Vec<Result<Rc<Unpacked>>> {
        self.wheels
            .get(&pins.iter().map(|pin| Release { pin: pin.clone(), file: None }).collect_vec())
    }

    /// pip's answer. An earlier one counts while its releases are at hand, so that addons with the
    /// same requirements share their files.
    fn answer(&self, query: &Query) -> Result<Vec<Release>> {
        let (pip, wheels) = (&self.wheels.pip, &self.wheels);
        let ask = || {
            let offline = pip.fetcher.offline;
            let earlier = pip.earlier_answer(query).filter(|_| offline || !self.force);
            let is_unchanged = |one: &Release| {
                let now = one.file.as_ref().and_then(|file| hash::content(file).ok());
                offline || now.is_none_or(|now| one.pin.hashes.contains(&now))
            };
            match earlier.map(|(answer, is_recent)| (answer.releases, is_recent || offline)) {
                Some((Ok(all), is_recent))
                    if all.iter().all(|one| {
                        is_unchanged(one)
                            && (wheels.find(&one.pin).is_some()
                                || is_recent && wheels.cached(&one.pin).is_some())
                    }) =>
                {
                    return Ok(all);
                }
                Some((Err(cause), true))
                    if offline || matches!(cause, Unavailable::Conflict(_)) =>
                {
                    bail!(cause)
                }
                _ => {}
            }
            let answer = pip.resolve(query);
            match answer.as_ref().map_err(Error::downcast::<Unavailable>) {
                Ok(releases) => pip.remember(query, Ok(releases.clone())),
                Err(Some(cause)) => pip.remember(query, Err(cause.clone())),
                Err(None) => {}
            }
            answer
        };
        self.answers.borrow_mut().entry(pip.answer_file(query)).or_insert_with(ask).clone()
    }

    /// The environment of a choice, or else a sentence for each need that the choice leaves unmet.
    /// With `wants_all`, so is a module that is only useful.
    fn finish(
        &self,
        choice: &Choice,
        wants_all: bool,
    ) -> Result<Result<Option<Supplied>>, Vec<String>> {
        let (closure, host) = (choice.closure(&choice.set), self.checker.host);
        let absent = [Supplier::Known, Supplier::Guess]
            .into_iter()
            .flat_map(|supplier| choice.absent(supplier));
        let absent = absent
            .filter(|module| wants_all || module.necessity >= Necessity::Needed)
            .map(|module| format!("the addon imports {}, which {host} lacks", module.name()));
        let mut environment = outline::of(&closure.taken, host);
        environment.unavailable.clone_from(&choice.unavailable);
        let hidden = outline::check_hidden(&choice.modules, &environment, host)
            .err()
            .map(|error| error.to_string());
        let unmet =
            closure.unmet.iter().cloned().chain(absent).chain(hidden).unique().collect_vec();
        if !unmet.is_empty() {
            return Err(unmet);
        } else if closure.taken.is_empty() && environment.unavailable.is_empty() {
            return Ok(Ok(None));
        }
        environment.from_python = closure.from_python.into_iter().collect();
        Ok(self
            .wheels
            .compile(&closure.taken)
            .and_then(|()| merge::joined(&closure.taken, &self.wheels))
            .and_then(|joined| {
                self.wheels.compile(joined.as_slice())?;
                environment.joined = joined.as_ref().map(|one| one.name());
                let folders =
                    closure.taken.iter().chain(&joined).map(|one| (one.name(), one.folder.clone()));
                Ok(Some(Supplied { environment, folders: folders.collect() }))
            }))
    }
}
