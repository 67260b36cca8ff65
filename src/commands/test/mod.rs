//! `test`: checks, builds, installs into a scratch prefix and tests a package.
//!
//! It goes on after a finding for as long as it can, so that one run shows them all. Hooks are
//! checked but not run, because what they do would outlast the scratch prefix.

mod cargo_tests;
mod discovery;
pub mod junit;
mod metadata;
mod outline;
mod project;
mod pytest;
pub mod report;
mod scripts;
mod session;
mod shell;
mod suites;
mod tools;
mod verdict;

use std::path::Path;
use std::time::Duration;

use self::project::SampleProject;
use self::report::{Level, Report};
use self::session::Session;
use self::suites::SuiteOptions;
use crate::builders::{FinishedBuilds, Job, Staging};
use crate::catalog::{CatalogError, SourceOptions};
use crate::commands::context::{Context, State, cannot};
use crate::commands::prepare::{Prepared, Preparer};
use crate::commands::python::{EnvironmentSource, PythonStep};
use crate::error::{Error, ErrorContext, Result};
use crate::fetch::spec;
use crate::grass::views::Views;
use crate::grass::{Installation, Prober};
use crate::package::{Flags, PackageName};
use crate::report::Silent;
use crate::resolve::{Check, Request, Wanted};
use crate::store::{BuiltPackage, Change, Installed, Store};
use crate::sys::process;

pub struct TestOptions<'a> {
    pub spec: &'a str,
    pub sources: SourceOptions,
    pub flags: Flags,
    pub with_python_deps: Option<bool>,
    /// The project with the sample data that the tests need.
    pub project: Option<&'a Path>,
    /// How long one file of tests may take.
    pub timeout: Option<Duration>,
}

pub fn test(context: &Context, options: &TestOptions) -> Result<Report> {
    let cannot_test = || cannot("test", options.spec);
    let project =
        options.project.map(SampleProject::open).transpose().with_context(cannot_test())?;
    let state = context.state(&options.sources)?;
    let mut fetched =
        state.sources.fetch_spec(options.spec).map_err(advise_test).with_context(cannot_test())?;
    let mut report = Report::new(fetched.package.meta.to_string(), context.grass.as_ref());
    let environment = context.build_environment(false)?;
    metadata::check(&fetched.package, &environment.scratch.path().join("hooks"), &mut report)?;
    // The faults are in the report now, and must not stop the other checks.
    fetched.package.faults.clear();
    let name = fetched.package.meta.name.clone();

    let request =
        Request { flags: options.flags.clone(), ..Request::of(vec![Wanted::exactly(fetched)]) };
    let mut prepared = Preparer::new(&state, request).prepare()?;
    let python = PythonStep::new(&state, options.with_python_deps, EnvironmentSource::Pip);
    check_dependencies(&state, &python, &mut prepared, &name, &mut report);
    let jobs = &prepared.jobs;
    let Some(tested) = jobs.iter().find(|job| job.meta().name == name) else { return Ok(report) };

    let staging = Staging::new(&environment, jobs, &state.installed);
    let prefix = environment.scratch.path().join("prefix");
    let session = Session { build: &staging.context(tested), prefix: &prefix };
    let records = (!context.mode.dry_run)
        .then(|| install(context, &staging, jobs, &name, &prefix, &mut report))
        .flatten();
    let record = records.as_ref().and_then(|records| records.get(&name));
    scripts::check(session.build, record.map(|record| (&*prefix, record)), &mut report);
    if let Some(record) = record {
        tools::start(&session, &prober(context, &prefix), record, &mut report);
    }
    let exists = |program: &str| {
        records.iter().chain([&state.installed]).any(|all| all.find(program).is_some())
            || context.grass.as_ref().is_some_and(|grass| grass.sees_tool(program))
            || process::find(program).is_some()
    };
    metadata::check_menu(&tested.fetched.package, exists, &mut report);
    if record.is_some() {
        let TestOptions { timeout, with_python_deps, .. } = *options;
        let options = SuiteOptions { project: project.as_ref(), timeout, with_python_deps };
        let outcome = suites::run(
            context,
            &session,
            &options,
            &discovery::unused(&tested.fetched),
            &mut report,
        );
        report.attempt("tests", outcome);
    }
    Ok(report)
}

/// The advice for a collection names the command `install`.
fn advise_test(error: Error) -> Error {
    let is_collection = matches!(error.downcast(), Some(CatalogError::SeveralAddons { .. }));
    let advice = error.advice().filter(|_| is_collection);
    advice
        .map(|text| text.replace("`gem install ", "`gem test "))
        .into_iter()
        .fold(error, Error::with_advice)
}

/// The report of a test that `error` ended before it had one.
pub fn aborted(options: &TestOptions, grass: Option<&Installation>, error: &Error) -> Report {
    let mut report = Report::new(spec::redacted(options.spec), grass);
    report.add("setup", Level::Error, error.full_text());
    report
}

/// Gives the jobs their Python environments, and reports the needs that remain unmet.
fn check_dependencies(
    state: &State,
    python: &PythonStep,
    Prepared { plan, jobs, warnings }: &mut Prepared,
    tested: &PackageName,
    report: &mut Report,
) {
    let State { context, installed, .. } = state;
    let unmet = Check::new(plan, installed, context.grass.as_ref()).unmet();
    let mut faults: Vec<String> = unmet.into_iter().map(|(_, one)| one.error).collect();
    if !context.mode.dry_run {
        faults.extend(python.run(jobs, false).err().map(|error| error.full_text()));
    }
    warnings.extend(python.report(jobs, false).0);
    // An install only warns of a module that is missing, but a tool that needs it does not work.
    let own = jobs.iter().find(|job| job.meta().name == *tested && !job.meta().python.is_empty());
    let lacking = own.and_then(|job| {
        let missing =
            context.checker(Some(installed)).ok()?.missing(&job.meta().python, &job.python.all);
        missing.warning(tested, "--with-python-deps").filter(|_| missing.is_fault())
    });
    faults.extend(warnings.extract_if(.., |warning| Some(&*warning) == lacking.as_ref()));
    report.judge("depends", faults, "all are met");
    warnings.iter().for_each(|warning| report.warn("depends", warning));
}

fn prober<'a>(context: &'a Context, prefix: &'a Path) -> Prober<'a> {
    Prober { prefixes: vec![prefix, &context.prefix], ..context.prober() }
}

/// Builds the jobs and installs them into `prefix`. Gives what is installed there.
fn install(
    context: &Context,
    staging: &Staging,
    jobs: &[Job],
    tested: &PackageName,
    prefix: &Path,
    report: &mut Report,
) -> Option<Installed> {
    report.attempt(
        "build",
        staging.check_machine().with_context(|| "it cannot be built here".into()),
    )?;
    let mut install: Vec<BuiltPackage> = Vec::new();
    for job in jobs {
        let built = report.attempt("build", staging.build(job, &FinishedBuilds::default()))?;
        if job.meta().name == *tested {
            let tools: Vec<&str> =
                built.record.tools.iter().map(|tool| tool.name.as_str()).collect();
            let made = if tools.is_empty() { "no tools".to_owned() } else { tools.join(", ") };
            report.add("build", Level::Ok, format!("it yields {made}"));
        }
        install.push(built);
    }
    // Without GRASS, the views stay inside the scratch prefix.
    let views = Views { prefix, grass: None, reporter: context.reporter };
    let store = Store { prefix, views, prober: prober(context, prefix), reporter: &Silent };
    let change = Change { install: install.iter().collect(), ..Change::default() };
    let records =
        report.attempt("install", store.apply(&change).and_then(|_| store.installed()))?;
    report.add("install", Level::Ok, "it installs into an empty prefix");
    Some(records)
}
