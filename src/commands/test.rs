//! `test`: checks, builds, installs into a scratch prefix and tests a package.
//!
//! It goes on after a finding for as long as it can, so that one run shows them all. Hooks are
//! checked but not run, because what they do would outlast the scratch prefix.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::context::{Context, cannot};
use super::prepare::{Prepared, Preparer};
use super::python::{EnvironmentSource, PythonStep};
use super::test_report::{Level, Report};
use super::test_suites;
use crate::builders::{FinishedBuilds, Job, Staging};
use crate::catalog::SourceOptions;
use crate::error::{ErrorContext, Result};
use crate::grass::views::Views;
use crate::grass::{Prober, manual, session};
use crate::package::{Flags, Package, PackageName, Tool, menu, version};
use crate::report::Silent;
use crate::resolve::{Check, Request, Wanted};
use crate::store::{BuiltPackage, Change, Installed, Store};
use crate::sys::process;

pub fn test(
    context: &Context,
    spec: &str,
    options: &SourceOptions,
    flags: Flags,
    with_python_deps: Option<bool>,
) -> Result<Report> {
    let state = context.state(options)?;
    let mut fetched = state.sources.fetch_spec(spec).with_context(cannot("test", spec))?;
    let mut report =
        Report { package: fetched.package.meta.to_string(), passed: true, findings: Vec::new() };
    check_metadata(&fetched.package, &mut report);
    // The faults are in the report now, and must not stop the other checks.
    fetched.package.faults.clear();
    let name = fetched.package.meta.name.clone();

    let installed = &state.installed;
    let request = Request { flags, ..Request::of(vec![Wanted::exactly(fetched)]) };
    let Prepared { plan, mut jobs, mut warnings } = Preparer::new(&state, request).prepare()?;
    let python = PythonStep::new(&state, with_python_deps, EnvironmentSource::Pip);
    if !context.mode.dry_run {
        report.attempt("depends", python.run(&mut jobs, false));
    }
    warnings.extend(python.report(&jobs, false).0);
    let unmet = Check::new(&plan, installed, context.grass.as_ref()).unmet();
    report.judge("depends", unmet.into_iter().map(|(_, one)| one.error).collect(), "all are met");
    warnings.iter().for_each(|warning| report.warn("depends", warning));
    let Some(tested) = jobs.iter().find(|job| job.meta().name == name) else { return Ok(report) };
    let package = &tested.fetched.package;

    let environment = context.build_environment(false)?;
    let staging = Staging::new(&environment, &jobs, installed);
    let prefix = environment.scratch.path().join("prefix");
    let records = (!context.mode.dry_run)
        .then(|| install(context, &staging, &jobs, &name, &prefix, &mut report))
        .flatten();
    let is_real = |program: &&str| {
        package.tools.iter().any(|tool| tool == program)
            || records.iter().chain([installed]).any(|all| all.find(program).is_some())
            || context.grass.as_ref().is_some_and(|grass| grass.sees_tool(program))
            || process::find(program).is_some()
    };
    let programs = menu::programs(&package.meta.menu);
    let unknown = programs.iter().filter(|program| !is_real(program));
    let unknown =
        unknown.map(|program| format!("a menu entry runs {program}, and there is no such command"));
    report.judge("menu", unknown.collect(), "every entry names a real command");
    if records.is_some() {
        let project = environment.project()?;
        let prepare = |command: &mut Command| {
            session::enter(command, context.grass.as_ref(), &[&prefix, &context.prefix]);
            project.enter(command);
        };
        test_suites::run(&staging.context(tested), &prefix, &prepare, &mut report);
    }
    Ok(report)
}

fn check_metadata(package: &Package, report: &mut Report) {
    let meta = &package.meta;
    let hooks = [("post", &package.post_hook), ("uninstall", &meta.uninstall_hook)];
    let broken =
        hooks.into_iter().filter_map(|(name, script)| syntax_fault(name, script.as_ref()?));
    report.judge(
        "metadata",
        package.faults.iter().cloned().chain(broken).collect(),
        "its files are well formed",
    );
    let absent = [
        ("version", version::is_from_checksum(&meta.version)),
        ("description", meta.description.is_empty()),
        ("license", meta.texts.license.is_empty()),
    ];
    for (fact, _) in absent.into_iter().filter(|(_, absent)| *absent) {
        report.warn("metadata", format!("it states no {fact}: add a file named `{fact}`"));
    }
    for tool in package.tools.iter().filter(|tool| {
        manual::text_file(package, tool).is_none()
            && package.described.iter().all(|one| one.tool != **tool)
    }) {
        report.warn("metadata", format!("{tool} has no manual: add {tool}.md or {tool}.html"));
    }
}

fn syntax_fault(hook: &str, script: &str) -> Option<String> {
    let first_line = script.lines().next().unwrap_or("");
    let shell = match first_line.strip_prefix("#!").map(str::trim) {
        Some(line) if line.ends_with("bash") => "bash",
        Some(line) if !line.ends_with("/sh") => return None,
        _ => "sh",
    };
    let output =
        process::capture(Command::new(shell).args(["-n", "-c", script]), Duration::from_secs(10))
            .ok()?;
    (!output.status.success())
        .then(|| format!("{hook}: {}", process::last_lines(&output.stderr, 2).join(" ")))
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
    let prober = Prober { prefixes: vec![prefix, &context.prefix], ..context.prober() };
    let store = Store { prefix, views, prober, reporter: &Silent };
    let change = Change { install: install.iter().collect(), ..Change::default() };
    let records =
        report.attempt("install", store.apply(&change).and_then(|_| store.installed()))?;
    let tools = records.get(tested).into_iter().flat_map(|record| &record.tools);
    let undescribed = tools.filter_map(Tool::why_unlisted).collect();
    report.judge("interface", undescribed, "every tool describes its interface");
    report.add("install", Level::Ok, "it installs into an empty prefix");
    Some(records)
}
