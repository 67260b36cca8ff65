//! What `gem test` found. These fields are those of `--json`.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::grass::Installation;

/// The result of testing one package in one GRASS.
#[derive(Serialize)]
pub struct Report {
    pub package: String,
    pub passed: bool,
    pub grass: Option<Grass>,
    pub tests: Counts,
    pub findings: Vec<TestFinding>,
}

/// The results in several installations. Its fields sum up those of the reports.
#[derive(Serialize)]
pub struct Combined<'a> {
    pub package: &'a str,
    pub passed: bool,
    pub tests: Counts,
    pub findings: Vec<&'a TestFinding>,
    pub installations: &'a [Report],
}

#[derive(Serialize)]
pub struct Grass {
    pub version: String,
    pub path: String,
}

#[derive(Serialize)]
pub struct TestFinding {
    pub check: &'static str,
    pub level: Level,
    pub message: String,
    /// The file of tests that the finding is about, if it is about one.
    #[serde(flatten)]
    pub run: Option<FileRun>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Ok,
    Warning,
    Error,
}

/// What came of running one file of tests.
#[derive(Serialize)]
pub struct FileRun {
    pub file: String,
    pub runner: &'static str,
    pub tests: Counts,
    #[serde(skip)]
    pub cases: Vec<Case>,
    /// What went wrong outside of any test, such as a failed import.
    #[serde(skip)]
    pub fault: Option<String>,
    /// The last lines that it printed.
    #[serde(skip)]
    pub output: Vec<String>,
}

/// One test.
#[derive(Deserialize)]
pub struct Case {
    pub name: String,
    pub outcome: Outcome,
    /// One line that says why it failed or was skipped.
    pub message: String,
    /// The traceback of a failure.
    pub details: String,
    pub seconds: f64,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Passed,
    /// An assertion did not hold.
    Failed,
    /// The test ended in any other way.
    Error,
    Skipped,
}

/// Numbers of tests. A skipped test has not run.
#[derive(Clone, Copy, Default, PartialEq, Serialize)]
pub struct Counts {
    pub ran: usize,
    pub passed: usize,
    pub failed: usize,
    pub skipped: usize,
}

impl Case {
    pub fn new(name: &str, outcome: Outcome, message: impl Into<String>) -> Self {
        let (name, message) = (name.to_owned(), message.into());
        Self { name, outcome, message, details: String::new(), seconds: 0.0 }
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.outcome, Outcome::Failed | Outcome::Error)
    }
}

impl Counts {
    pub fn of(cases: &[Case]) -> Self {
        let count = |outcome| cases.iter().filter(|case| case.outcome == outcome).count();
        let (passed, skipped) = (count(Outcome::Passed), count(Outcome::Skipped));
        Self { ran: cases.len() - skipped, passed, failed: cases.len() - skipped - passed, skipped }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            ran: self.ran + other.ran,
            passed: self.passed + other.passed,
            failed: self.failed + other.failed,
            skipped: self.skipped + other.skipped,
        }
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {} ran", self.ran, if self.ran == 1 { "test" } else { "tests" })?;
        let others = [(self.failed, "failed"), (self.skipped, "skipped")];
        others.iter().filter(|(n, _)| *n > 0).try_for_each(|(n, what)| write!(f, ", {n} {what}"))
    }
}

impl<'a> Combined<'a> {
    pub fn of(reports: &'a [Report]) -> Self {
        Self {
            package: reports.first().map_or("", |report| &report.package),
            passed: reports.iter().all(|report| report.passed),
            tests: reports.iter().fold(Counts::default(), |sum, report| sum.plus(report.tests)),
            findings: reports.iter().flat_map(|report| &report.findings).collect(),
            installations: reports,
        }
    }
}

impl Report {
    pub fn new(package: String, grass: Option<&Installation>) -> Self {
        let grass = grass.map(|grass| Grass {
            version: grass.version.to_string(),
            path: grass.gisbase.display().to_string(),
        });
        Self { package, passed: true, grass, tests: Counts::default(), findings: Vec::new() }
    }

    /// The installation in words, such as `GRASS 8.4.1 (/usr/lib/grass84)`.
    pub fn installation(&self) -> String {
        let describe = |Grass { version, path }: &Grass| format!("GRASS {version} ({path})");
        self.grass.as_ref().map_or("no GRASS".to_owned(), describe)
    }

    pub fn add(&mut self, check: &'static str, level: Level, message: impl Into<String>) {
        self.passed &= level != Level::Error;
        self.findings.push(TestFinding { check, level, message: message.into(), run: None });
    }

    /// Adds the finding about one file of tests, and counts its tests.
    pub fn add_run(&mut self, level: Level, message: String, run: FileRun) {
        self.passed &= level != Level::Error;
        self.tests = self.tests.plus(run.tests);
        self.findings.push(TestFinding { check: "tests", level, message, run: Some(run) });
    }

    pub fn warn(&mut self, check: &'static str, message: impl Into<String>) {
        self.add(check, Level::Warning, message);
    }

    /// Adds each fault, or `fine` if there is none.
    pub fn judge(&mut self, check: &'static str, faults: Vec<String>, fine: impl Into<String>) {
        if faults.is_empty() {
            self.add(check, Level::Ok, fine);
        }
        faults.into_iter().for_each(|fault| self.add(check, Level::Error, fault));
    }

    pub fn attempt<T>(&mut self, check: &'static str, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.add(check, Level::Error, error.full_text())).ok()
    }
}
