//! Calling GRASS's tools and addons.
//!
//! [`Tools`] holds what calls share, and starts a [`Call`]. A call is checked against the tool's
//! [`Interface`] and then gives an [`Outcome`]. Arguments never pass through a shell.
//!
#![doc = example_that_needs_grass!("r.mapcalc 'dem = col()'")]
//! use grass_kit::tools::Tools;
//!
//! let tools = Tools::new().overwrite(true);
//! tools.call("r.slope.aspect").set("elevation", "dem").set("slope", "slope").run()?;
//! let figures = tools.parse("r.univar map=slope -g")?.run()?.key_values();
//! assert_eq!(figures["mean"], "45");
//! # Ok::<(), grass_kit::Error>(())
//! ```

mod call;
mod check;
mod interface;
mod line;
mod memory;
mod outcome;
mod project;
mod value;

use std::collections::{BTreeMap, HashMap};
use std::env;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};

use tempfile::TempDir;

pub use self::call::Call;
pub use self::interface::{Flag, Interface, Kind, Parameter};
pub use self::outcome::{Failure, Outcome};
pub use self::value::Value;
use crate::Result;
use crate::database::Region;
use crate::message::Verbosity;

/// The tools on `PATH`, and the settings to run them with.
///
/// Clones share the interfaces read so far, and have settings of their own. No setting touches
/// this process's environment.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Tools {
    /// Changes to the inherited environment. `None` removes a variable.
    variables: BTreeMap<OsString, Option<OsString>>,
    /// By program, since one name can mean another tool under another `PATH`.
    interfaces: Arc<Mutex<HashMap<PathBuf, Arc<Interface>>>>,
    /// The same for those that earlier processes read.
    recalled: Arc<Mutex<HashMap<PathBuf, Arc<Interface>>>>,
    project: Option<Arc<TempDir>>,
}

impl Tools {
    /// The tools of the session that this process runs in.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether tools may replace maps and files. GRASS lets the session variable `OVERWRITE`
    /// allow it regardless.
    pub fn overwrite(self, allowed: bool) -> Self {
        self.env("GRASS_OVERWRITE", if allowed { "1" } else { "0" })
    }

    /// How much goes to [`Outcome::stderr`]. Errors and warnings always do, to explain a failure.
    pub fn verbosity(self, verbosity: Verbosity) -> Self {
        let level = match verbosity {
            Verbosity::Silent | Verbosity::Errors | Verbosity::Quiet => "0",
            Verbosity::Brief => "1",
            Verbosity::Normal => "2",
            Verbosity::Verbose => "3",
        };
        self.env("GRASS_VERBOSE", level)
    }

    /// Has tools work in `region`, in place of the mapset's.
    pub fn region(self, region: &Region) -> Self {
        self.env("GRASS_REGION", region.variable())
    }

    /// Has tools work in a region that `g.region save=` made. A call of g.region then changes
    /// that one, and not the mapset's.
    pub fn saved_region(self, name: &str) -> Self {
        self.env_remove("GRASS_REGION").env("WIND_OVERRIDE", name)
    }

    /// Sets an environment variable for the tools. `PATH` also decides where they are found.
    pub fn env(mut self, key: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> Self {
        self.variables.insert(key.as_ref().into(), Some(value.as_ref().into()));
        self
    }

    /// Hides an environment variable from the tools.
    pub fn env_remove(mut self, key: impl AsRef<OsStr>) -> Self {
        self.variables.insert(key.as_ref().into(), None);
        self
    }

    /// What a tool takes. The tool is asked only once.
    pub fn interface(&self, name: &str) -> Result<Arc<Interface>> {
        self.call(name).interface()
    }

    /// Starts a call of the tool `name`, which is a name on `PATH` and never a path.
    pub fn call(&self, name: &str) -> Call {
        Call::new(self.clone(), name.to_owned(), self.find(name))
    }

    /// Starts a call of the tool in a file, which need not be on `PATH`.
    pub fn call_program(&self, file: &Path) -> Call {
        let name = file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Call::new(self.clone(), name, std::path::absolute(file).ok())
    }

    /// Starts a call of one of GRASS's compiled tools, whatever shadows it on `PATH`. It is quiet
    /// and unchecked, since this library fixes its keys.
    #[cfg(any(feature = "raster", feature = "vector"))]
    pub(crate) fn call_core(self, name: &str) -> Option<Call> {
        let file = Path::new(&self.variable("GISBASE")?).join("bin").join(name);
        file.is_file().then(|| self.verbosity(Verbosity::Quiet).call_program(&file).unchecked())
    }

    fn variable(&self, key: &str) -> Option<OsString> {
        self.variables.get(OsStr::new(key)).cloned().unwrap_or_else(|| env::var_os(key))
    }

    fn find(&self, name: &str) -> Option<PathBuf> {
        if name.contains(std::path::is_separator) {
            return None;
        }
        let folders = self.variable("PATH")?;
        let mut files = env::split_paths(&folders).map(|folder| folder.join(name));
        std::path::absolute(files.find(|file| is_program(file))?).ok()
    }

    fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        // At a terminal, a tool that is given no arguments may open its dialog.
        command.stdin(Stdio::null()).env("GRASS_MESSAGE_FORMAT", "plain");
        for (key, value) in &self.variables {
            match value {
                Some(value) => command.env(key, value),
                None => command.env_remove(key),
            };
        }
        command
    }

    /// An interface that can be had without starting the tool. It may be out of date.
    fn at_hand(&self, program: &Path) -> Option<Arc<Interface>> {
        let fresh = self.interfaces.lock().ok()?.get(program).cloned();
        let mut recalled = self.recalled.lock().ok()?;
        fresh.or_else(|| recalled.get(program).cloned()).or_else(|| {
            let interface = Arc::new(self.recall(program)?);
            recalled.insert(program.to_owned(), Arc::clone(&interface));
            Some(interface)
        })
    }

    fn describe(&self, name: &str, program: &Path) -> Result<Arc<Interface>> {
        let known = || self.interfaces.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(interface) = known().get(program) {
            return Ok(Arc::clone(interface));
        }
        // The lock is not held meanwhile, so that a slow tool delays no other.
        let output = self.command(program).arg("--interface-description").output();
        let description = Outcome::of(name, output)?;
        let interface = Interface::parse(description.bytes())
            .map_err(|why| format!("Cannot read the interface of <{name}>: {why}"))?;
        self.remember(program, description.bytes());
        Ok(Arc::clone(known().entry(program.to_owned()).or_insert(Arc::new(interface))))
    }
}

fn is_program(file: &Path) -> bool {
    file.metadata().is_ok_and(|about| {
        #[cfg(unix)]
        if std::os::unix::fs::MetadataExt::mode(&about) & 0o111 == 0 {
            return false;
        }
        about.is_file()
    })
}
