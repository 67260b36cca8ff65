//! All printing. Data goes to standard output; progress, warnings and errors to standard error.

use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use anstyle::{AnsiColor, Style};
use indicatif::MultiProgress;
use itertools::Itertools;
use serde::Serialize;

use super::args::Options;
use super::program::{program, with_program_name};
use super::progress::{Bar, DelayedSpinner};
use crate::error::{self, Error, Result, bail};
use crate::package::text::printable;
use crate::report::{Progress, Reporter, Silent, redact};
use crate::store::Kept;
use crate::store::moves::DISPLACED;
use crate::sys::interrupt;

pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
const ADVICE: Style = AnsiColor::Cyan.on_default().bold();

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum OutputError {
    #[error("{0}")]
    Json(serde_json::Error),
    #[error("cannot write the output: {}", error::plain(.0))]
    Lost(io::Error),
}

#[derive(Default)]
pub struct Console {
    json: bool,
    quiet: bool,
    verbose: bool,
    dry_run: bool,
    start: Option<Instant>,
    /// With no progress bar, each kind of work gets one line.
    announced: Mutex<HashSet<String>>,
    speaks_on_standard_error: AtomicBool,
    pub has_warned: AtomicBool,
    bars: OnceLock<MultiProgress>,
    write_failure: Mutex<Option<io::Error>>,
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Rows in aligned columns. A column that is empty throughout is left out.
pub fn table<const N: usize>(rows: &[[String; N]]) -> String {
    let widths: [usize; N] =
        std::array::from_fn(|at| rows.iter().map(|row| row[at].len()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let mut line = String::new();
        for (cell, width) in row.iter().zip(widths).take(N - 1).filter(|(_, width)| *width > 0) {
            line.extend([cell, &" ".repeat(width + 2 - cell.chars().count())].map(String::as_str));
        }
        (line + &row[N - 1]).trim_end().to_owned()
    };
    rows.iter().map(line).join("\n")
}

/// A word as a shell must be given it.
pub fn quoted(word: &str) -> String {
    shlex::try_quote(word).map_or_else(|_| word.to_owned(), Into::into)
}

/// A message without secrets and control characters.
fn sanitized(message: &str) -> String {
    printable(&with_program_name(&redact::text(message)))
}

impl Console {
    pub(super) fn new(options: &Options) -> Self {
        let Options { json, quiet, verbose, dry_run, .. } = *options;
        Self { json, quiet, verbose, dry_run, start: Some(Instant::now()), ..Self::default() }
    }

    /// Prints `value` if JSON was asked for, and says whether it did.
    pub fn json(&self, value: &impl Serialize) -> Result<bool> {
        if self.json {
            let text = serde_json::to_string_pretty(value).map_err(OutputError::Json)?;
            self.write(&text);
        }
        Ok(self.json)
    }

    /// What the user asked to see.
    pub fn data(&self, text: &str) {
        self.write(&printable(text));
    }

    /// A finding: a label in colour, and a text that may give advice.
    pub fn finding(&self, style: Style, label: &str, text: &str) {
        if !interrupt::is_interrupted() {
            self.check(writeln!(anstream::stdout(), "{style}{label}{style:#}{}", sanitized(text)));
        }
    }

    /// A report of what was done.
    pub fn say(&self, text: &str) {
        self.report(Style::new(), "", text);
    }

    /// A report's first line.
    pub fn done(&self, verb: &str, what: &str) {
        self.report(GOOD, verb, &format!(" {what}"));
    }

    /// A report's last line: the words of the command to try next.
    pub fn next(&self, words: &str) {
        self.report(ADVICE, "Try:", &format!(" {} {words}", program()));
    }

    pub fn report(&self, style: Style, label: &str, text: &str) {
        match self.speaks_on_standard_error.load(Ordering::Relaxed) {
            true if !self.quiet => self.labelled(label, style, text),
            false if !self.quiet && !self.json => self.finding(style, label, text),
            _ => {}
        }
    }

    /// Sends all later reports to standard error.
    pub fn speaking_on_standard_error(&self) -> &Self {
        self.speaks_on_standard_error.store(true, Ordering::Relaxed);
        self
    }

    pub fn is_json(&self) -> bool {
        self.json
    }

    pub fn is_dry_run(&self) -> bool {
        self.dry_run
    }

    pub fn is_verbose(&self) -> bool {
        self.verbose
    }

    /// How long the command has taken, to end a sentence.
    pub fn elapsed(&self) -> String {
        let start = self.start.filter(|_| !self.dry_run);
        start.map(|start| format!(" in {:.2} s", start.elapsed().as_secs_f64())).unwrap_or_default()
    }

    /// `done`, or `planned` in a dry run.
    pub fn verb<'a>(&self, done: &'a str, planned: &'a str) -> &'a str {
        if self.dry_run { planned } else { done }
    }

    pub fn kept(&self, kept: &[Kept]) {
        for Kept { path, renamed } in kept {
            let place = renamed.as_ref().map(|name| format!(" as {name}")).unwrap_or_default();
            let why = match place.contains(DISPLACED) {
                true => "it is no package's; it gets its name back at the uninstall",
                false => "it was changed after the install",
            };
            self.warn(&format!("kept {path}{place}, because {why}"));
        }
    }

    fn write(&self, text: &str) {
        if !interrupt::is_interrupted() {
            self.check(writeln!(io::stdout().lock(), "{text}"));
        }
    }

    fn check(&self, written: io::Result<()>) {
        // A closed pipe, as with `| head`, is no error.
        if let Err(cause) = written
            && cause.kind() != io::ErrorKind::BrokenPipe
            && let Ok(mut failure) = self.write_failure.lock()
        {
            *failure = Some(cause);
        }
    }

    /// Fails if some output was lost.
    pub fn finish(&self) -> Result<()> {
        let failure = self.write_failure.lock().ok().and_then(|mut failure| failure.take());
        failure.map_or(Ok(()), |cause| bail!(OutputError::Lost(cause)))
    }

    pub fn error(&self, error: &Error) {
        self.labelled("error: ", BAD, &error.to_string());
        if let Some(hint) = error.advice() {
            self.labelled("hint: ", ADVICE, &hint);
        }
    }

    fn bars(&self) -> Option<&MultiProgress> {
        let is_watched = !self.quiet && !self.verbose && io::stderr().is_terminal();
        is_watched.then(|| self.bars.get_or_init(MultiProgress::new))
    }

    fn labelled(&self, label: &str, style: Style, text: &str) {
        if interrupt::is_interrupted() {
            return;
        }
        let text = sanitized(text);
        let print = || drop(writeln!(anstream::stderr(), "{style}{label}{style:#}{text}"));
        match self.bars.get() {
            Some(bars) => bars.suspend(print),
            None => print(),
        }
    }
}

impl Reporter for Console {
    fn warn(&self, message: &str) {
        self.has_warned.store(true, Ordering::Relaxed);
        self.labelled("warning: ", DOUBTFUL, message);
    }

    fn note(&self, message: &str) {
        if !self.quiet {
            self.labelled("", Style::new(), message);
        }
    }

    fn detail(&self, message: &str) {
        if self.verbose {
            self.note(message);
        }
    }

    fn begin(&self, title: &str, total_bytes: Option<u64>) -> Box<dyn Progress> {
        if let Some(bars) = self.bars() {
            return Box::new(Bar::show(bars, title, total_bytes));
        }
        if self.announced.lock().is_ok_and(|mut titles| titles.insert(title.to_owned())) {
            self.note(title);
        }
        Box::new(Silent)
    }

    fn busy(&self, title: &str) -> Box<dyn Progress> {
        match self.bars() {
            Some(bars) => Box::new(DelayedSpinner::show(bars.clone(), title.to_owned())),
            None => Box::new(Silent),
        }
    }
}
