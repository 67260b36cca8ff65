//! Chooses the distributions of one addon's environment.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;
use pep508_rs::VersionOrUrl;
use pep508_rs::pep440_rs::Operator;

use super::closure::{self, Closure};
use super::error::Unavailable;
use super::missing::Checker;
use super::outline;
use super::resolution::Query;
use super::wheels::{Release, Wheels};
use crate::error::{Error, Result, bail};
use crate::grass::library;
use crate::package::python::{Module, Necessity, Pin, Supplier, known, requirement};
use crate::report::redact;
use crate::store::distributions::Unpacked;

pub type Set = Vec<Rc<Unpacked>>;

/// The choice so far.
pub struct Choice<'a> {
    pub checker: Checker<'a>,
    pub wheels: &'a Wheels<'a>,
    /// The addon's modules that apply to this Python.
    pub modules: Vec<&'a Module>,
    /// Those that pip has been asked for with success.
    pub asked: Vec<&'a Module>,
    /// Releases that must be taken, and whose hashes have been checked.
    pub fixed: Set,
    pub set: Set,
    /// A requirement that one of the releases has, and does not declare.
    pub undeclared: Option<&'static str>,
    pub unavailable: BTreeMap<String, String>,
}

/// Has pip answer a query.
pub type Resolve<'r> = &'r dyn Fn(&Query) -> Result<Vec<Release>>;

impl<'a> Choice<'a> {
    pub fn new(
        checker: Checker<'a>,
        wheels: &'a Wheels<'a>,
        modules: &'a [Module],
        fixed: Set,
    ) -> Self {
        let modules = modules.iter().filter(|module| checker.applies(module)).collect();
        let (asked, undeclared, unavailable) = Default::default();
        Self { checker, wheels, modules, asked, set: fixed.clone(), fixed, undeclared, unavailable }
    }

    /// Adds what is missing. The listed requirements come first, because they may provide an import
    /// whose name would lead elsewhere. With `force`, any module may stay unavailable.
    pub fn complete(&mut self, resolve: Resolve, force: bool) -> Result<()> {
        let mut listed = self.wanted(Supplier::Listed);
        if !self.closure(&self.set).unmet.is_empty() {
            for module in std::mem::take(&mut listed) {
                match self.check_source(module) {
                    Ok(()) => listed.push(module),
                    Err(error) => self.give_up(module, error, force)?,
                }
            }
            if listed.is_empty() && !self.fixed.is_empty() {
                self.set = self.solve(&[], false, resolve)?;
            }
            self.add(&listed, resolve, force)?;
        } else {
            self.asked = listed.into_iter().filter(|module| module.index.is_none()).collect();
        }
        self.add(&self.absent(Supplier::Known), resolve, force)?;
        for guess in self.absent(Supplier::Guess) {
            if self.absent(Supplier::Guess).contains(&guess) {
                self.add(&[guess], resolve, force)?;
            }
        }
        self.add_setuptools_if_assumed(resolve)?;
        self.replace_numpy_if_too_old(resolve)
    }

    fn wanted(&self, supplier: Supplier) -> Vec<&'a Module> {
        let all = self
            .modules
            .iter()
            .copied()
            .filter(|one| one.supplier() == supplier && one.is_fetched());
        all.filter(|one| !self.unavailable.contains_key(&redact::text(one.name()))).collect()
    }

    /// The imports from this supplier that neither Python nor the set provides.
    pub fn absent(&self, supplier: Supplier) -> Vec<&'a Module> {
        let environment = outline::of(&self.set, self.checker.host);
        let absent = self
            .wanted(supplier)
            .into_iter()
            .filter(|one| !self.checker.is_met(one, Some(&environment)));
        absent
            .sorted_by_key(|one| std::cmp::Reverse(one.necessity))
            .unique_by(|one| one.name())
            .collect()
    }

    /// Honours the hashes and the index that a list of requirements states.
    fn check_source(&mut self, module: &Module) -> Result<()> {
        let name = module.distribution();
        if self.checker.is_met(module, Some(&outline::of(&self.set, self.checker.host))) {
            return Ok(());
        }
        let range = requirement::parse(&module.requirement).ok().and_then(|one| one.version_or_url);
        if let (Some(VersionOrUrl::VersionSpecifier(range)), [_, ..]) = (&range, &module.hashes[..])
            && let Some(exact) = range.iter().find(|one| *one.operator() == Operator::Equal)
        {
            let pin = Pin {
                name,
                version: exact.version().to_string(),
                url: None,
                from_source: true,
                hashes: module.hashes.clone(),
            };
            self.fixed.extend(self.wheels.get(&[Release { pin, file: None }]).pop().transpose()?);
        } else if let Some(index) = &module.index
            && !known::is_distribution(&name)
            && !matches!(range, Some(VersionOrUrl::Url(_)))
            && !self.wheels.pip.fetcher.offline
        {
            let settings = redact::text(&self.wheels.pip.settings()?);
            if ![".no-index=", ".index-url=", index.trim_end_matches('/')]
                .iter()
                .any(|one| settings.contains(one))
            {
                bail!(Unavailable::PrivateIndex(name, index.clone()));
            }
        }
        Ok(())
    }

    /// Adds all of `new` at once or, failing that, as many as possible.
    fn add(&mut self, new: &[&'a Module], resolve: Resolve, force: bool) -> Result<()> {
        let Some(first) = new.first() else { return Ok(()) };
        let asked = [&self.asked, new].concat();
        let found = self.solve(&asked, false, resolve).and_then(|set| {
            let environment = outline::of(&set, self.checker.host);
            // A stranger's distribution may have a module of that name too, but hardly the same parts.
            let has_part = |path: &String| set.iter().any(|one| library::has_in(&one.folder, path));
            let is_provided = |one: &Module| {
                self.checker.is_met(one, Some(&environment))
                    && (one.parts.is_empty() || one.parts.iter().any(has_part))
            };
            match new.iter().find(|one| one.import.is_some() && !is_provided(one)) {
                Some(one) => bail!(Unavailable::OtherDistribution(
                    one.requirement.clone(),
                    one.parts.first().map_or(one.name(), String::as_str).to_owned()
                )),
                None => Ok(set),
            }
        });
        match found {
            Ok(set) => (self.set, self.asked) = (set, asked),
            Err(error)
                if new.len() == 1
                    || error.downcast::<Unavailable>().is_none()
                    || first.import.is_none() && !force =>
            {
                self.give_up(first, error, force)?
            }
            Err(_) => new.iter().try_for_each(|one| self.add(&[one], resolve, force))?,
        }
        Ok(())
    }

    /// Goes on without a module, unless the author has listed it or no tool could start.
    fn give_up(&mut self, module: &Module, error: Error, force: bool) -> Result<()> {
        let error = match error.downcast() {
            None => return Err(error),
            Some(cause @ Unavailable::NotFound(..)) if module.supplier() == Supplier::Guess => {
                Unavailable::Guess(module.name().to_owned(), cause.to_string()).into()
            }
            Some(_) => error,
        };
        if !force && (module.import.is_none() || module.necessity == Necessity::AtStart) {
            return Err(error);
        }
        self.unavailable.insert(redact::text(module.name()), error.to_string());
        Ok(())
    }

    pub fn closure(&self, set: &Set) -> Closure {
        let all = set.iter().map(|one| outline::distribution(one)).collect_vec();
        let root = |module: &&Module| match &module.import {
            None if module.is_fetched()
                && !self.unavailable.contains_key(&redact::text(module.name())) =>
            {
                Some(module.requirement.clone())
            }
            None => None,
            Some(name) => {
                let names = || [name].into_iter().chain(&module.unless);
                let own = all
                    .iter()
                    .find(|one| names().any(|name| one.provides(name)))
                    .map(|one| &one.pin.name);
                let of_python = || {
                    self.checker
                        .host
                        .provider_of(name)
                        .filter(|_| module.necessity >= Necessity::Needed)
                };
                own.or_else(|| Some(&of_python()?.name)).cloned()
            }
        };
        let mut roots = self.modules.iter().filter_map(root).collect_vec();
        // Keep setuptools, and a numpy that replaces Python's, even if nothing requires them.
        let has = |name: &str| all.iter().any(|one| one.pin.name == name);
        if roots.iter().any(|root| has(&requirement::name(root))) {
            let numpy = self.checker.host.distribution("numpy").map(|_| "numpy");
            let unnamed = numpy.into_iter().chain(["setuptools"]).filter(|name| has(name));
            roots.extend(unnamed.map(str::to_owned));
        }
        closure::of(&roots, set, self.checker.host)
    }
}
