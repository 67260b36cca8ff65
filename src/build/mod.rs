//! Turns a package into staged files: a folder laid out like the prefix, outside it.

pub mod cargo;
mod finish;
mod log;

use std::path::{Path, PathBuf};
use std::process::Command;

pub use finish::Built;
use serde::{Deserialize, Serialize};

use crate::cache::Cache;
use crate::disk;
use crate::error::Result;
use crate::host::Host;
use crate::host::session::ScratchProject;
use crate::package::{Facts, Kind, Package, kind};
use crate::report::Reporter;

/// GEM's build flags.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[command(next_help_heading = "Build options")]
#[serde(default)]
pub struct Flags {
    /// Install the package's folder of binaries NAME and build nothing
    #[arg(short, long, value_name = "NAME")]
    pub binary: Option<String>,
    /// Options for the C compiler and linker
    #[arg(short, long, value_name = "OPTIONS", allow_hyphen_values = true)]
    pub options: Option<String>,
    /// Do not run the configure script
    #[arg(short, long)]
    pub skip_config: bool,
    /// Options for the configure script
    #[arg(short = 'x', long, value_name = "OPTIONS", allow_hyphen_values = true)]
    pub config_opts: Option<String>,
    /// The command to run in place of configure
    #[arg(short = 'C', long, value_name = "COMMAND")]
    pub config_cmd: Option<String>,
    /// The command to run in place of make
    #[arg(short, long, value_name = "COMMAND")]
    pub make_cmd: Option<String>,
}

impl Flags {
    /// The given flags that no builder of these kinds uses.
    pub fn unused(&self, kinds: &[&Kind]) -> Vec<&'static str> {
        let compiles = kinds.contains(&&Kind::Cargo);
        let flags = [
            ("--options", self.options.is_some() && !compiles),
            ("--skip-config", self.skip_config),
            ("--config-opts", self.config_opts.is_some()),
            ("--config-cmd", self.config_cmd.is_some()),
            ("--make-cmd", self.make_cmd.is_some()),
        ];
        flags.into_iter().filter(|(_, unused)| *unused).map(|(flag, _)| flag).collect()
    }
}

/// A library package that others may build on, and the folder of its crate.
pub struct Library<'a> {
    pub facts: &'a Facts,
    pub folder: PathBuf,
}

impl Library<'_> {
    /// Where in the prefix a library's source is installed.
    pub fn place(facts: &Facts) -> String {
        format!("share/{}", facts.name)
    }
}

pub struct Builder<'a> {
    pub cache: &'a Cache,
    pub reporter: &'a dyn Reporter,
    pub host: Option<&'a Host>,
    pub prefix: &'a Path,
    pub project: &'a ScratchProject,
    pub flags: &'a Flags,
    pub libraries: &'a [Library<'a>],
    pub offline: bool,
}

impl Builder<'_> {
    /// Names the programs that building `package` needs and this machine lacks.
    pub fn missing(&self, package: &Package) -> Vec<String> {
        match package.kind {
            Kind::Cargo => cargo::missing(package),
            _ => Vec::new(),
        }
    }

    /// Builds `package` into the empty folder `stage`.
    pub fn build(&self, package: &Package, stage: &Path) -> Result<Built> {
        match &package.kind {
            Kind::Cargo => cargo::build(self, package, stage)?,
            Kind::Library => {
                cargo::stage_library(package, &stage.join(Library::place(&package.facts)))?
            }
            Kind::Prebuilt(folder) => {
                for (place, file) in kind::prebuilt_layout(&package.files, folder) {
                    let executable = kind::tool_at(&place).is_some() || disk::is_executable(file);
                    disk::copy(file, &stage.join(place), executable)?;
                }
            }
            Kind::Empty => {}
        }
        finish::finish(self, package, stage)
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

    /// Gives a build the variables that GEM gave it.
    fn export(&self, command: &mut Command, package: &Package, destination: &Path) {
        command
            .env("GEM_EXT_NAME", package.facts.name.as_str())
            .env("GEM_EXT_VERSION", package.facts.version.to_string())
            .env("GEM_C_OPTS", self.flags.options.as_deref().unwrap_or(""))
            .env("GINSTALL_DST", destination);
        if let Some(host) = self.host {
            command
                .env("GINSTALL_INC", host.gisbase.join("include"))
                .env("GINSTALL_LIB", host.gisbase.join("lib"));
        }
    }
}
