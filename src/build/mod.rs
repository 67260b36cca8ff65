//! Turns a package into staged files: a folder laid out like the prefix, outside it.

pub mod cargo;
mod classic;
mod describe;
mod diagnose;
mod finish;
mod log;
mod make;
mod reuse;
mod script;
mod workplace;
mod wrapper;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

pub use finish::{Built, kept_source};

use crate::cache::Cache;
use crate::debian::with_package;
use crate::error::{Doing, Result};
use crate::host::Host;
use crate::host::python::{self, Python};
use crate::host::session::ScratchProject;
use crate::package::{Facts, Files, Flags, Kind, Package, kind};
use crate::report::Reporter;
use crate::{disk, process};

/// A library package that others may build on, and the folder of its crate.
pub struct Library<'a> {
    pub facts: &'a Facts,
    pub folder: PathBuf,
    /// The crate's files, where the folder may hold others too.
    pub files: Option<&'a Files>,
}

impl Library<'_> {
    /// Where in the prefix a library's source is installed.
    pub fn place(facts: &Facts) -> String {
        format!("share/{}", facts.name)
    }
}

/// All that the build of one package may use.
pub struct Builder<'a> {
    pub cache: &'a Cache,
    pub reporter: &'a dyn Reporter,
    pub host: Option<&'a Host>,
    pub python: &'a Python<'a>,
    pub prefix: &'a Path,
    pub project: &'a ScratchProject,
    pub flags: &'a Flags,
    pub libraries: &'a [Library<'a>],
    /// Folders like a prefix that hold the headers and libraries of the packages it depends on.
    pub neighbours: Vec<PathBuf>,
    /// The same for the packages whose tools it calls.
    pub called: Vec<PathBuf>,
    /// The checksums of its neighbours.
    pub upstream: Vec<String>,
    /// Shares the cores among all makes.
    pub jobs: &'a jobserver::Client,
    pub offline: bool,
    /// Build even if the cache has the result.
    pub afresh: bool,
    /// Accept a package of which only some tools build.
    pub tolerant: bool,
}

impl Builder<'_> {
    fn programs(&self, package: &Package) -> Vec<String> {
        match package.kind {
            Kind::Make => make::programs(self, package),
            Kind::Classic => classic::programs(self, package),
            _ => Vec::new(),
        }
    }

    /// Names all that building `package` needs and this machine lacks.
    pub fn missing(&self, package: &Package) -> Vec<String> {
        if package.kind == Kind::Cargo {
            return cargo::missing(package);
        }
        let absent =
            self.programs(package).into_iter().filter(|name| process::find(name).is_none());
        let absent = absent.map(|name| format!("{}, which is not on PATH", with_package(&name)));
        let of_host = make::missing_in_host(self.host).filter(|_| package.kind == Kind::Make);
        absent.chain(of_host).map(|what| format!("{} needs {what}", package.facts.name)).collect()
    }

    /// Builds `package` into the empty folder `stage`.
    pub fn build(&self, package: &Package, stage: &Path) -> Result<Built> {
        let entry = package.kind.compiles().then(|| reuse::Entry::of(self, package));
        let is_cached =
            !self.afresh && entry.as_ref().map_or(Ok(false), |entry| entry.restore(stage))?;
        if is_cached {
            self.reporter.detail(&format!("Took the build of {} from the cache", package.facts));
        } else if self.run(package, stage)? {
            finish::check_promises(package, stage)?;
            entry.inspect(|entry| entry.keep(self.cache, stage));
        }
        if package.described.is_empty() {
            return finish::finish(self, package, package, stage);
        }
        let scratch = self.cache.scratch()?;
        finish::finish(self, package, &wrapper::stage(self, package, stage, scratch.path())?, stage)
    }

    /// Says whether all of the package was built.
    fn run(&self, package: &Package, stage: &Path) -> Result<bool> {
        let outcome = match &package.kind {
            Kind::Cargo => cargo::build(self, package, stage),
            // All of it: cargo refuses a manifest that names a test which is not there.
            Kind::Library => package.files.copy_to(&stage.join(Library::place(&package.facts))),
            Kind::Script(layout) => script::build(self, package, layout, stage),
            Kind::Make => return make::build(self, package, stage),
            Kind::Classic => classic::build(self, package, stage),
            Kind::Prebuilt(folder) => kind::prebuilt_layout(&package.files, folder)
                .into_iter()
                .try_for_each(|(place, file)| {
                    let executable = kind::tool_at(&place).is_some() || disk::is_executable(file);
                    disk::copy(file, &stage.join(place), executable)
                }),
            Kind::Python => stage_python(package, stage),
            Kind::Empty => Ok(()),
        };
        outcome.map(|()| true)
    }

    /// Runs one of a package's tests, with its output in a log.
    pub fn run_test(&self, package: &Package, name: &str, command: Command) -> Result<()> {
        log::Log::start(self, "Testing", &package.facts)?.run(
            name,
            command,
            |_| false,
            |_| Vec::new(),
        )
    }

    fn make_command(&self, folder: &Path) -> Command {
        let words = self.flags.make();
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).current_dir(folder);
        // Failures are explained by the compiler's English words.
        command.env("LC_ALL", "C").env_remove("MAKEFLAGS").env_remove("MFLAGS");
        command
    }

    /// Gives a build the variables that GEM gave it.
    fn export(&self, command: &mut Command, package: &Package, destination: &Path) {
        command
            .env("GEM_EXT_NAME", package.facts.name.as_str())
            .env("GEM_EXT_VERSION", package.facts.version.to_string())
            .env("GEM_C_OPTS", self.flags.options.as_deref().unwrap_or(""))
            .env("GINSTALL_DST", destination);
        if let Some(host) = self.host {
            command
                .env("GEM_GRASS_DIR", &host.gisbase)
                .env("GINSTALL_INC", host.gisbase.join("include"))
                .env("GINSTALL_LIB", host.gisbase.join("lib"));
        }
    }
}

/// A script finds modules in its own folder, so a link there reaches every tool with no setting.
fn stage_python(package: &Package, stage: &Path) -> Result<()> {
    let mut tops = BTreeSet::new();
    for (name, file) in package.files.under(python::MODULES) {
        disk::copy(file, &stage.join(python::MODULES).join(name), disk::is_executable(file))?;
        // Distributions share a folder that has no `__init__.py`, so each links only its own part.
        let is_own = |folder: &&str| {
            folder.contains('.')
                || package.files.has(&format!("{}/{folder}/__init__.py", python::MODULES))
        };
        tops.insert(
            name.match_indices('/').map(|(at, _)| &name[..at]).find(is_own).unwrap_or(name),
        );
    }
    for top in tops {
        let link = stage.join("scripts").join(top);
        disk::make_parent(&link)?;
        let target = format!("{}{}/{top}", "../".repeat(top.split('/').count()), python::MODULES);
        std::os::unix::fs::symlink(target, &link).doing("write", &link)?;
    }
    Ok(())
}
