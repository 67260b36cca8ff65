//! Gives the packages of a change their Python environments, and reports what they still lack.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::env;

use itertools::Itertools;

use super::context::{Context, State};
use crate::builders::{Job, JobEnvironments};
use crate::error::{Error, Result, bail};
use crate::package::python::{Environment, Pin, Supplier};
use crate::package::{Dependency, Metadata, Origin, PackageName, Requirement};
use crate::python::{Checker, Environments, Supplied, legacy};

const SETTING: &str = "GRASS_GEM_WITH_PYTHON_DEPS";

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum PythonError {
    #[error("{SETTING} is {0:?}, not 1 or 0")]
    InvalidSetting(String),
    #[error("cannot install the Python modules of {0} packages")]
    SeveralFailed(usize),
}

/// Where the environments of a change come from.
#[derive(Debug, Clone, Copy, Default)]
pub enum EnvironmentSource<'a> {
    /// pip, unless an installed environment still serves.
    #[default]
    Pip,
    Lock(&'a HashMap<PackageName, Pins>),
    /// pip or, failing that, the files of the `python-NAME` packages.
    SharedPackages,
}

/// What a lock file has of one package's environment.
#[derive(Debug)]
pub struct Pins {
    pub releases: Vec<Pin>,
    pub unavailable: Vec<String>,
}

/// Whether pip may run for an addon that has no environment yet. `option` is the command line's.
pub fn wants_pip(option: Option<bool>) -> Result<bool> {
    match (option, env::var(SETTING).unwrap_or_default().trim().to_lowercase().as_str()) {
        (Some(option), _) => Ok(option),
        (_, "" | "0" | "false" | "no" | "off") => Ok(false),
        (_, "1" | "true" | "yes" | "on") => Ok(true),
        (_, other) => bail!(PythonError::InvalidSetting(other.to_owned())),
    }
}

/// The command that has pip fetch what an installed package lacks.
pub fn fetch_command(context: &Context, name: &PackageName) -> String {
    let prefix = shlex::try_quote(context.prefix.to_str().unwrap_or_default()).unwrap_or_default();
    let prefix =
        if context.prefix_was_given { format!(" --prefix {prefix}") } else { String::new() };
    format!("`gem rebuild {name} --with-python-deps{prefix}`")
}

pub struct PythonStep<'a, 's> {
    state: &'a State<'s>,
    option: Option<bool>,
    source: EnvironmentSource<'a>,
    environments: OnceCell<Result<Environments<'a>>>,
}

impl<'a, 's> PythonStep<'a, 's> {
    pub fn new(state: &'a State<'s>, option: Option<bool>, source: EnvironmentSource<'a>) -> Self {
        Self { state, option, source, environments: OnceCell::new() }
    }

    fn environments(&self) -> Result<&Environments<'a>> {
        let Context { fetcher, prefix, mode, .. } = self.state.context;
        let create =
            || Environments::new(self.state.context.checker(None)?, fetcher, prefix, mode.force);
        self.environments.get_or_init(create).as_ref().map_err(Clone::clone)
    }

    fn earlier(&self, meta: &Metadata) -> &'a [Environment] {
        self.state.installed.get(&meta.name).map_or(&[], |record| &record.environments)
    }

    /// Whether the package is to have an environment. One that had one was asked for before.
    fn is_wanted(&self, meta: &Metadata) -> Result<bool> {
        Ok(match self.source {
            EnvironmentSource::Lock(pins) => {
                pins.contains_key(&meta.name) || self.option == Some(true)
            }
            EnvironmentSource::SharedPackages => true,
            EnvironmentSource::Pip => wants_pip(self.option)? || !self.earlier(meta).is_empty(),
        })
    }

    /// Fetches and unpacks the jobs' distributions. With `keep_going`, it finds all that fail.
    pub fn run(&self, jobs: &mut [Job], keep_going: bool) -> Result<()> {
        let mut errors = Vec::new();
        for job in jobs.iter_mut().filter(|job| !job.meta().python.is_empty()) {
            let name = job.meta().name.clone();
            match self.of_package(job.meta()) {
                Ok(found) => job.python = found,
                Err(error) => errors.push(
                    error
                        .context(format!("cannot install the Python modules of {name}"))
                        .attribute_to(&name),
                ),
            }
            if !keep_going && !errors.is_empty() {
                break;
            } else if !matches!(self.source, EnvironmentSource::Lock(_)) {
                self.link_to_shared_packages(job);
            }
        }
        match errors.len() {
            0 | 1 => errors.pop().map_or(Ok(()), Err),
            count => Error::from(PythonError::SeveralFailed(count))
                .fail_if_any_package(errors.into_iter().flat_map(|one| one.failures).collect()),
        }
    }

    fn of_package(&self, meta: &Metadata) -> Result<JobEnvironments> {
        let (earlier, mut found) = (self.earlier(meta), JobEnvironments::default());
        if !self.is_wanted(meta)? && earlier.is_empty() {
            return Ok(found);
        }
        let (environments, host) = (self.environments()?, self.state.context.host()?);
        let new = if self.is_wanted(meta)? { self.choose(meta, environments)? } else { Some(None) };
        for old in earlier.iter().filter(|old| new.is_none() || !host.owns(old)) {
            // Only that Python can repair its environment, and an empty one tells it to.
            let emptied = || Environment { distributions: Vec::new(), joined: None, ..old.clone() };
            found.all.push(if environments.is_whole(old) { old.clone() } else { emptied() });
        }
        let kept = found.all.iter().flat_map(Environment::folders);
        found.folders =
            kept.filter_map(|name| Some((name.to_owned(), environments.folder(name)?))).collect();
        if let Some(Supplied { environment, folders }) = new.flatten() {
            found.folders.extend(folders);
            found.all.push(environment);
        }
        let names = host.environment(&found.all).into_iter().flat_map(Environment::folders);
        found.search_path = names.filter_map(|name| found.folders.get(name).cloned()).collect();
        Ok(found)
    }

    /// This Python's environment, or none if it needs none. The outer `None` leaves it as it is.
    fn choose(
        &self,
        meta: &Metadata,
        environments: &Environments,
    ) -> Result<Option<Option<Supplied>>> {
        let State { context, installed, .. } = self.state;
        let is_asked = self.option == Some(true);
        let earlier = context
            .host()?
            .environment(self.earlier(meta))
            .filter(|_| !(is_asked && context.mode.force));
        let chosen = match self.source {
            EnvironmentSource::Lock(all) => match all.get(&meta.name) {
                Some(pins) => {
                    environments.pinned(meta, &pins.releases, &pins.unavailable, is_asked)
                }
                None => environments.resolve(meta),
            },
            EnvironmentSource::SharedPackages => match environments.resolve(meta) {
                Ok(Some(new)) if new.environment.unavailable.is_empty() => Ok(Some(new)),
                Ok(None) => Ok(None),
                failed => environments
                    .adopt(meta, &context.prefix, installed)
                    .map_or(failed, |moved| Ok(Some(moved))),
            },
            EnvironmentSource::Pip => {
                match earlier.and_then(|old| environments.keep(meta, old, is_asked)) {
                    Some(kept) => kept,
                    None if self.option == Some(false) => return Ok(None),
                    None => environments.resolve(meta),
                }
            }
        };
        chosen.map(Some)
    }

    /// An addon without an environment goes on using the `python-NAME` packages that serve it.
    fn link_to_shared_packages(&self, job: &mut Job) {
        let (installed, meta) = (&self.state.installed, &mut job.fetched.package.meta);
        meta.depends.retain(|need| {
            !need.inferred || !installed.get(&need.name).is_some_and(legacy::is_shared)
        });
        if job.python.search_path.is_empty()
            && !matches!(self.source, EnvironmentSource::SharedPackages)
        {
            let used = installed.iter().filter(|record| legacy::serves(record, meta)).collect_vec();
            let need = |name: &PackageName| Dependency {
                inferred: true,
                ..Dependency::declared(name.clone(), Requirement::any())
            };
            meta.depends.extend(used.into_iter().map(|record| need(&record.meta.name)));
        }
    }

    /// The warnings and the notes about the jobs' modules. `is_final` says that [`run`](Self::run)
    /// has given the jobs their environments, and that they are about to be installed.
    pub fn report(&self, jobs: &[Job], is_final: bool) -> (Vec<String>, Vec<String>) {
        let (mut warnings, mut notes) = (Vec::new(), Vec::new());
        // Such a lock file brings the modules itself.
        let brings_modules =
            jobs.iter().any(|job| matches!(job.fetched.origin, Origin::Pip { .. }));
        for job in jobs.iter().filter(|job| !brings_modules && !job.meta().python.is_empty()) {
            let checker = match self.state.context.checker(Some(&self.state.installed)) {
                Ok(checker) => checker,
                Err(error) => {
                    return (vec![format!("cannot check for Python modules: {error}")], notes);
                }
            };
            let (meta, name) = (job.meta(), &job.meta().name);
            let all = if job.python.all.is_empty() && !is_final {
                self.earlier(meta)
            } else {
                &job.python.all
            };
            let mut missing = checker.missing(&meta.python, all);
            let command = if is_final {
                fetch_command(self.state.context, name)
            } else {
                "--with-python-deps".to_owned()
            };
            if self.state.context.mode.dry_run && self.is_wanted(meta).unwrap_or(false) {
                notes.extend(
                    missing
                        .take_fetched()
                        .map(|names| format!("{name} would get from pip: {names}")),
                );
            }
            warnings.extend(
                missing.warning(name, &command).into_iter().chain(self.guesses(job, checker)),
            );
            notes.extend(missing.note(name, &command));
            warnings.extend(
                self.state
                    .context
                    .failing_imports(meta, &job.python.all, &job.python.search_path)
                    .unwrap_or_default(),
            );
        }
        (warnings, notes)
    }

    /// Names the distributions that are new to the package, and that gem chose by a guess.
    fn guesses(&self, job: &Job, checker: Checker) -> Option<String> {
        let (meta, own) = (job.meta(), checker.host.environment(&job.python.all)?);
        let known = self
            .earlier(meta)
            .iter()
            .flat_map(|one| &one.distributions)
            .map(|one| &one.pin.name)
            .collect_vec();
        let guessed = meta
            .python
            .iter()
            .filter(|one| one.supplier() == Supplier::Guess)
            .map(|one| one.distribution())
            .collect_vec();
        let pins = own.distributions.iter().map(|one| &one.pin);
        let names = pins
            .filter(|pin| guessed.contains(&pin.name) && !known.contains(&&pin.name))
            .join(", ");
        (!names.is_empty() && matches!(self.source, EnvironmentSource::Pip)).then(|| {
            format!("{} lists no requirement for an import, so gem guessed the distribution from its name: {names}", meta.name)
        })
    }
}
