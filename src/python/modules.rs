//! Finds out which Python modules packages lack, and gets them with pip.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;
use std::time::Duration;

use itertools::Itertools;

use super::pip::{self, Pip};
use crate::catalog::{Release, Releases};
use crate::error::{Error, Result};
use crate::fetch::{FetchedPackage, Fetcher};
use crate::grass::Python;
use crate::package::{Metadata, Module, PackageName, script};
use crate::report::redact;
use crate::sys::process;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{0} {1}")]
struct PythonFailed(String, String);

pub struct Modules<'a> {
    pub fetcher: &'a Fetcher<'a>,
    pub python: Python<'a>,
    pub prefix: &'a Path,
}

/// The modules that one package needs and GRASS's Python lacks.
pub struct MissingModules {
    pub package: PackageName,
    modules: Vec<Module>,
}

/// The distributions that give a package its missing modules.
#[derive(Default)]
pub struct Distributions {
    pub releases: Releases,
    /// Pairs of a package and one that it uses.
    pub uses: Vec<(PackageName, PackageName)>,
}

impl Modules<'_> {
    /// Asks Python once about all of the packages.
    pub fn missing(&self, packages: &[&Metadata]) -> Result<Vec<MissingModules>> {
        let all: BTreeSet<&Module> = packages.iter().flat_map(|meta| &meta.python).collect();
        if all.is_empty() {
            return Ok(Vec::new());
        }
        let mut command = self.python.command(self.prefix);
        command.args(["-c", include_str!("find_modules.py")]);
        command.args(all.iter().map(|module| match &module.import {
            Some(name) => format!("import {name}"),
            None => module.requirement.clone(),
        }));
        let output = process::capture(&mut command, Duration::from_secs(60))?;
        if !output.status.success() {
            let failed =
                PythonFailed(self.python.interpreter.clone(), process::ending(output.status));
            return Err(Error::from(failed).details(process::last_lines(&output.stderr, 1)));
        }
        // The script prints the numbers of the modules that it does not find.
        let printed = String::from_utf8_lossy(&output.stdout);
        let absent =
            printed.split_whitespace().filter_map(|number| all.iter().nth(number.parse().ok()?));
        let absent: BTreeSet<&Module> = absent.copied().collect();
        let of_package = |meta: &&Metadata| {
            let modules: Vec<Module> =
                meta.python.iter().filter(|one| absent.contains(one)).cloned().collect();
            (!modules.is_empty()).then(|| MissingModules { package: meta.name.clone(), modules })
        };
        Ok(packages.iter().filter_map(of_package).collect())
    }

    /// Says what a package lacks, and which command installs that.
    pub fn explain(&self, MissingModules { package, modules }: &MissingModules) -> String {
        let (withdrawn, wanted): (Vec<&Module>, Vec<&Module>) =
            modules.iter().partition(|one| one.requirement.is_empty());
        let names = |modules: &[&Module]| {
            let mut names =
                modules.iter().map(|one| one.import.as_deref().unwrap_or(&one.requirement));
            names.join(", ")
        };
        let mut parts = Vec::new();
        if !withdrawn.is_empty() {
            let names = names(&withdrawn);
            parts.push(format!(
                "{package} will not start: it imports {names}, which GRASS's Python no longer has"
            ));
        }
        if !wanted.is_empty() {
            let (names, python) =
                (names(&wanted), self.python.interpreter.replace("/usr/bin/env ", ""));
            let words = shlex::try_join(wanted.iter().map(|one| one.requirement.as_str()))
                .unwrap_or_default();
            parts.push(format!(
                "{package} needs what GRASS's Python lacks: {names}\n  `gem install` with \
                 --with-python-deps puts that in the prefix; or run: {python} -m pip install {words}"
            ));
        }
        redact::text(&parts.join("\n  "))
    }

    /// Has pip resolve and download what one package lacks. `is_known` says which distributions
    /// have been downloaded for another package already.
    pub fn supply(
        &self,
        missing: &MissingModules,
        is_known: impl Fn(&PackageName) -> bool,
    ) -> Result<Distributions> {
        let requirements = missing.modules.iter().map(|module| module.requirement.as_str());
        let requirements: Vec<&str> = requirements.filter(|text| !text.is_empty()).collect();
        let asked: Vec<PackageName> =
            requirements.iter().copied().map(pip::package_name).collect::<Result<_>>()?;
        let mut found = Distributions::default();
        for exact in
            if asked.is_empty() { Vec::new() } else { self.pip().resolve(&requirements)? }
        {
            let name = pip::package_name(&exact)?;
            if !is_known(&name) {
                found.releases.push(Release::of(self.fetch(&exact)?));
            }
            // pip's report does not say which distribution needs which. So each one that was asked
            // for is taken to use all that came along.
            let users = asked.iter().filter(|_| !asked.contains(&name)).chain([&missing.package]);
            found.uses.extend(users.map(|user| (user.clone(), name.clone())));
        }
        Ok(found)
    }

    /// One exact distribution, as a package.
    pub fn fetch(&self, requirement: &str) -> Result<FetchedPackage> {
        self.pip().fetch(requirement)
    }

    /// Whether a package of this name holds a distribution.
    pub fn is_distribution(name: &PackageName) -> bool {
        name.as_str().starts_with("python-")
    }

    /// The packages that would hold the modules which `meta` needs.
    pub fn package_names(meta: &Metadata) -> impl Iterator<Item = PackageName> {
        meta.python.iter().filter_map(|module| pip::package_name(&module.requirement).ok())
    }

    /// Drops the needs that the `files` of other addons meet. Some addons import another addon's
    /// library, and pip must not be asked for that.
    pub fn drop_provided<'f>(meta: &mut Metadata, files: impl Iterator<Item = &'f str>) {
        let provided: HashSet<&str> =
            files.filter(|file| file.ends_with(".py")).map(script::tool_name).collect();
        meta.python
            .retain(|module| module.import.as_deref().is_none_or(|name| !provided.contains(name)));
    }

    fn pip(&self) -> Pip<'_> {
        Pip { fetcher: self.fetcher, python: &self.python, prefix: self.prefix }
    }
}
