//! Python distributions as packages. pip unpacks each into a scratch folder and never sees the
//! prefix, so they are recorded, shared and removed like any other package.

use std::fs;
use std::path::Path;
use std::process::Command;

use semver::Version;
use serde_json::Value;

use crate::error::{Error, IoContext, Result, bail};
use crate::fetch::{FetchedPackage, Fetcher};
use crate::grass::Python;
use crate::grass::interpreter::MODULES;
use crate::package::needs::distribution;
use crate::package::{Files, Kind, Origin, Package, PackageName, version};
use crate::sys::{disk, process};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum PipError {
    #[error("GRASS's Python, {0}, has no pip (Debian package python3-pip)")]
    NotInstalled(String),
    #[error("pip {0}")]
    Failed(String),
    #[error("pip's report is not JSON: {0}")]
    InvalidReport(serde_json::Error),
}

/// The package that holds a requirement's distribution.
pub fn package_name(requirement: &str) -> Result<PackageName> {
    Ok(PackageName::parse(&format!("python-{}", distribution(requirement)))?)
}

pub struct Pip<'a> {
    pub fetcher: &'a Fetcher<'a>,
    pub python: &'a Python<'a>,
    pub prefix: &'a Path,
}

impl Pip<'_> {
    /// The exact distributions that `requirements` need beyond what Python has already. Asking
    /// first keeps a second numpy from hiding the one that GRASS's other modules were built for.
    pub fn resolve(&self, requirements: &[&str]) -> Result<Vec<String>> {
        let scratch = self.fetcher.cache.scratch()?;
        let report = scratch.path().join("report.json");
        let mut command = self.install();
        command.args(["--dry-run", "--report"]).arg(&report).arg("--").args(requirements);
        self.run(&format!("Resolving {}", requirements.join(", ")), command)?;
        let report: Value = serde_json::from_slice(&fs::read(&report).failed_to("read", &report)?)
            .map_err(PipError::InvalidReport)?;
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
    pub fn fetch(&self, requirement: &str) -> Result<FetchedPackage> {
        let scratch = self.fetcher.cache.scratch()?;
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
        package.meta.description = format!("The Python distribution {}", distribution(requirement));
        package.meta.version = release(requirement).unwrap_or(package.meta.version);
        let origin = Origin::Pip { requirement: requirement.to_owned() };
        Ok(FetchedPackage::new(package, origin, Some(scratch)))
    }

    fn install(&self) -> Command {
        let mut command = self.python.command(self.prefix);
        command.args(["-m", "pip", "install", "--disable-pip-version-check", "--no-input"]);
        command.args(self.fetcher.offline.then_some("--no-index"));
        command
    }

    fn run(&self, title: &str, command: Command) -> Result<()> {
        let progress = self.fetcher.reporter.begin(title, None);
        let mut output = process::Tail::default();
        let status = process::stream(command, |line| {
            self.fetcher.reporter.detail(line);
            progress.status(line);
            output.push(line);
        })?;
        if status.success() {
            Ok(())
        } else if output.lines().iter().any(|line| line.contains("No module named pip")) {
            bail!(PipError::NotInstalled(self.python.interpreter.clone()))
        } else {
            Err(Error::from(PipError::Failed(process::ending(status))).details(output.last(8)))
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
