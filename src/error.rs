//! How errors travel. Each module has an enum of its own errors, with advice in a `help`
//! attribute. [`Error`] carries one of them to the user, and gathers context on the way.

use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use miette::Diagnostic;
use serde::Serialize;

use crate::report::redact;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone)]
pub struct Error {
    cause: Arc<dyn Diagnostic + Send + Sync>,
    /// What was being done, innermost first.
    contexts: Vec<String>,
    details: Vec<String>,
    /// The cause only introduces the details, so a context can take its place.
    is_heading: bool,
    /// Replaces the cause's own advice.
    advice: Option<String>,
    /// The packages that the error is about. `--keep-going` goes on without them.
    pub failures: Vec<Failure>,
}

/// Why one package cannot be installed.
#[derive(Debug, Clone, Serialize)]
pub struct Failure {
    pub name: String,
    pub error: String,
}

impl Failure {
    pub fn new(package: &impl Display, error: String) -> Self {
        Self { name: package.to_string(), error }
    }
}

/// Returns early with one of a module's errors.
macro_rules! bail {
    ($cause:expr) => {
        return Err($cause.into())
    };
}
pub(crate) use bail;

impl<E: Diagnostic + Send + Sync + 'static> From<E> for Error {
    fn from(cause: E) -> Self {
        let (contexts, details, advice, failures) = Default::default();
        Self { cause: Arc::new(cause), contexts, details, is_heading: false, advice, failures }
    }
}

impl Error {
    /// An error whose message only introduces a list, such as "files are in the way".
    pub fn heading(cause: impl Into<Self>) -> Self {
        Self { is_heading: true, ..cause.into() }
    }

    /// The cause, if it is of this module's type.
    pub fn downcast<E: Diagnostic + 'static>(&self) -> Option<&E> {
        (&*self.cause as &dyn std::error::Error).downcast_ref()
    }

    pub fn detail(self, detail: impl Display) -> Self {
        self.details([detail])
    }

    pub fn details(mut self, details: impl IntoIterator<Item = impl Display>) -> Self {
        self.details.extend(details.into_iter().map(|detail| detail.to_string()));
        self
    }

    /// Says what was being done. This becomes the first line of the message.
    pub fn context(mut self, context: impl Into<String>) -> Self {
        self.contexts.push(context.into());
        self
    }

    pub fn with_advice(self, advice: impl Into<String>) -> Self {
        Self { advice: Some(advice.into()), ..self }
    }

    pub fn advice(&self) -> Option<String> {
        self.advice.clone().or_else(|| Some(self.cause.help()?.to_string()))
    }

    /// Attributes the error to one package, so that `--keep-going` can skip it.
    pub fn attribute_to(self, package: &impl Display) -> Self {
        Self { failures: vec![Failure::new(package, self.full_text())], ..self }
    }

    pub fn with_failures(self, failures: Vec<Failure>) -> Self {
        Self { failures, ..self }
    }

    /// The message and the advice together, for a list of several errors.
    pub fn full_text(&self) -> String {
        match self.advice() {
            Some(advice) => format!("{self}\n{}", redact::text(&advice)),
            None => self.to_string(),
        }
    }

    /// Fails with these details, unless there are none.
    pub fn fail_if_any(self, details: Vec<String>) -> Result<()> {
        if details.is_empty() { Ok(()) } else { Err(self.details(details)) }
    }

    /// Fails with these packages' failures, unless there are none.
    pub fn fail_if_any_package(self, failures: Vec<Failure>) -> Result<()> {
        let details = failures.iter().map(|failure| failure.error.clone()).collect();
        Self { failures, ..self }.fail_if_any(details)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let cause = match self.is_heading {
            true => self.contexts.is_empty().then(|| format!("{}:", self.cause)),
            false => Some(self.cause.to_string()),
        };
        let parts = self.contexts.iter().rev().chain(&cause).chain(&self.details);
        let lines: Vec<&str> = parts.flat_map(|part| part.lines()).collect();
        f.write_str(&redact::text(&lines.join("\n  ")))
    }
}

pub trait ErrorContext<T> {
    /// Says what was being done, if it failed.
    fn with_context(self, context: impl FnOnce() -> String) -> Result<T>;
}

impl<T, E: Into<Error>> ErrorContext<T> for Result<T, E> {
    fn with_context(self, context: impl FnOnce() -> String) -> Result<T> {
        self.map_err(|error| error.into().context(context()))
    }
}

#[derive(Debug, thiserror::Error)]
#[error("cannot {verb} {}: {}", path.display(), plain(cause))]
pub struct FileError {
    verb: &'static str,
    path: PathBuf,
    cause: io::Error,
}

pub const FREE_SPACE: &str = "free some space on that disk and try again";

impl Diagnostic for FileError {
    fn help(&self) -> Option<Box<dyn Display + '_>> {
        let kinds = [io::ErrorKind::StorageFull, io::ErrorKind::QuotaExceeded];
        kinds.contains(&self.cause.kind()).then(|| Box::new(FREE_SPACE) as _)
    }
}

pub trait IoContext<T> {
    /// Names the action and the file in an I/O error.
    fn failed_to(self, verb: &'static str, path: impl AsRef<Path>) -> Result<T>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn failed_to(self, verb: &'static str, path: impl AsRef<Path>) -> Result<T> {
        self.map_err(|cause| FileError { verb, path: path.as_ref().to_owned(), cause }.into())
    }
}

/// The system's words for an I/O error, without its number.
pub fn plain(error: &impl Display) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn context_comes_first_and_the_cause_keeps_its_type_and_advice() {
        let full = Err::<(), io::Error>(io::ErrorKind::StorageFull.into());
        let error = full.failed_to("write", "a").with_context(|| "cannot install".into());
        let error = error.unwrap_err().detail("b");
        assert!(error.to_string().starts_with("cannot install\n  cannot write a: "));
        assert!(error.downcast::<FileError>().is_some());
        assert_eq!(error.advice().unwrap(), FREE_SPACE);
        assert_eq!(Error::heading(error).to_string(), "cannot install\n  b");
    }
}
