//! `test`: checks, builds, installs into a scratch prefix and tests a package.
//!
//! It goes on after a finding for as long as it can, so that one run shows them all. Hooks are
//! checked but not run, because what they do would outlast the scratch prefix.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use serde::Serialize;

use super::planning::{fitted, warn_of_unused};
use super::staging::Staging;
use super::{Context, python};
use crate::error::Result;
use crate::host::python::Python;
use crate::host::session;
use crate::package::files::split;
use crate::package::{Flags, Kind, Package, Record, Tool, menu, record};
use crate::plan::check::reasons;
use crate::plan::{Plan, Step};
use crate::probe::Prober;
use crate::report::Silent;
use crate::source::Choice;
use crate::store::{Change, Incoming, Store};
use crate::views::HostViews;
use crate::{build, disk, manual, process};

#[derive(Serialize)]
pub struct Report {
    pub package: String,
    pub passed: bool,
    pub findings: Vec<Finding>,
}

#[derive(Serialize)]
pub struct Finding {
    pub check: &'static str,
    pub level: Level,
    pub message: String,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Ok,
    Warning,
    Error,
}

impl Report {
    fn add(&mut self, check: &'static str, level: Level, message: impl Into<String>) {
        self.passed &= level != Level::Error;
        self.findings.push(Finding { check, level, message: message.into() });
    }

    /// Adds each fault, or `fine` if there is none.
    fn judge(&mut self, check: &'static str, faults: Vec<String>, fine: impl Into<String>) {
        if faults.is_empty() {
            self.add(check, Level::Ok, fine);
        }
        faults.into_iter().for_each(|fault| self.add(check, Level::Error, fault));
    }

    fn attempt<T>(&mut self, check: &'static str, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.add(check, Level::Error, error.with_hint())).ok()
    }
}

pub fn test(context: &Context<'_>, spec: &str, choice: &Choice, flags: &Flags) -> Result<Report> {
    let obtained = fitted(context, context.obtain_as_it_is("test", spec, choice)?, flags)?;
    let package = obtained.package.clone();
    let mut report =
        Report { package: package.facts.to_string(), passed: true, findings: Vec::new() };
    check_metadata(&package, &mut report);
    let installed = context.installed()?;
    let mut plan = context.plan_one(&installed, obtained, choice, flags)?;
    warn_of_unused(flags, &mut plan);
    python::warn(context, &mut plan);
    let unmet = plan.proposal(&installed, context.grass_version()).unmet();
    report.judge("depends", reasons(unmet), "all are met");
    plan.warnings.iter().for_each(|warning| report.add("depends", Level::Warning, warning));

    let staging = Staging::new(context, &plan, &installed)?;
    let prefix = staging.scratch.path().join("prefix");
    let records = if context.mode.dry_run {
        None
    } else {
        install(context, &staging, &plan, &prefix, &mut report)
    };
    let is_real = |program: &&str| {
        package.tools.iter().any(|tool| tool == program)
            || [records.as_deref().unwrap_or(&[]), &installed]
                .iter()
                .any(|all| record::find(all, program).is_some())
            || context.host.as_ref().is_some_and(|host| host.has_tool(program))
            || process::find(program).is_some()
    };
    let programs = menu::programs(&package.facts.menu);
    let unknown = programs.iter().filter(|program| !is_real(program));
    let unknown =
        unknown.map(|program| format!("a menu entry runs {program}, and there is no such command"));
    report.judge("menu", unknown.collect(), "every entry names a real command");
    if let Some(step) = records.and(plan.steps.iter().find(|step| step.needed_by.is_none())) {
        let prepare = |command: &mut Command| {
            session::enter(command, context.host.as_ref(), &[&prefix, &context.prefix]);
            staging.project.enter(command);
        };
        run_tests(context, &staging, step, &prepare, &mut report);
    }
    Ok(report)
}

fn check_metadata(package: &Package, report: &mut Report) {
    let facts = &package.facts;
    let hooks = [("post", &package.post_hook), ("uninstall", &facts.uninstall_hook)];
    let broken =
        hooks.into_iter().filter_map(|(name, script)| syntax_fault(name, script.as_ref()?));
    report.judge(
        "metadata",
        package.faults.iter().cloned().chain(broken).collect(),
        "its files are well formed",
    );
    let absent = [
        ("version", facts.version.to_string().starts_with("0.0.0+")),
        ("description", facts.description.is_empty()),
        ("license", facts.texts.license.is_empty()),
    ];
    for (fact, _) in absent.into_iter().filter(|(_, absent)| *absent) {
        report.add(
            "metadata",
            Level::Warning,
            format!("it states no {fact}: add a file named `{fact}`"),
        );
    }
    for tool in package.tools.iter().filter(|tool| {
        manual::text_file(package, tool).is_none()
            && package.described.iter().all(|one| one.tool != **tool)
    }) {
        report.add(
            "metadata",
            Level::Warning,
            format!("{tool} has no manual: add {tool}.md or {tool}.html"),
        );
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

/// Builds the plan and installs it into `prefix`. Gives what is installed there.
fn install(
    context: &Context<'_>,
    staging: &Staging<'_>,
    plan: &Plan,
    prefix: &Path,
    report: &mut Report,
) -> Option<Vec<Record>> {
    report.attempt(
        "build",
        staging.check_machine(&plan.steps).map_err(|error| error.within("it cannot be built here")),
    )?;
    let mut install: Vec<Incoming> = Vec::new();
    for step in &plan.steps {
        let incoming = report.attempt("build", staging.build(step))?;
        if step.needed_by.is_none() {
            let tools: Vec<&str> =
                incoming.record.tools.iter().map(|tool| tool.name.as_str()).collect();
            let made = if tools.is_empty() { "no tools".to_owned() } else { tools.join(", ") };
            report.add("build", Level::Ok, format!("it yields {made}"));
        }
        install.push(incoming);
    }
    // With no host the views stay inside the scratch prefix.
    let views = HostViews { prefix, host: None, reporter: context.reporter };
    let prober = Prober { prefixes: vec![prefix, &context.prefix], ..context.prober() };
    let store = Store { prefix, views: &views, prober: &prober, reporter: &Silent };
    let change = Change { install: install.iter().collect(), ..Change::default() };
    let records =
        report.attempt("install", store.apply(&change).and_then(|_| store.installed()))?;
    let is_tested = |record: &&Record| {
        plan.steps.iter().any(|step| step.needed_by.is_none() && *step.name() == record.facts.name)
    };
    let tools = records.iter().filter(is_tested).flat_map(|record| &record.tools);
    let undescribed = tools.filter_map(Tool::why_unlisted).collect();
    report.judge("interface", undescribed, "every tool describes its interface");
    report.add("install", Level::Ok, "it installs into an empty prefix");
    Some(records)
}

fn run_tests(
    context: &Context<'_>,
    staging: &Staging<'_>,
    step: &Step,
    prepare: &dyn Fn(&mut Command),
    report: &mut Report,
) {
    let (package, builder, mut ran) = (&step.obtained.package, staging.builder(step), false);
    let is_prebuilt = matches!(package.kind, Kind::Prebuilt(_)) && package.files.has("Cargo.toml");
    if is_prebuilt && process::find("cargo").is_none() {
        ran = true;
        report.add(
            "tests",
            Level::Warning,
            "its Rust tests are not run, because `cargo` is not on PATH",
        );
    } else if is_prebuilt || matches!(package.kind, Kind::Cargo | Kind::Library) {
        let passed = report.attempt("tests", build::cargo::test(&builder, package, prepare));
        ran = passed != Some(0);
        if let Some(passed @ 1..) = passed {
            report.add("tests", Level::Ok, format!("cargo test: {passed} passed"));
        }
    }
    let folder = staging.scratch.path().join("tests");
    let is_suite = |file: &&str| {
        let (folder, name) = split(file);
        folder.ends_with("testsuite/")
            && (name.ends_with(".py") || name.ends_with(".sh"))
            && !name.starts_with('_')
    };
    let own = package.files.names().filter(|file| {
        *file == "tests/run" && package.files.get(file).is_some_and(disk::is_executable)
    });
    let files: Vec<&str> = own.chain(package.files.names().filter(is_suite)).collect();
    if !files.is_empty() && report.attempt("tests", package.files.copy_to(&folder)).is_some() {
        ran = true;
        for file in files {
            // As under GRASS's own runner, a suite's file runs in its folder, beside its data.
            let (mut command, place) = match file.rsplit_once('.') {
                Some((_, "py")) => {
                    (Python::of(context.host.as_ref()).command(&context.prefix), split(file).0)
                }
                Some(_) => (shell_that_stops_at_errors(), split(file).0),
                None => (Command::new(folder.join(file)), ""),
            };
            prepare(
                command
                    .args((!place.is_empty()).then(|| folder.join(file)))
                    .current_dir(folder.join(place)),
            );
            if report.attempt("tests", builder.run_test(package, file, command)).is_some() {
                report.add("tests", Level::Ok, format!("{file} passed"));
            }
        }
    }
    if !ran {
        report.add("tests", Level::Warning, "it has no tests");
    }
}

fn shell_that_stops_at_errors() -> Command {
    let mut shell = Command::new("sh");
    shell.arg("-e");
    shell
}
