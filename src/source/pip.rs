//! Python distributions as packages. pip unpacks each into a scratch folder and never sees the
//! prefix, so they are recorded, shared and removed like any other package.

use std::fs;
use std::path::Path;
use std::process::Command;

use semver::Version;
use serde_json::Value;

use super::{Obtained, Sources};
use crate::error::{Doing, Error, Result};
use crate::host::python::{MODULES, Python};
use crate::package::needs::distribution;
use crate::package::{Files, Kind, Origin, Package, PackageName, version};
use crate::{disk, process};

/// The package that holds a requirement's distribution.
pub fn package_name(requirement: &str) -> Result<PackageName> {
    PackageName::parse(&format!("python-{}", distribution(requirement))).map_err(Error::new)
}

pub struct Pip<'a, 's> {
    pub sources: &'a Sources<'s>,
    pub python: &'a Python<'a>,
    pub prefix: &'a Path,
}

impl Pip<'_, '_> {
    /// The exact distributions that `requirements` need beyond what Python has already. Asking
    /// first keeps a second numpy from hiding the one that GRASS's other modules were built for.
    pub fn resolve(&self, requirements: &[&str]) -> Result<Vec<String>> {
        let scratch = self.sources.cache.scratch()?;
        let report = scratch.path().join("report.json");
        let mut command = self.install();
        command.args(["--dry-run", "--report"]).arg(&report).arg("--").args(requirements);
        self.run(&format!("Resolving {}", requirements.join(", ")), command)?;
        let report: Value = serde_json::from_slice(&fs::read(&report).doing("read", &report)?)
            .map_err(|cause| Error::new(format!("pip's report is not JSON: {cause}")))?;
        let exact = |item: &Value| {
            let name = item["metadata"]["name"].as_str()?;
            Some(match item["is_direct"].as_bool() {
                Some(true) => format!("{name} @ {}", item["download_info"]["url"].as_str()?),
                _ => format!("{name}=={}", item["metadata"]["version"].as_str()?),
            })
        };
        Ok(report["install"].as_array().into_iter().flatten().filter_map(exact).collect())
    }

    /// One distribution, without those that it needs.
    pub fn obtain(&self, requirement: &str) -> Result<Obtained> {
        let scratch = self.sources.cache.scratch()?;
        let (root, modules) = (scratch.path().to_owned(), scratch.path().join(MODULES));
        let mut command = self.install();
        command.args(["--no-deps", "--no-compile", "--no-user", "--target"]).arg(&modules);
        command.args(["--", requirement]);
        self.run(&format!("Downloading {requirement}"), command)?;
        disk::remove(&modules.join("bin"))?;
        let name = package_name(requirement)?;
        disk::write(&root.join("name"), name.as_str(), false)?;
        let mut package = Package::read(root.clone(), Files::list(&root)?, name.as_str())?;
        package.kind = Kind::Python;
        package.facts.description =
            format!("The Python distribution {}", distribution(requirement));
        package.facts.version = release(requirement).unwrap_or(package.facts.version);
        let origin = Origin::Pip { requirement: requirement.to_owned() };
        Ok(Obtained { package, origin, left_out: Vec::new(), scratch: Some(scratch.into()) })
    }

    fn install(&self) -> Command {
        let mut command = self.python.command(self.prefix);
        command.args(["-m", "pip", "install", "--disable-pip-version-check", "--no-input"]);
        command.args(self.sources.offline.then_some("--no-index"));
        command
    }

    fn run(&self, title: &str, command: Command) -> Result<()> {
        let progress = self.sources.reporter.begin(title, None);
        let mut said = process::Tail::default();
        let status = process::stream(command, |line| {
            self.sources.reporter.detail(line);
            progress.status(line);
            said.push(line);
        })?;
        if status.success() {
            Ok(())
        } else if said.lines().iter().any(|line| line.contains("No module named pip")) {
            let python = &self.python.interpreter;
            Err(Error::new(format!(
                "GRASS's Python, {python}, has no pip (Debian package python3-pip)"
            )))
        } else {
            Err(Error::new(format!("pip {}", process::ending(status))).because_all(said.last(8)))
        }
    }
}

/// The first three numbers of the version in `name==version`.
fn release(requirement: &str) -> Option<Version> {
    let numbers =
        requirement.split_once("==")?.1.split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
    let numbers: Vec<&str> = numbers.split('.').filter(|part| !part.is_empty()).take(3).collect();
    version::parse(&numbers.join(".")).ok()
}
