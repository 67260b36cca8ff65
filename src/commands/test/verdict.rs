//! Decides whether a file of tests has passed, from its runner's records and from how it ended.

use std::process::ExitStatus;

use itertools::Itertools;
use serde::Deserialize;

use super::discovery::{Runner, TestFile};
use super::report::{Case, Counts, FileRun, Level, Outcome, Report};
use crate::error::Result;
use crate::sys::process;

/// The status with which pytest, and unittest from Python 3.12, say that they found no test.
const NO_TESTS: i32 = 5;
const FAILURES_SHOWN: usize = 5;
const LINES_SHOWN: usize = 20;

/// A line that `run_tests.py` writes.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Event {
    Started(String),
    Finished(Case),
    Fault(String),
    /// The package's settings for pytest leave out some or all of the file's tests.
    Excluded(String),
}

/// What one run of a file left behind.
pub struct Trace {
    /// An error means that gem could not start the file, or had to stop it.
    pub ending: Result<ExitStatus>,
    pub events: Vec<Event>,
    pub output: Vec<String>,
    /// The advice to add to a failure, such as where the full log is.
    pub advice: Vec<String>,
}

pub fn judge(file: &TestFile, trace: Trace, report: &mut Report) {
    let Trace { ending, events, output, advice } = trace;
    let (mut cases, mut faults, mut unfinished) = (Vec::new(), Vec::new(), Vec::new());
    let mut excluded = None;
    for event in events {
        match event {
            Event::Started(name) => unfinished.push(name),
            Event::Finished(case) => {
                unfinished.retain(|name| *name != case.name);
                cases.push(case);
            }
            Event::Fault(text) => faults.push(excerpt(&text)),
            Event::Excluded(why) => excluded = Some(why),
        }
    }
    if let Some(why) =
        excluded.filter(|_| cases.is_empty() && faults.is_empty() && unfinished.is_empty())
    {
        return report.warn("tests", format!("{} is not run, because {why}", file.path));
    }
    let last_output = last_lines(&output.iter().map(String::as_str).collect_vec());
    let how = match &ending {
        Ok(status) => format!("it {}", process::ending(*status)),
        Err(error) => error.full_text(),
    };
    let details = format!("{how}\n{last_output}");
    // A script has no other way to say that its test failed.
    let is_script = matches!(file.runner, Runner::Shell | Runner::Program);
    let outcome = if is_script && ending.is_ok() { Outcome::Failed } else { Outcome::Error };
    let reason = how.lines().next().unwrap_or("");
    let advice = (!is_script && !unfinished.is_empty())
        .then(|| "any later tests of the file did not run".to_owned())
        .into_iter()
        .chain(advice)
        .collect();
    let stopped =
        |name: &String| Case { details: details.clone(), ..Case::new(name, outcome, reason) };
    cases.extend(unfinished.iter().map(stopped));

    let tests = Counts::of(&cases);
    let is_explained = tests.failed > 0 || !faults.is_empty();
    let is_fault = ending.map_or(unfinished.is_empty(), |status| {
        let found_none = tests.ran == 0 && status.code() == Some(NO_TESTS);
        !status.success() && !found_none && !is_explained
    });
    if is_fault {
        faults.push(details);
    } else if tests.ran == 0 && !is_explained {
        faults.push(why_none_ran(file, &cases));
    }
    let fault = Some(faults.join("\n")).filter(|text| !text.is_empty());
    let run = FileRun {
        file: file.path.to_owned(),
        runner: file.runner.name(),
        tests,
        cases,
        fault,
        output,
    };
    add(run, advice, report);
}

/// Adds the finding about a run.
pub fn add(run: FileRun, advice: Vec<String>, report: &mut Report) {
    let FileRun { file, tests, runner, .. } = &run;
    // A script is a single test, which needs no count and no name.
    let is_script = [Runner::Shell, Runner::Program].iter().any(|one| one.name() == *runner);
    let counts = if is_script { String::new() } else { format!(": {tests}") };
    if tests.failed == 0 && run.fault.is_none() {
        return report.add_run(Level::Ok, format!("{file} passed{counts}"), run);
    }
    let mut lines = vec![format!("{file} failed{counts}")];
    for (at, case) in run.cases.iter().filter(|case| case.has_failed()).enumerate() {
        lines.push(match at < FAILURES_SHOWN && !case.details.is_empty() {
            true if is_script => case.details.clone(),
            true => format!("{}:\n  {}", case.name, excerpt(&case.details).replace('\n', "\n  ")),
            false => format!("{}: {}", case.name, case.message),
        });
    }
    lines.extend(run.fault.clone().into_iter().chain(advice));
    let message = lines.iter().map(|text| text.trim_end()).join("\n");
    report.add_run(Level::Error, message, run);
}

/// The finding about a file that gem could not hand to its runner.
pub fn not_run(file: &TestFile, reason: String, report: &mut Report) {
    let run = FileRun {
        file: file.path.to_owned(),
        runner: file.runner.name(),
        tests: Counts::default(),
        cases: Vec::new(),
        fault: Some(reason),
        output: Vec::new(),
    };
    add(run, Vec::new(), report);
}

fn why_none_ran(file: &TestFile, skipped: &[Case]) -> String {
    const RENAME: &str = "if it is a helper, start its name with `_`";
    match file.runner {
        _ if !skipped.is_empty() => {
            let reasons = skipped.iter().map(|case| case.message.as_str()).unique().take(3);
            format!("every test in it was skipped: {}", reasons.format("; "))
        }
        Runner::Shell => format!("it ran no command that tests anything; {RENAME}"),
        Runner::Program => "it ran no command that tests anything".to_owned(),
        _ => format!(
            "{} found no test in it; a test is a function, or a method of a TestCase, whose name starts with `test`\n{RENAME}",
            file.runner.name()
        ),
    }
}

/// The start of a long text, which says where, and its end, which says why.
fn excerpt(text: &str) -> String {
    let lines = text.lines().filter(|line| !line.trim().is_empty()).collect_vec();
    match lines.split_at_checked(4).filter(|(_, rest)| rest.len() > LINES_SHOWN) {
        Some((start, rest)) => format!("{}\n  ...\n{}", start.join("\n"), last_lines(rest)),
        None => lines.join("\n"),
    }
}

fn last_lines(lines: &[&str]) -> String {
    lines.iter().tail(LINES_SHOWN).map(|line| format!("  {line}")).join("\n")
}
