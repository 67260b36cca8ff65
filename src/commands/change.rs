//! The one path of every change: resolve, plan, fetch and verify, build, commit.

use std::cell::{OnceCell, RefCell};
use std::collections::HashSet;

use super::context::{Context, State};
use super::outcome::Outcome;
use super::prepare::{Prepared, Preparer};
use super::python::{EnvironmentSource, PythonStep};
use crate::builders::{BuildEnvironment, FinishedBuilds, Job, Staging};
use crate::error::{Error, Failure, Result};
use crate::fetch::VerifyError;
use crate::package::PackageName;
use crate::resolve::{Check, Plan, Request, Step};
use crate::store::{Applied, BuiltPackage, Change, HistoryAction, Installed};
use crate::sys::parallel;

/// How to carry out a request.
#[derive(Debug, Clone, Copy, Default)]
pub struct ChangeOptions<'a> {
    /// What the history calls the change.
    pub command: &'static str,
    /// Leave out the packages that fail, and list them in the outcome.
    pub keep_going: bool,
    /// Leave out the packages that cannot be downloaded, with only a warning.
    pub skips_unreachable: bool,
    pub no_hooks: bool,
    pub ignore_cache: bool,
    /// The command line's choice, which overrides the user's setting.
    pub with_python_deps: Option<bool>,
    pub environments: EnvironmentSource<'a>,
}

/// Makes the prefix meet `request`, in one change.
pub(super) fn apply(state: &State, request: Request, options: ChangeOptions) -> Result<Outcome> {
    let State { context, installed, .. } = state;
    let mut preparer = Preparer::new(state, request);
    let python = PythonStep::new(state, options.with_python_deps, options.environments);
    let (environment, finished, printed, failed) = Default::default();
    let mut change =
        Attempts { context, installed, options, python, environment, finished, printed, failed };
    // After a failure that may be skipped, the request is resolved again without that package.
    loop {
        let error = match preparer.prepare() {
            Ok(mut prepared) => match change.carry_out(&mut prepared) {
                Ok(outcome) => return Ok(Outcome { failed: change.failed, ..outcome }),
                Err(error) => error.context(title(&prepared.plan)),
            },
            Err(error)
                if options.skips_unreachable && error.downcast::<VerifyError>().is_none() =>
            {
                for Failure { error, .. } in &error.failures {
                    context.reporter.warn(&format!("{error}\n  so what is installed stays"));
                }
                exclude_failed(&mut preparer.request, error)?;
                continue;
            }
            Err(error) => error,
        };
        if !options.keep_going {
            return Err(error);
        }
        change.note_failures(&error.failures);
        exclude_failed(&mut preparer.request, error)?;
    }
}

/// What is kept from one attempt at a change to the next.
struct Attempts<'a, 's> {
    context: &'a Context<'a>,
    installed: &'a Installed,
    options: ChangeOptions<'a>,
    python: PythonStep<'a, 's>,
    environment: OnceCell<Result<BuildEnvironment<'a>>>,
    finished: FinishedBuilds,
    /// The warnings and notes that have been printed.
    printed: RefCell<HashSet<String>>,
    failed: Vec<Failure>,
}

impl Attempts<'_, '_> {
    fn carry_out(&self, Prepared { plan, jobs, warnings }: &mut Prepared) -> Result<Outcome> {
        let Context { mode, grass, reporter, .. } = self.context;
        let is_new = |text: &&String| self.printed.borrow_mut().insert((*text).clone());
        warnings.iter().filter(is_new).for_each(|warning| reporter.warn(warning));
        plan.explanation.notes.iter().filter(is_new).for_each(|note| reporter.note(note));

        let accepted = Check::new(plan, self.installed, grass.as_ref()).run(mode.force)?;
        if jobs.iter().any(|job| job.fetched.package.kind.compiles()) {
            self.staging(jobs)?.check_machine()?;
        }
        accepted.iter().filter(is_new).for_each(|warning| reporter.warn(warning));
        let mut applied = Applied::default();
        let report_modules = |jobs: &[Job]| {
            let (warnings, notes) = self.python.report(jobs, !mode.dry_run);
            warnings.iter().filter(is_new).for_each(|warning| reporter.warn(warning));
            notes.iter().filter(is_new).for_each(|note| reporter.note(note));
        };
        if mode.dry_run {
            report_modules(jobs);
        } else if !plan.changes_nothing() {
            self.context.store().check_writable()?;
            self.python.run(jobs, self.options.keep_going)?;
            let built = self.build(plan, jobs)?;
            report_modules(jobs);
            applied = self.commit(plan, jobs, &built)?;
        }
        let outcome = Outcome::of(self.context, self.installed, plan, jobs, applied);
        self.report_host(&outcome);
        Ok(outcome)
    }

    /// Tells where the packages will not be used as the user may expect.
    fn report_host(&self, Outcome { installed, unchanged, .. }: &Outcome) {
        let Self { context, .. } = self;
        let kept = unchanged.iter().filter_map(|one| self.installed.get(&one.name));
        let kept = kept.flat_map(|record| &record.tools).map(|tool| &tool.name);
        let tools = installed.iter().flat_map(|package| &package.commands).chain(kept);
        let hidden = tools.filter_map(|tool| Some(context.site_copy(tool)?.message));
        let replaced = installed.iter().filter_map(|package| self.installed.get(&package.name));
        let lost = replaced.filter_map(|old| context.lost_to_other_grass(old));
        hidden.chain(lost).for_each(|warning| context.reporter.warn(&warning));
        if !installed.is_empty() {
            context.lack_of_menus().inspect(|note| context.reporter.note(note));
        }
    }

    fn staging<'s>(&'s self, jobs: &'s [Job]) -> Result<Staging<'s>> {
        let environment = self
            .environment
            .get_or_init(|| self.context.build_environment(self.options.ignore_cache));
        Ok(Staging::new(environment.as_ref().map_err(Clone::clone)?, jobs, self.installed))
    }

    fn build(&self, plan: &Plan, jobs: &[Job]) -> Result<Vec<BuiltPackage>> {
        let results = self.staging(jobs)?.build_all(&self.finished, self.options.keep_going);
        let (mut built, mut failures, mut first_error) = (Vec::new(), Vec::new(), None);
        for (step, result) in plan.steps.iter().zip(results) {
            match result {
                Some(Ok(package)) => built.push(package),
                Some(Err(error)) => {
                    failures.push(Failure::new(&step.release.name, error.full_text()));
                    first_error.get_or_insert_with(|| name_failed_build(plan, step, error));
                }
                None => {}
            }
        }
        first_error.map_or(Ok(built), |error| Err(error.with_failures(failures)))
    }

    fn commit(&self, plan: &Plan, jobs: &[Job], built: &[BuiltPackage]) -> Result<Applied> {
        let Context { mode, grass, fetcher, .. } = self.context;
        let check = |now: &Installed| Check::new(plan, now, grass.as_ref()).run(mode.force);
        let change = Change {
            uninstall: plan.remove.clone(),
            install: built.iter().collect(),
            amending: &plan.amend,
            recheck: Some(&|installed| check(installed).map(drop)),
            force: mode.force,
            hooks: !self.options.no_hooks,
            verbose: mode.verbose,
            entry: HistoryAction::Command(self.options.command),
            ..Change::default()
        };
        // The commit mostly waits for the disk, which leaves time to copy the sources.
        let keep_sources = || jobs.iter().for_each(|job| fetcher.keep_copy(&job.fetched));
        parallel::join(keep_sources, || self.context.store().apply(&change)).1
    }

    fn note_failures(&mut self, failures: &[Failure]) {
        for failure in failures {
            match self.failed.iter_mut().find(|known| known.name == failure.name) {
                Some(known) => known.error.extend(["\n", &failure.error]),
                None => self.failed.push(failure.clone()),
            }
        }
    }
}

/// Takes the packages that `error` is about out of the request. If that changes nothing, another
/// attempt would fail in the same way, so it returns the error.
fn exclude_failed(request: &mut Request, error: Error) -> Result<()> {
    let names = error.failures.iter().filter_map(|failure| PackageName::parse(&failure.name).ok());
    match names.filter(|name| request.exclude(name)).count() {
        0 => Err(error),
        _ => Ok(()),
    }
}

fn title(plan: &Plan) -> String {
    let asked: Vec<String> = plan.asked_for().map(|step| step.release.to_string()).collect();
    match asked.len() {
        0 => "cannot change the prefix".to_owned(),
        1..=3 => format!("cannot install {}", asked.join(", ")),
        count => format!("cannot install {count} packages"),
    }
}

/// Says which package did not build, unless it is the only one that the user asked for.
fn name_failed_build(
    plan: &Plan,
    Step { release, needed_by, called, .. }: &Step,
    error: Error,
) -> Error {
    match needed_by {
        None if plan.asked_for().count() == 1 => error,
        Some(caller) if called.is_some() => error.context(format!(
            "{}, which {caller} calls, did not build; --no-deps leaves it out",
            release.name
        )),
        _ => error.context(format!("{release} did not build")),
    }
}
