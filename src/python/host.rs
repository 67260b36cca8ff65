//! What the session's Python is, and what it has.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use itertools::Itertools;
use pep508_rs::MarkerEnvironment;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::grass::Python;
use crate::package::python::{Environment, requirement};
use crate::sys::{Cache, disk, hash, os, process};

const DESCRIBE: &str = include_str!("describe.py");

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("the session's Python, {0}, {1}")]
#[diagnostic(help("GRASS_PYTHON chooses another Python"))]
struct PythonFailed(PathBuf, String);

#[derive(Serialize, Deserialize)]
pub struct Host {
    pub executable: PathBuf,
    pub prefix: String,
    pub base_prefix: String,
    pub markers: MarkerEnvironment,
    pub distributions: Vec<HostDistribution>,
    /// The endings of a module's file.
    suffixes: Vec<String>,
    path: Vec<PathBuf>,
    user_site: Option<PathBuf>,
    /// The modules that no folder has.
    other_modules: Vec<String>,
    /// The state of the folders when Python was asked.
    #[serde(default)]
    tag: String,
}

#[derive(Serialize, Deserialize)]
pub struct HostDistribution {
    pub name: String,
    pub version: String,
    pub requires: Vec<String>,
    pub modules: Vec<String>,
    /// It did not come from an index, so a distribution of that name there may be a stranger's.
    pub is_local: bool,
}

fn change_tag(path: &Path) -> String {
    fs::metadata(path).map(|file| os::change_tag(&file)).unwrap_or_default()
}

impl Host {
    /// Asking Python takes several times as long as an install, so its answer is cached until
    /// one of its folders changes.
    pub fn find(python: &Python, cache: &Cache) -> Result<Self> {
        let file = cache_name(python).map(|name| cache.path(name));
        let cached = file
            .as_ref()
            .and_then(|file| serde_json::from_slice::<Self>(&fs::read(file).ok()?).ok());
        if let Some(host) = cached.filter(|host| host.tag == host.folder_tag()) {
            return Ok(host);
        }
        let failed = |why| Error::from(PythonFailed(python.program.clone(), why));
        if process::find(&python.program.to_string_lossy()).is_none() {
            return Err(failed("is not a program that can be run".to_owned()));
        }
        let output = process::capture(&mut python.run(DESCRIBE), Duration::from_secs(120))?;
        if !output.status.success() {
            return Err(failed(process::ending(output.status))
                .details(process::last_lines(&output.stderr, 1)));
        }
        let answer = process::last_lines(&output.stdout, 1).concat();
        let mut host: Self =
            serde_json::from_str(&answer).map_err(|_| failed("is not Python 3".to_owned()))?;
        host.distributions.iter_mut().for_each(|one| one.name = requirement::name(&one.name));
        host.distributions =
            host.distributions.into_iter().unique_by(|one| one.name.clone()).collect();
        host.distributions.sort_by(|one, other| one.name.cmp(&other.name));
        host.tag = host.folder_tag();
        if let (Some(file), Ok(text)) = (file, serde_json::to_vec(&host)) {
            let _ = disk::write_atomically(&file, &text);
        }
        Ok(host)
    }

    fn folder_tag(&self) -> String {
        hash::parts(self.path.iter().chain(&self.user_site).map(|folder| change_tag(folder)))
    }

    /// A text that is the same for Pythons of one version that have the same distributions.
    pub fn fingerprint(&self) -> String {
        let installed =
            self.distributions.iter().map(|one| format!("{} {}", one.name, one.version));
        hash::parts([self.abi().to_owned()].into_iter().chain(installed))
    }

    /// Such as `3.11`.
    pub fn version(&self) -> String {
        self.markers.python_version().to_string()
    }

    pub fn minor_version(&self) -> u32 {
        self.markers.python_version().release().get(1).map_or(0, |minor| *minor as u32)
    }

    pub fn abi(&self) -> &str {
        self.suffixes.first().map_or("", String::as_str)
    }

    pub fn distribution(&self, name: &str) -> Option<&HostDistribution> {
        self.distributions.iter().find(|one| one.name == name)
    }

    pub fn provider_of(&self, module: &str) -> Option<&HostDistribution> {
        self.distributions.iter().find(|one| one.modules.iter().any(|name| name == module))
    }

    pub fn has_module(&self, module: &str) -> bool {
        // Debian leaves only the compiled half of tkinter to another package.
        let module = if module == "tkinter" { "_tkinter" } else { module };
        self.other_modules.iter().any(|name| name == module)
            || self.path.iter().any(|folder| self.find_in(folder, module).is_some())
    }

    /// The file or folder of a module within one folder of the search path.
    pub fn find_in(&self, folder: &Path, module: &str) -> Option<PathBuf> {
        let name = module.replace('.', "/");
        let mut files = self.suffixes.iter().map(|suffix| folder.join(format!("{name}{suffix}")));
        Some(folder.join(&name))
            .filter(|path| path.is_dir())
            .or_else(|| files.find(|path| path.is_file()))
    }

    /// Whether one of a distribution's compiled files imports from one of `modules`. Its metadata
    /// cannot tell, because Debian takes the requirements out.
    pub fn is_compiled_for(&self, distribution: &HostDistribution, modules: &[&str]) -> bool {
        let place =
            |module: &String| self.path.iter().find_map(|folder| self.find_in(folder, module));
        let files =
            distribution.modules.iter().filter_map(place).flat_map(walkdir::WalkDir::new).flatten();
        let mut compiled = files.filter(|file| is_compiled(file.path()));
        compiled.any(|file| {
            modules
                .iter()
                .any(|module| disk::contains(file.path(), format!("\0{module}.").as_bytes()))
        })
    }

    pub fn has_compiled_files(&self, distribution: &HostDistribution) -> bool {
        let place =
            |module: &String| self.path.iter().find_map(|folder| self.find_in(folder, module));
        let mut files =
            distribution.modules.iter().filter_map(place).flat_map(walkdir::WalkDir::new).flatten();
        files.any(|file| is_compiled(file.path()))
    }

    /// Whether the environment was made for this very Python.
    pub fn owns(&self, environment: &Environment) -> bool {
        environment.abi == self.abi() && environment.prefix == self.prefix
    }

    /// The environment that an addon loads in this Python. `sitecustomize.py` chooses likewise.
    pub fn environment<'e>(&self, all: &'e [Environment]) -> Option<&'e Environment> {
        let can_borrow = |one: &&Environment| one.abi == self.abi() && one.replaces.is_empty();
        all.iter().find(|one| self.owns(one)).or_else(|| all.iter().find(can_borrow))
    }
}

impl std::fmt::Display for Host {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Python {} ({})", self.version(), self.executable.display())
    }
}

fn is_compiled(file: &Path) -> bool {
    file.extension().is_some_and(|ending| ending == "so" || ending == "pyd")
}

/// A script, such as pyenv's, may start another Python each time, so it gets no name.
fn cache_name(python: &Python) -> Option<String> {
    let program = std::path::absolute(process::find(python.program.to_str()?)?).ok()?;
    let settings = program.parent()?.with_file_name("pyvenv.cfg");
    let is_for_python =
        |name: &OsStr| name == "HOME" || name.to_string_lossy().starts_with("PYTHON");
    let variables: Vec<_> =
        env::vars_os().filter(|(name, _)| is_for_python(name)).sorted().collect();
    let state =
        format!("{program:?} {} {} {variables:?}", change_tag(&program), change_tag(&settings));
    let name = format!("python/host-{}.json", &hash::parts([DESCRIBE, &state])[..24]);
    (!disk::starts_with(&program, b"#!")).then_some(name)
}
