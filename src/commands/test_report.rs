//! What `gem test` found. These fields are those of `--json`.

use serde::Serialize;

use crate::error::Result;

#[derive(Serialize)]
pub struct Report {
    pub package: String,
    pub passed: bool,
    pub findings: Vec<TestFinding>,
}

#[derive(Serialize)]
pub struct TestFinding {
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
    pub fn add(&mut self, check: &'static str, level: Level, message: impl Into<String>) {
        self.passed &= level != Level::Error;
        self.findings.push(TestFinding { check, level, message: message.into() });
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
