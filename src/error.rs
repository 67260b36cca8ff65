//! The one error type: what failed, every reason why, and advice kept apart from both.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

use crate::redact;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone, serde::Serialize)]
pub struct Error {
    pub message: String,
    pub reasons: Vec<String>,
    pub hint: Option<String>,
    /// The reasons that lie with one package, so that a command can go on without it.
    #[serde(skip)]
    pub faults: Vec<Fault>,
}

#[derive(Debug, Clone)]
pub struct Fault {
    pub package: String,
    pub reason: String,
}

impl Fault {
    pub fn new(package: &impl Display, reason: String) -> Self {
        Self { package: package.to_string(), reason }
    }
}

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), reasons: Vec::new(), hint: None, faults: Vec::new() }
    }

    pub fn because(self, reason: impl Display) -> Self {
        self.because_all([reason])
    }

    pub fn because_all(mut self, reasons: impl IntoIterator<Item = impl Display>) -> Self {
        self.reasons.extend(reasons.into_iter().map(|reason| reason.to_string()));
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Makes this error the reason for a wider one.
    pub fn within(mut self, message: impl Into<String>) -> Self {
        let inner = std::mem::replace(&mut self.message, message.into());
        // A heading such as "files are in the way:" adds nothing once its list has a new one.
        if !inner.ends_with(':') {
            self.reasons.insert(0, inner);
        }
        self
    }

    /// Lays the whole error at one package's door.
    pub fn blame(mut self, package: &impl Display) -> Self {
        self.faults = vec![Fault::new(package, self.with_hint())];
        self
    }

    /// The error as a part of a longer report.
    pub fn with_hint(&self) -> String {
        self.hint
            .as_ref()
            .map_or_else(|| self.to_string(), |hint| format!("{self}\n{}", redact::text(hint)))
    }

    /// Fails with all of `faults`, if there are any.
    pub fn unless_faultless(self, faults: Vec<Fault>) -> Result<()> {
        let reasons = faults.iter().map(|fault| fault.reason.clone()).collect();
        Self { faults, ..self }.unless_empty(reasons)
    }

    /// Fails with all of `reasons`, if there are any.
    pub fn unless_empty(self, reasons: Vec<String>) -> Result<()> {
        if reasons.is_empty() { Ok(()) } else { Err(self.because_all(reasons)) }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = self.message.clone();
        for line in self.reasons.iter().flat_map(|reason| reason.lines()) {
            text.extend(["\n  ", line]);
        }
        f.write_str(&redact::text(&text))
    }
}

impl std::error::Error for Error {}

/// The system's words for an I/O error, without its number.
pub fn plain(error: &impl Display) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}

/// Names the action and the file in an I/O error.
pub trait Doing<T> {
    fn doing(self, verb: &str, path: impl AsRef<Path>) -> Result<T>;
}

impl<T> Doing<T> for io::Result<T> {
    fn doing(self, verb: &str, path: impl AsRef<Path>) -> Result<T> {
        self.map_err(|cause| {
            let path = path.as_ref().display();
            let error = Error::new(format!("cannot {verb} {path}: {}", plain(&cause)));
            match cause.kind() {
                io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                    error.hint("free some space on that disk and try again")
                }
                _ => error,
            }
        })
    }
}
