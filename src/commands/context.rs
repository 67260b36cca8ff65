//! What every command works with: one prefix, one GRASS or none, and one cache.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use etcetera::BaseStrategy;

use crate::builders::BuildEnvironment;
use crate::catalog::{SourceOptions, Sources};
use crate::error::{Error, IoContext, Result};
use crate::fetch::{FetchedPackage, Fetcher, spec};
use crate::grass::discovery::{self, FoundBy};
use crate::grass::views::Views;
use crate::grass::{Installation, Prober, Python, installation};
use crate::package::python::Environment;
use crate::package::{Metadata, Record, Tool};
use crate::python::{Checker, Host, Pip, trial};
use crate::report::Reporter;
use crate::store::{Installed, Store};
use crate::sys::cache::user_folders;
use crate::sys::{Cache, parallel};

/// The options that every command takes and that change what it does.
#[derive(Debug, Clone, Copy, Default)]
pub struct Mode {
    pub dry_run: bool,
    pub force: bool,
    pub offline: bool,
    pub verbose: bool,
}

pub struct Context<'a> {
    pub prefix: PathBuf,
    /// The prefix came from `--prefix`, so suggested commands must repeat that option.
    pub prefix_was_given: bool,
    pub grass: Option<Installation>,
    pub(super) found_by: FoundBy,
    pub mode: Mode,
    pub reporter: &'a dyn Reporter,
    pub(super) fetcher: Fetcher<'a>,
    host: OnceLock<Result<Host>>,
}

/// What a change starts from.
pub(super) struct State<'a> {
    pub context: &'a Context<'a>,
    pub installed: Installed,
    pub sources: Sources<'a>,
}

impl<'a> Context<'a> {
    pub fn new(
        prefix: Option<&Path>,
        installation: Option<&Path>,
        mode: Mode,
        reporter: &'a dyn Reporter,
    ) -> Result<Self> {
        let without_grass = || Ok::<_, Error>(user_folders()?.data_dir().join("grass-gem"));
        // A search must not take a user away from the packages that were installed without GRASS.
        let may_search = || !without_grass().is_ok_and(|prefix| prefix.join("etc/gem").is_dir());
        let (mut grass, found_by) = discovery::find(installation, may_search)?;
        let prefix_was_given = prefix.is_some();
        let prefix = prefix
            .map(Path::to_owned)
            .or_else(|| installation::path_variable("GRASS_ADDON_BASE"))
            .or_else(|| grass.as_ref()?.addon_base());
        let prefix = match prefix {
            Some(prefix) => std::path::absolute(&prefix).failed_to("use the prefix", &prefix)?,
            None => without_grass()?,
        };
        let prefix: PathBuf = prefix.components().collect();
        grass.iter_mut().for_each(|grass| grass.prefix.clone_from(&prefix));
        let mut context = Self {
            prefix,
            found_by,
            prefix_was_given,
            grass,
            mode,
            reporter,
            fetcher: Fetcher::new(Cache::locate()?, reporter, mode.offline),
            host: OnceLock::new(),
        };
        context.tell_addons_from_grass();
        Ok(context)
    }

    /// Where the prefix is GRASS's own folder, installed addons must not pass for GRASS's tools.
    fn tell_addons_from_grass(&mut self) {
        if let Some(mut grass) = self.grass.clone().filter(|grass| grass.is_at(&self.prefix)) {
            // A damaged database is reported by the command itself.
            let installed = self.installed().map(Installed::into_records).unwrap_or_default();
            let tools = installed.iter().flat_map(|record| &record.tools);
            let names: HashSet<_> =
                tools.flat_map(Tool::installed_names).map(str::to_owned).collect();
            // A later GRASS may have put its own tool in an addon's place.
            grass.addon_tools = &names - &installation::tools_listed_in(&grass.gisbase);
            self.grass = Some(grass);
        }
    }

    pub(super) fn is_stale(&self, record: &Record) -> bool {
        installation::is_stale(record, self.grass.as_ref())
    }

    pub(super) fn sources(&self, options: &SourceOptions) -> Result<Sources<'a>> {
        Sources::new(self.fetcher.clone(), self.grass.as_ref(), options)
    }

    pub(super) fn state(&self, options: &SourceOptions) -> Result<State<'_>> {
        let sources = Sources::new(self.fetcher.clone(), self.grass.as_ref(), options);
        Ok(State { context: self, installed: self.installed()?, sources: sources? })
    }

    /// The package that `spec` means. Its files must have no faults.
    pub(super) fn fetch(&self, spec: &str, options: &SourceOptions) -> Result<FetchedPackage> {
        let fetched = self.sources(options)?.fetch_spec(spec)?;
        fetched.package.validate().map(|()| fetched)
    }

    /// The session's Python. It is asked only when a package needs something of it.
    pub(super) fn host(&self) -> Result<&Host> {
        let find = || Host::find(&Python::of(self.grass.as_ref()), &self.fetcher.cache);
        self.host.get_or_init(find).as_ref().map_err(Clone::clone)
    }

    /// With `installed`, the modules of its `python-NAME` packages count as present.
    pub(super) fn checker<'s>(&'s self, installed: Option<&'s [Record]>) -> Result<Checker<'s>> {
        let shared = installed.map(|records| (self.prefix.as_path(), records));
        Ok(Checker { host: self.host()?, grass: self.grass.as_ref(), shared })
    }

    /// Why a package's Python environments do not serve this session, if they do not.
    pub(super) fn why_python_is_stale(&self, record: &Record) -> Option<String> {
        record.environments.first().and_then(|_| self.checker(None).ok()?.why_stale(record))
    }

    /// A sentence for each of a package's own modules that fails to import. `folders` hold them.
    pub(super) fn failing_imports(
        &self,
        meta: &Metadata,
        environments: &[Environment],
        folders: &[PathBuf],
    ) -> Result<Vec<String>> {
        let checker = self.checker(None)?;
        let Some(environment) = checker.host.environment(environments) else {
            return Ok(Vec::new());
        };
        let pip = Pip {
            fetcher: &self.fetcher,
            python: Python::of(self.grass.as_ref()),
            host: checker.host,
        };
        let modules: Vec<_> = meta.python.iter().filter(|module| checker.applies(module)).collect();
        let describe = |(module, reason)| {
            format!("{} has {module} from pip, but importing it fails: {reason}", meta.name)
        };
        Ok(trial::failures(&pip, &modules, environment, folders)?
            .into_iter()
            .map(describe)
            .collect())
    }

    /// The releases that a package with these environments has in this session.
    pub(super) fn own_distributions(&self, environments: &[Environment]) -> Vec<String> {
        let own = environments.first().and_then(|_| self.host().ok()?.environment(environments));
        own.into_iter()
            .flat_map(|one| &one.distributions)
            .map(|one| format!("{}=={}", one.pin.name, one.pin.version))
            .collect()
    }

    /// Whether pip could give an installed package something that it lacks.
    pub(super) fn lacks_modules(&self, record: &Record, installed: &[Record]) -> Result<bool> {
        if record.meta.python.iter().all(|module| !module.is_fetched()) {
            return Ok(false);
        }
        let missing =
            self.checker(Some(installed))?.missing(&record.meta.python, &record.environments);
        Ok(missing.modules.iter().any(|module| module.is_fetched()))
    }

    pub(super) fn build_environment(&self, ignore_cache: bool) -> Result<BuildEnvironment<'_>> {
        let scratch = self.fetcher.cache.scratch()?;
        Ok(BuildEnvironment {
            cache: &self.fetcher.cache,
            reporter: self.reporter,
            grass: self.grass.as_ref(),

            prefix: &self.prefix,
            offline: self.mode.offline,
            ignore_cache,
            force: self.mode.force,
            project: Default::default(),
            headers: Default::default(),
            jobs: jobserver::Client::new(parallel::cores()).failed_to("share", "the cores")?,
            scratch,
        })
    }

    pub(super) fn views(&self) -> Views<'_> {
        Views { prefix: &self.prefix, grass: self.grass.as_ref(), reporter: self.reporter }
    }

    pub(super) fn prober(&self) -> Prober<'_> {
        let (grass, cache) = (self.grass.as_ref(), &self.fetcher.cache);
        Prober { grass, prefixes: vec![&self.prefix], cache, reporter: self.reporter }
    }

    pub(super) fn store(&self) -> Store<'_> {
        Store {
            prefix: &self.prefix,
            views: self.views(),
            prober: self.prober(),
            reporter: self.reporter,
        }
    }

    pub fn installed(&self) -> Result<Installed> {
        self.store().installed()
    }
}

/// The first line of an error about what the user typed.
pub(super) fn cannot(verb: &str, spec: &str) -> impl FnOnce() -> String {
    move || format!("cannot {verb} {}", spec::redacted(spec))
}
