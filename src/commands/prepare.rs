//! The first three steps of every change: resolve, plan, and fetch. No package's code runs here,
//! unless `--with-python-deps` has pip build a module.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use itertools::Itertools;

use super::context::{Context, State};
use crate::builders::Job;
use crate::catalog::Release;
use crate::error::{Error, ErrorContext, Result};
use crate::fetch::{self, FetchedPackage, VerifyError};
use crate::package::{Dependency, Flags, Metadata, Origin, Package, PackageName, PrefixPath};
use crate::python::Modules;
use crate::resolve::{self, MissingCall, Plan, Problem, Request, Step};
use crate::sys::{parallel, process};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("cannot get {0} packages")]
struct SeveralFailed(usize);

const NOT_DOWNLOADED: &str =
    "A dry run downloads nothing from a registry, so it may miss addons that are called";

/// A plan, and the package of each of its steps.
pub struct Prepared {
    pub plan: Plan,
    pub jobs: Vec<Job>,
    pub warnings: Vec<String>,
}

pub struct Preparer<'a, 's> {
    state: &'a State<'s>,
    pub request: Request,
    pub with_python_deps: bool,
    /// The last release that was fetched of each package, with its binaries or source selected.
    selected: HashMap<PackageName, (Arc<Release>, FetchedPackage)>,
    /// The packages for which pip has been run.
    asked_pip: HashSet<PackageName>,
}

impl<'a, 's> Preparer<'a, 's> {
    pub fn new(state: &'a State<'s>, request: Request) -> Self {
        let (with_python_deps, selected, asked_pip) = Default::default();
        Self { state, request, with_python_deps, selected, asked_pip }
    }

    /// A registry's index does not say which tools a package calls or which modules it imports.
    /// So whenever a download or pip tells something new, the request is resolved again.
    pub fn prepare(&mut self) -> Result<Prepared> {
        let (installed, grass) = (&self.state.installed, self.state.context.grass.as_ref());
        loop {
            let problem =
                Problem { request: &self.request, installed, catalog: &self.state.sources, grass };
            let plan = Plan::between(installed, resolve::resolve(problem)?, &self.request);
            let has_downloads = !self.state.context.mode.dry_run
                && plan.steps.iter().any(|step| step.release.fetched().is_none());
            self.fetch(&plan)?;
            if has_downloads {
                continue;
            }
            if plan.steps.iter().any(|step| step.release.fetched().is_none()) {
                self.state.context.reporter.note(NOT_DOWNLOADED);
            }
            let jobs = self.jobs(&plan);
            let mut warnings = warnings(&plan, &jobs, &self.request.flags);
            if !self.add_python_modules(&jobs, &mut warnings)? {
                return Ok(Prepared { plan, jobs, warnings });
            }
        }
    }

    /// Downloads and verifies the plan's packages. A dry run downloads nothing from a registry.
    fn fetch(&mut self, plan: &Plan) -> Result<()> {
        let Context { mode, grass, reporter, .. } = self.state.context;
        let is_done = |step: &&Step| {
            self.selected
                .get(&step.release.name)
                .is_some_and(|(known, _)| Arc::ptr_eq(known, &step.release))
        };
        let steps: Vec<&Step> = plan.steps.iter().filter(|step| !is_done(step)).collect();
        let is_slow = |step: &&Step| {
            step.release.fetched().is_none() || step.release.origin == Origin::Bundled
        };
        let results =
            parallel::map(&steps, if steps.iter().any(is_slow) { 8 } else { 1 }, |step| {
                let mut fetched = match step.release.fetched() {
                    None if mode.dry_run => return Ok(step.release.outline()),
                    _ => self.state.sources.fetch(&step.release)?.clone(),
                };
                if !step.from_source || !fetched.package.choose_source() {
                    fetch::select_binaries_or_source(
                        &mut fetched,
                        &step.flags,
                        grass.as_ref(),
                        *reporter,
                    )?;
                }
                fetched.package.validate().map(|()| fetched)
            });
        let mut errors = Vec::new();
        for (Step { release, .. }, result) in steps.into_iter().zip(results) {
            match result.with_context(|| format!("cannot get {release}")) {
                Ok(fetched) => {
                    drop(self.selected.insert(release.name.clone(), (release.clone(), fetched)))
                }
                Err(error) => errors.push(error.attribute_to(&release.name)),
            }
        }
        // A failed verification is reported alone, so that no command takes it for a network fault.
        if let Some(untrusted) =
            errors.iter().find(|error| error.downcast::<VerifyError>().is_some())
        {
            return Err(untrusted.clone());
        }
        match errors.len() {
            0 | 1 => errors.pop().map_or(Ok(()), Err),
            count => Error::from(SeveralFailed(count))
                .fail_if_any_package(errors.into_iter().flat_map(|one| one.failures).collect()),
        }
    }

    fn jobs(&self, plan: &Plan) -> Vec<Job> {
        let planned: HashSet<&PackageName> =
            plan.steps.iter().map(|step| &step.release.name).collect();
        let files_of = |need: &Dependency| -> Vec<&str> {
            match self.state.installed.get(&need.name) {
                _ if planned.contains(&need.name) => {
                    self.selected[&need.name].1.package.files.names().collect()
                }
                record => {
                    record.iter().flat_map(|one| one.files.keys()).map(PrefixPath::as_str).collect()
                }
            }
        };
        let job = |step: &Step| {
            let mut fetched = self.selected[&step.release.name].1.clone();
            let Package { meta, kind, .. } = &mut fetched.package;
            meta.depends.clone_from(&step.depends);
            if !meta.python.is_empty() {
                let addons =
                    step.depends.iter().filter(|need| !Modules::is_distribution(&need.name));
                Modules::drop_provided(meta, addons.flat_map(files_of));
            }
            let flags = step.flags.for_builder(kind.builder());
            Job { fetched, flags, requested: step.requested, pinned: step.pinned }
        };
        plan.steps.iter().map(job).collect()
    }

    /// Warns of missing Python modules or, with `--with-python-deps`, adds them to the request.
    /// Says whether the request has grown.
    fn add_python_modules(&mut self, jobs: &[Job], warnings: &mut Vec<String>) -> Result<bool> {
        let modules = self.state.context.python_modules();
        let mut packages: Vec<&Metadata> = jobs.iter().map(Job::meta).collect();
        if !self.with_python_deps || self.state.context.mode.dry_run {
            // A lock file brings the modules itself.
            if !packages.iter().any(|meta| Modules::is_distribution(&meta.name)) {
                match modules.missing(&packages) {
                    Ok(all) => warnings.extend(all.iter().map(|missing| modules.explain(missing))),
                    Err(error) => {
                        warnings.push(format!("cannot check for Python modules: {error}"))
                    }
                }
            }
            return Ok(false);
        }
        packages.retain(|meta| !meta.python.is_empty() && !self.asked_pip.contains(&meta.name));
        let Request { supplied, uses, .. } = &mut self.request;
        for missing in modules.missing(&packages)? {
            let (name, found) =
                (&missing.package, modules.supply(&missing, |name| supplied.contains_key(name)));
            let found = found.map_err(|error| {
                error
                    .context(format!("cannot install the Python modules of {name}"))
                    .attribute_to(name)
            })?;
            if found.uses.is_empty() {
                self.state.context.reporter.warn(&modules.explain(&missing));
            }
            supplied
                .extend(found.releases.into_iter().map(|release| (release.name.clone(), release)));
            found
                .uses
                .into_iter()
                .for_each(|(user, used)| uses.entry(user).or_default().push(used));
            self.asked_pip.insert(name.clone());
        }
        // Modules that came for another package must stay as long as this one does.
        for meta in &packages {
            uses.entry(meta.name.clone()).or_default().extend(Modules::package_names(meta));
            self.asked_pip.insert(meta.name.clone());
        }
        Ok(!packages.is_empty())
    }
}

fn warnings(plan: &Plan, jobs: &[Job], flags: &Flags) -> Vec<String> {
    let mut warnings = plan.explanation.warnings.clone();
    let mut calls: Vec<&MissingCall> = plan.explanation.missing_calls.iter().collect();
    calls.retain(|call| process::find(&call.tool).is_none());
    for group in calls.chunk_by(|a, b| a.caller == b.caller && a.reason == b.reason) {
        let MissingCall { caller, reason, .. } = group[0];
        let tools = group.iter().map(|call| call.tool.as_str()).join(", ");
        warnings.push(format!("{caller} calls {tools}, which is not installed, and {reason}"));
    }
    let is_unused =
        |flag: &&str| !jobs.is_empty() && !jobs.iter().any(|job| job.flags.given().contains(flag));
    let unused = flags.given().into_iter().filter(is_unused);
    warnings
        .extend(unused.map(|flag| format!("{flag} does not apply to this build, and is ignored")));
    warnings
}
