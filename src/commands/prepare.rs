//! The first three steps of every change: resolve, plan, and fetch. No package's code runs here.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;

use super::context::{Context, State};
use crate::builders::Job;
use crate::catalog::Release;
use crate::error::{Error, ErrorContext, Result};
use crate::fetch::{self, FetchedPackage, VerifyError, repository};
use crate::package::python::{Module, Necessity, modules};
use crate::package::{Dependency, Flags, Metadata, Origin, Package, PackageName, PrefixPath};
use crate::report::redact;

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

    /// The last release that was fetched of each package, with its binaries or source selected.
    selected: HashMap<PackageName, (Arc<Release>, FetchedPackage)>,
}

impl<'a, 's> Preparer<'a, 's> {
    pub fn new(state: &'a State<'s>, request: Request) -> Self {
        Self { state, request, selected: HashMap::new() }
    }

    /// A registry's index does not say which tools a package calls. So whenever a download
    /// tells something new, the request is resolved again.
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
            let warnings = warnings(&plan, &jobs, &self.request.flags);
            return Ok(Prepared { plan, jobs, warnings });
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
        let contents = |need: &Dependency| -> Option<(&Metadata, Vec<&str>)> {
            match self.selected.get(&need.name).filter(|_| planned.contains(&need.name)) {
                Some((_, new)) => Some((&new.package.meta, new.package.files.names().collect())),
                None => {
                    let old = self.state.installed.get(&need.name)?;
                    Some((&old.meta, old.files.keys().map(PrefixPath::as_str).collect()))
                }
            }
        };
        let mut repositories = HashMap::new();
        let job = |step: &Step| {
            let mut fetched = self.selected[&step.release.name].1.clone();
            let Package { meta, kind, .. } = &mut fetched.package;
            meta.depends.clone_from(&step.depends);
            if meta.python.iter().any(modules::is_unplaced) {
                let addons =
                    step.depends.iter().filter(|need| !need.name.as_str().starts_with("python-"));
                addons
                    .filter_map(contents)
                    .for_each(|(other, files)| use_library(meta, other, &files));
                if let Origin::Folder { path, .. } = &fetched.origin
                    && let Some(top) = repository::top(Path::new(path))
                {
                    let files = repositories
                        .entry(top)
                        .or_insert_with_key(|top| repository::python_files(top));
                    modules::drop_provided(&mut meta.python, files.iter().map(String::as_str));
                }
            }
            let flags = step.flags.for_builder(kind.builder());
            Job {
                fetched,
                flags,
                requested: step.requested,
                pinned: step.pinned,
                python: Default::default(),
            }
        };
        plan.steps.iter().map(job).collect()
    }
}

/// Some addons import another addon's library. pip must not be asked for that, and the library's
/// own needs become theirs.
fn use_library(meta: &mut Metadata, other: &Metadata, files: &[&str]) {
    let count = meta.python.len();
    modules::drop_provided(&mut meta.python, files.iter().copied());
    if meta.python.len() < count {
        let needs = other.python.iter().filter(|one| one.is_fetched());
        meta.python.extend(needs.map(|one| Module { necessity: Necessity::Useful, ..one.clone() }));
    }
}

fn warnings(plan: &Plan, jobs: &[Job], flags: &Flags) -> Vec<String> {
    let mut warnings = plan.explanation.warnings.clone();
    for Package { meta, warnings: own, .. } in jobs.iter().map(|job| &job.fetched.package) {
        warnings
            .extend(own.iter().map(|warning| redact::text(&format!("{}: {warning}", meta.name))));
    }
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
