//! `gem test`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use itertools::Itertools;

use super::args::{BuildArguments, PythonArguments, SourceArguments};
use super::console::{BAD, Console, DOUBTFUL, GOOD, count};
use crate::commands::Context;
use crate::commands::test::report::{Combined, Level, Report};
use crate::commands::test::{TestOptions, aborted, junit, test};
use crate::error::{Error, Result, bail};
use crate::sys::interrupt;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum TestFailed {
    #[error("{0} has {faults}", faults = count(*.1, "fault"))]
    Faults(String, usize),
    #[error("{0} fails in {1}")]
    Installations(String, String),
}

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder, an archive, a URL or a name
    spec: String,
    /// Run the tests in a temporary copy of this GRASS project [default: an empty one]
    #[arg(long, value_name = "DIR")]
    project: Option<PathBuf>,
    /// Write the results to this file as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Stop a file of tests after this time [default: 600]
    #[arg(long, value_name = "SECONDS", value_parser = clap::value_parser!(u64).range(1..))]
    timeout: Option<u64>,
    #[command(flatten)]
    sources: SourceArguments,
    #[command(flatten)]
    python: PythonArguments,
    #[command(flatten)]
    build: BuildArguments,
}

/// Tests in each of the `installations`, or in the usual one if none is named. `open` gives the
/// context for one.
pub fn run<'a>(
    arguments: &Arguments,
    installations: &[PathBuf],
    open: impl Fn(Option<&Path>) -> Result<Context<'a>>,
    console: &Console,
) -> Result<()> {
    let options = TestOptions {
        spec: &arguments.spec,
        sources: arguments.sources.options(),
        flags: arguments.build.flags(),
        with_python_deps: arguments.python.choice(),
        project: arguments.project.as_deref(),
        timeout: arguments.timeout.map(Duration::from_secs),
    };
    let write_junit = |reports: &[Report]| {
        let file = arguments.junit.as_deref().filter(|_| !console.is_dry_run());
        file.map_or(Ok(()), |file| junit::write(reports, file))
    };
    let abort = |context: Option<&Context>, error: Error| {
        let grass = context.and_then(|context| context.grass.as_ref());
        // The first error is the one to report.
        let _ = write_junit(&[aborted(&options, grass, &error)]);
        error
    };
    // A mistake in the last name must not show only after the tests in the others.
    let named = installations.iter().map(|path| Some(path.as_path()));
    let choices = named.chain(installations.is_empty().then_some(None));
    let contexts: Vec<Context> =
        choices.map(open).try_collect().map_err(|error| abort(None, error))?;

    let mut reports = Vec::new();
    for context in &contexts {
        let report = match test(context, &options) {
            Ok(report) => report,
            Err(error) if contexts.len() == 1 => return Err(abort(Some(context), error)),
            Err(error) => aborted(&options, context.grass.as_ref(), &error),
        };
        interrupt::check().map_err(|error| abort(Some(context), error))?;
        print(&report, contexts.len() > 1, console);
        reports.push(report);
    }
    let combined = Combined::of(&reports);
    match reports.as_slice() {
        [only] => console.json(only)?,
        _ => console.json(&combined)?,
    };
    write_junit(&reports)?;
    let package = combined.package.to_owned();
    if combined.passed {
        return Ok(());
    } else if let [Report { findings, .. }] = reports.as_slice() {
        let faults = findings.iter().filter(|finding| finding.level == Level::Error).count();
        bail!(TestFailed::Faults(package, faults));
    }
    let failed = reports.iter().filter(|report| !report.passed);
    bail!(TestFailed::Installations(package, failed.map(Report::installation).join(" and ")))
}

fn print(report: &Report, is_one_of_several: bool, console: &Console) {
    if console.is_json() {
        return;
    }
    if is_one_of_several {
        console.finding(
            anstyle::Style::new().bold(),
            &format!("With {}:", report.installation()),
            "",
        );
    }
    for finding in &report.findings {
        let message = finding.message.replace('\n', &format!("\n{:20}", ""));
        let line = format!(" {:10} {message}", finding.check);
        match finding.level {
            Level::Ok => console.report(GOOD, "ok      ", &line),
            Level::Warning => console.finding(DOUBTFUL, "warning ", &line),
            Level::Error => console.finding(BAD, "FAILED  ", &line),
        }
    }
    let has_tests = report.findings.iter().any(|finding| finding.run.is_some());
    let counts = if has_tests { format!(": {}", report.tests) } else { String::new() };
    let passed = console.verb("passed", "passed the checks that need no build");
    if report.passed || has_tests {
        console.say(&format!(
            "{} {}{counts}",
            report.package,
            if report.passed { passed } else { "failed" }
        ));
    }
}
