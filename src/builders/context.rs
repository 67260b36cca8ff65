//! All that the build of one package may use.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use tempfile::TempDir;

use crate::error::Result;
use crate::grass::header::HeaderReader;
use crate::grass::{Installation, ScratchProject};
use crate::package::python::Environment;
use crate::package::{Files, Flags, Metadata, Package};
use crate::report::Reporter;
use crate::sys::{Cache, process};

/// What is the same for all builds of one command.
pub struct BuildEnvironment<'a> {
    pub cache: &'a Cache,
    pub reporter: &'a dyn Reporter,
    pub grass: Option<&'a Installation>,

    pub prefix: &'a Path,
    pub offline: bool,
    /// Build even if the cache has the result.
    pub ignore_cache: bool,
    /// Accept a toolset of which only some folders build.
    pub force: bool,
    /// Holds the staged files of all packages, and goes away when this value is dropped.
    pub scratch: TempDir,
    pub project: OnceLock<Result<ScratchProject>>,
    pub headers: HeaderReader,
    /// Shares the cores among all runs of make.
    pub jobs: jobserver::Client,
}

impl BuildEnvironment<'_> {
    pub fn project(&self) -> Result<&ScratchProject> {
        let create = || ScratchProject::create(&self.scratch.path().join("project"));
        self.project.get_or_init(create).as_ref().map_err(Clone::clone)
    }
}

/// A library package that others may build on, and the folder of its crate.
pub struct Library<'a> {
    pub meta: &'a Metadata,
    pub folder: PathBuf,
    /// The crate's files, where the folder may hold others too.
    pub files: Option<&'a Files>,
}

pub struct BuildContext<'a> {
    pub environment: &'a BuildEnvironment<'a>,
    pub package: &'a Package,
    /// The folder that the build fills. It is laid out like the prefix.
    pub stage: &'a Path,
    pub flags: &'a Flags,
    pub environments: &'a [Environment],
    /// The folders of its Python environment for this session.
    pub modules: &'a [PathBuf],
    pub libraries: &'a [Library<'a>],
    /// Folders like a prefix that hold the packages which this one declares a need of.
    pub dependency_prefixes: Vec<PathBuf>,
    /// Those of them that are not the prefix, and stay where they are.
    pub site_prefixes: Vec<PathBuf>,
    pub dependency_checksums: Vec<String>,
    /// Folders like a prefix that hold the packages whose tools it calls.
    pub called: Vec<PathBuf>,
}

impl<'a> std::ops::Deref for BuildContext<'a> {
    type Target = BuildEnvironment<'a>;

    fn deref(&self) -> &Self::Target {
        self.environment
    }
}

impl BuildContext<'_> {
    /// A program on `PATH`, or else in GRASS's conda environment.
    pub fn find_program(&self, name: &str) -> Option<PathBuf> {
        self.grass.map_or_else(|| process::find(name), |grass| grass.build_settings().find(name))
    }

    /// The `PATH` of a build, which finds those programs.
    pub fn search_path(&self, first: Option<PathBuf>) -> OsString {
        let mut path = process::prepended("PATH", first);
        let conda = self.grass.and_then(|grass| grass.build_settings().conda_programs.as_ref());
        conda.iter().for_each(|folder| path.extend([":".as_ref(), folder.as_os_str()]));
        path
    }

    pub fn make_command(&self, folder: &Path) -> Command {
        let words = self.flags.make();
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).current_dir(folder);
        // Failures are explained by the compiler's English words.
        command.env("LC_ALL", "C").env_remove("MAKEFLAGS").env_remove("MFLAGS");
        command
    }

    /// Gives a build the variables that GEM gave it.
    pub fn export(&self, command: &mut Command, destination: &Path) {
        command
            .env("GEM_EXT_NAME", self.package.meta.name.as_str())
            .env("GEM_EXT_VERSION", self.package.meta.version.to_string())
            .env("GEM_C_OPTS", self.flags.options.as_deref().unwrap_or(""))
            .env("GINSTALL_DST", destination);
        if let Some(grass) = self.grass {
            command
                .env("GEM_GRASS_DIR", &grass.gisbase)
                .env("GINSTALL_INC", grass.include_folder())
                .env("GINSTALL_LIB", grass.library_folder());
        }
    }
}
