//! Finds what an addon lacks in the session's Python, and says how to get it.

use std::path::Path;

use itertools::Itertools;

use super::host::Host;
use super::{closure, legacy};
use crate::grass::{Installation, library};
use crate::package::python::{Environment, Module, Necessity, Supplier, known, requirement};
use crate::package::{PackageName, Record};
use crate::report::redact;

#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub host: &'a Host,
    pub grass: Option<&'a Installation>,
    /// A prefix and its packages, if the modules that all of its scripts share are to count.
    pub shared: Option<(&'a Path, &'a [Record])>,
}

/// What one addon lacks.
pub struct Missing<'a> {
    pub modules: Vec<&'a Module>,
    /// The limits that rule out the release which the addon gets.
    unmet_limits: Vec<&'a String>,
    environment: Option<&'a Environment>,
    checker: Checker<'a>,
}

impl<'a> Checker<'a> {
    /// Whether this Python reaches the import, or the requirement's marker holds.
    pub fn applies(&self, module: &Module) -> bool {
        match &module.import {
            Some(_) => module
                .pythons
                .is_none_or(|[first, last]| (first..=last).contains(&self.host.minor_version())),
            None => requirement::parse(&module.requirement)
                .is_ok_and(|one| one.evaluate_markers(&self.host.markers, &[])),
        }
    }

    pub fn is_met(&self, module: &Module, environment: Option<&Environment>) -> bool {
        match &module.import {
            Some(name) => [name]
                .into_iter()
                .chain(&module.unless)
                .any(|name| self.can_import(name, environment)),
            None => self.has_release(&module.requirement, environment),
        }
    }

    fn can_import(&self, name: &str, environment: Option<&Environment>) -> bool {
        let is_in_grass = || self.grass.map(|grass| library::has(grass, name));
        let is_hidden =
            environment.is_some_and(|one| one.hides.iter().any(|hidden| hidden == name));
        match known::withdrawn_in(name) {
            Some(minor) => self.host.minor_version() < minor,
            None if known::top(name) == "grass" => is_in_grass().unwrap_or(true),
            None => {
                environment
                    .into_iter()
                    .flat_map(|one| &one.distributions)
                    .any(|one| one.provides(name))
                    || !is_hidden && self.host.has_module(name)
                    || self.shared.is_some_and(|(prefix, _)| {
                        self.host.find_in(&prefix.join(legacy::FOLDER), name).is_some()
                    })
                    || is_in_grass().unwrap_or(known::is_of_gui(name))
            }
        }
    }

    fn has_release(&self, text: &str, environment: Option<&Environment>) -> bool {
        let Ok(wanted) = requirement::parse(text) else { return true };
        let name = wanted.name.as_ref();
        if name == "python" {
            return requirement::allows(
                &wanted,
                &self.host.markers.python_full_version().to_string(),
            );
        }
        // A borrowed environment comes after Python's own folders.
        let environment =
            environment.filter(|one| self.host.owns(one) || self.host.distribution(name).is_none());
        let own =
            environment.and_then(|one| one.distributions.iter().find(|one| one.pin.name == name));
        let shared = || legacy::version_of(self.shared?.1, name);
        match own.map(|one| one.pin.version.as_str()).or_else(shared) {
            Some(version) => requirement::allows(&wanted, version),
            // What an extra brings is in the environment, and was checked when that was made.
            None if environment.is_some() => self
                .host
                .distribution(name)
                .is_some_and(|one| requirement::allows(&wanted, &one.version)),
            None => closure::of(&[text.to_owned()], &[], self.host).unmet.is_empty(),
        }
    }

    /// The modules that are absent, apart from the optional ones.
    pub fn missing(self, modules: &'a [Module], environments: &'a [Environment]) -> Missing<'a> {
        let environment = self.host.environment(environments);
        let is_absent = |one: &&Module| {
            one.necessity > Necessity::Optional
                && self.applies(one)
                && !self.is_met(one, environment)
        };
        let present = modules.iter().filter(|one| {
            !one.limits.is_empty() && self.applies(one) && self.is_met(one, environment)
        });
        let limits = present.flat_map(|one| &one.limits).unique();
        let unmet_limits = limits.filter(|one| !self.has_release(one, environment)).collect();
        let modules =
            modules.iter().filter(is_absent).sorted_by_key(|one| std::cmp::Reverse(one.necessity));
        Missing {
            modules: modules.unique_by(|one| one.name()).collect(),
            unmet_limits,
            environment,
            checker: self,
        }
    }

    /// Why the environments of a package do not serve this Python, if they do not.
    pub fn why_stale(self, Record { meta, environments, .. }: &'a Record) -> Option<String> {
        let (name, host, last) = (&meta.name, self.host, environments.last()?);
        let missing = self.missing(&meta.python, environments);
        let needed = missing.to_fetch().filter(|one| one.necessity >= Necessity::Needed);
        let absent = needed.map(Module::name).collect_vec();
        let Some(environment) = missing.environment else {
            let replaced = Some(last.replaces.join(", "))
                .filter(|_| last.abi == host.abi())
                .map(|names| format!(", whose {names} they replace"));
            let other = format!(
                "Python {} in {}{}",
                last.python,
                last.prefix,
                replaced.unwrap_or_default()
            );
            return (!absent.is_empty())
                .then(|| format!("{name} has its Python modules for {other}, and this is {host}"));
        };
        let lost = environment
            .from_python
            .iter()
            .filter(|text| !self.has_release(text, Some(environment)));
        let absent = absent.into_iter().chain(lost.map(String::as_str)).join(", ");
        (!absent.is_empty()).then(|| {
            redact::text(&format!(
                "{name} needs {absent}, which neither its environment nor {host} has"
            ))
        })
    }
}

impl<'a> Missing<'a> {
    /// The modules that pip would be asked for, and has not failed to supply.
    pub fn to_fetch(&self) -> impl Iterator<Item = &'a Module> {
        self.modules
            .iter()
            .copied()
            .filter(|one| one.is_fetched() && self.why_unavailable(one).is_none())
    }

    /// Drops those modules, and gives their names.
    pub fn take_fetched(&mut self) -> Option<String> {
        let fetched = self.to_fetch().collect_vec();
        self.modules.retain(|module| !fetched.contains(module));
        (!fetched.is_empty()).then(|| redact::text(&labels(&fetched)))
    }

    fn why_unavailable(&self, module: &Module) -> Option<&'a String> {
        self.environment?.unavailable.get(&redact::text(module.name()))
    }

    /// Whether a needed module is surely absent. A name that gem has only failed to find in GRASS's
    /// files is not, nor is another version of a system's module.
    pub fn is_fault(&self) -> bool {
        let is_sure = |one: &Module| match one.supplier() {
            Supplier::Grass => known::new_in_grass(one.name()).is_some(),
            Supplier::System(_) => {
                one.import.is_some()
                    || self.checker.host.distribution(&one.distribution()).is_none()
            }
            _ => true,
        };
        self.modules.iter().any(|one| one.necessity >= Necessity::Needed && is_sure(one))
    }

    /// One message about all of the needed modules. `command` is what has pip fetch them.
    pub fn warning(&self, package: &PackageName, command: &str) -> Option<String> {
        let host = self.checker.host;
        let is_needed = |one: &&Module| one.necessity >= Necessity::Needed;
        let wanted = self.to_fetch().filter(is_needed).collect_vec();
        let others =
            self.modules.iter().copied().filter(is_needed).filter(|one| !wanted.contains(one));
        let mut lines =
            others.map(|one| format!("{package} {}", self.cause(one))).unique().collect_vec();
        if !wanted.is_empty() {
            lines.push(format!("{package} needs what {host} lacks: {}", labels(&wanted)));
            lines.push(format!("{command} gets that with pip, for this addon alone"));
            lines
                .extend((!host.has_module("pip")).then(|| {
                    format!("this Python has no pip, so first {}", host.how_to_get_pip())
                }));
        }
        (!lines.is_empty()).then(|| redact::text(&lines.join("\n").replace('\n', "\n  ")))
    }

    /// One message about the modules that only some of its features need, and about unmet limits.
    pub fn note(&self, package: &PackageName, command: &str) -> Option<String> {
        let names =
            self.to_fetch().filter(|one| one.necessity == Necessity::Useful).map(label).join(", ");
        let limits = self.unmet_limits.iter().join(", ");
        let lines = [
            (!names.is_empty()).then(|| format!("{package} can also use {names}; {command} gets that")),
            (!limits.is_empty()).then(|| {
                let host = self.checker.host;
                format!("{package} was written for {limits}, and gets a later release in {host}, so some of its features may fail")
            }),
        ];
        lines.into_iter().flatten().reduce(|first, second| format!("{first}\n  {second}"))
    }

    /// Why pip does not supply a module, to follow the package's name.
    fn cause(&self, module: &Module) -> String {
        let (name, host) = (module.name(), self.checker.host);
        match (module.supplier(), self.why_unavailable(module)) {
            (_, Some(reason)) => format!("needs {name}, which pip could not supply: {reason}"),
            (Supplier::System(_), _)
                if let Some(own) = host.distribution(&module.distribution())
                    && module.import.is_none() =>
            {
                format!(
                    "asks for {name}, and gets the {} {} of {host}, because that must fit the system's library",
                    own.name, own.version
                )
            }
            (Supplier::System(package), _) => {
                format!("needs {name}, which {host} lacks; {}", host.how_to_get(package))
            }
            (Supplier::Interpreter, _) => {
                format!("needs {name}, and this is {host}; GRASS_PYTHON chooses another Python")
            }
            (Supplier::Grass, _) => {
                self.checker.grass.map(|grass| library::why_absent(grass, name)).unwrap_or_default()
            }
            (Supplier::GrassGui, _)
                if self.checker.grass.is_some_and(|grass| !grass.menu_folder().is_dir()) =>
            {
                let hint = Installation::hint_for_part(self.checker.grass, "grass/gui");
                format!("needs GRASS's GUI, which is not installed{hint}")
            }
            (Supplier::Standard, _) if known::is_of_python_2(name) => {
                format!("imports {name}, which only Python 2 has")
            }
            (Supplier::Standard, _) if known::is_in_newest_python(name) => {
                format!("imports {name}, which needs a newer Python than {}", host.version())
            }
            (Supplier::Standard, _) => {
                format!("imports {name}, which Python {} no longer has", host.version())
            }
            _ => {
                let unknown = self
                    .modules
                    .iter()
                    .filter(|one| matches!(one.supplier(), Supplier::Unknown | Supplier::GrassGui));
                let names = unknown.map(|one| one.name()).join(", ");
                format!(
                    "imports {names}, which neither its files nor {host} has; gem does not ask pip for such a name, because the distribution would be a stranger's"
                )
            }
        }
    }
}

fn labels(modules: &[&Module]) -> String {
    let (listed, imported): (Vec<&Module>, Vec<&Module>) =
        modules.iter().partition(|one| one.import.is_none());
    let [listed, imported] = [listed, imported].map(|all| all.into_iter().map(label).join(", "));
    match listed.is_empty() || imported.is_empty() {
        true => listed + &imported,
        false => format!("{listed} and, unless that provides it, {imported}"),
    }
}

fn label(module: &Module) -> String {
    match module.supplier() {
        Supplier::Guess => format!("{} (its distribution's name is a guess)", module.name()),
        _ if module.import.is_none()
            || requirement::name(module.name()) == module.distribution() =>
        {
            module.name().to_owned()
        }
        _ => format!("{} (from {})", module.name(), module.requirement),
    }
}
