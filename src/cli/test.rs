//! `gem test`.

use super::args::{BuildArguments, PythonArguments, SourceArguments};
use super::console::{BAD, Console, DOUBTFUL, GOOD, count};
use crate::commands::Context;
use crate::commands::test::test;
use crate::commands::test_report::Level;
use crate::error::{Result, bail};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{0} has {faults}", faults = count(*.1, "fault"))]
struct TestFailed(String, usize);

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder, an archive, a URL or a name
    spec: String,
    #[command(flatten)]
    sources: SourceArguments,
    #[command(flatten)]
    python: PythonArguments,
    #[command(flatten)]
    build: BuildArguments,
}

pub fn run(arguments: &Arguments, context: &Context, console: &Console) -> Result<()> {
    let report = test(
        context,
        &arguments.spec,
        &arguments.sources.options(),
        arguments.build.flags(),
        arguments.python.choice(),
    )?;
    if !console.json(&report)? {
        for finding in &report.findings {
            let message = finding.message.replace('\n', &format!("\n{:20}", ""));
            let line = format!(" {:10} {message}", finding.check);
            match finding.level {
                Level::Ok => console.report(GOOD, "ok      ", &line),
                Level::Warning => console.finding(DOUBTFUL, "warning ", &line),
                Level::Error => console.finding(BAD, "FAILED  ", &line),
            }
        }
        if report.passed {
            let what = console.verb("passed", "passed the checks that need no build");
            console.say(&format!("{} {what}", report.package));
        }
    }
    match report.findings.iter().filter(|finding| finding.level == Level::Error).count() {
        0 => Ok(()),
        faults => bail!(TestFailed(report.package, faults)),
    }
}
