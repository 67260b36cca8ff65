//! `gem test`.

use super::console::{BAD, Console, DOUBTFUL, GOOD, count};
use crate::error::{Error, Result};
use crate::ops::Context;
use crate::ops::test::{Level, test};
use crate::package::Flags;
use crate::source::Choice;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder, an archive, a URL or a name
    spec: String,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(arguments: &Arguments, context: &Context<'_>, console: &Console) -> Result<()> {
    let report = test(context, &arguments.spec, &arguments.choice, &arguments.flags)?;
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
        faults => Err(Error::new(format!("{} has {}", report.package, count(faults, "fault")))),
    }
}
