//! Runs `cargo test`, and reads the name and the outcome of each test from what it prints.

use super::report::{Case, Counts, FileRun, Outcome, Report};
use super::session::Session;
use super::verdict;
use crate::builders::cargo;
use crate::grass::ScratchProject;

const NAME: &str = "cargo test";

/// Adds nothing to the report if the crate has no tests.
pub fn run(session: &Session, project: &ScratchProject, report: &mut Report) {
    let mut reader = Reader::default();
    let prepare = |command: &mut _| session.enter(command, project);
    let result = cargo::test(session.build, &prepare, |line| reader.read(line));
    let (tests, cases) = (Counts::of(&reader.cases), reader.cases);
    let (fault, advice) = match result.map_err(|error| error.full_text()) {
        Ok(()) if cases.is_empty() => return,
        Ok(()) => ((tests.ran == 0).then(|| "every test is ignored".to_owned()), None),
        Err(text) if tests.failed > 0 => (None, Some(text)),
        Err(text) => (Some(text), None),
    };
    let output = advice.iter().cloned().collect();
    let run = FileRun { file: NAME.to_owned(), runner: "cargo", tests, cases, fault, output };
    verdict::add(run, advice.into_iter().collect(), report);
}

#[derive(Default)]
struct Reader {
    cases: Vec<Case>,
    /// The test that has started. What a program that it runs prints can come before its outcome.
    running: Option<String>,
}

impl Reader {
    fn read(&mut self, line: &str) {
        let started = line.strip_prefix("test ").and_then(|rest| rest.split_once(" ..."));
        self.running = started.map(|(name, _)| name.to_owned()).or(self.running.take());
        let (outcome, message) = match started.map_or(line, |(_, rest)| rest.trim_start()) {
            "ok" => (Outcome::Passed, ""),
            "FAILED" => (Outcome::Failed, "failed"),
            rest if started.is_some() && rest.starts_with("ignored") => (Outcome::Skipped, rest),
            _ => return,
        };
        self.cases.extend(self.running.take().map(|name| Case::new(&name, outcome, message)));
    }
}
