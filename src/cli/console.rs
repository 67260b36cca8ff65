//! All printing. Data goes to standard output; progress, warnings and errors to standard error.

use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use anstyle::{AnsiColor, Style};
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use serde::Serialize;

use super::Options;
use crate::error::{Error, Result, plain};
use crate::package::text::printable;
use crate::report::{Progress, Reporter};
use crate::store::Kept;

pub struct Console {
    json: bool,
    quiet: bool,
    verbose: bool,
    dry_run: bool,
    start: Instant,
    /// With no progress bar, each kind of work gets one line.
    announced: Mutex<HashSet<String>>,
    speaks_on_standard_error: AtomicBool,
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
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A word as a shell must be given it.
pub fn quoted(word: &str) -> String {
    shlex::try_quote(word).map_or_else(|_| word.to_owned(), Into::into)
}

impl Console {
    pub(super) fn new(options: &Options) -> Self {
        let Options { json, quiet, verbose, dry_run, .. } = *options;
        Self {
            json,
            quiet,
            verbose,
            dry_run,
            start: Instant::now(),
            announced: Mutex::default(),
            speaks_on_standard_error: AtomicBool::new(false),
            bars: OnceLock::new(),
            write_failure: Mutex::new(None),
        }
    }

    /// Prints `value` if JSON was asked for, and says whether it did.
    pub fn json(&self, value: &impl Serialize) -> Result<bool> {
        if self.json {
            let text = serde_json::to_string_pretty(value)
                .map_err(|cause| Error::new(cause.to_string()))?;
            self.write(&text);
        }
        Ok(self.json)
    }

    /// What the user asked to see.
    pub fn data(&self, text: &str) {
        self.write(&printable(text));
    }

    /// A report of what was done.
    pub fn say(&self, text: &str) {
        if self.speaks_on_standard_error.load(Ordering::Relaxed) {
            self.note(text);
        } else if !self.quiet && !self.json {
            self.data(text);
        }
    }

    /// Sends all later reports to standard error.
    pub fn speaking_on_standard_error(&self) -> &Self {
        self.speaks_on_standard_error.store(true, Ordering::Relaxed);
        self
    }

    /// How long the command has taken, to end a sentence.
    pub fn elapsed(&self) -> String {
        if self.dry_run {
            String::new()
        } else {
            format!(" in {:.2} s", self.start.elapsed().as_secs_f64())
        }
    }

    /// `done`, or `planned` in a dry run.
    pub fn verb<'a>(&self, done: &'a str, planned: &'a str) -> &'a str {
        if self.dry_run { planned } else { done }
    }

    pub fn kept(&self, kept: &[Kept]) {
        for Kept { path, renamed } in kept {
            let place = renamed.as_ref().map(|name| format!(" as {name}")).unwrap_or_default();
            self.warn(&format!("kept {path}{place}, because it was changed after the install"));
        }
    }

    fn write(&self, text: &str) {
        // A closed pipe means that the reader has seen enough.
        if let Err(cause) = writeln!(io::stdout().lock(), "{text}")
            && cause.kind() != io::ErrorKind::BrokenPipe
            && let Ok(mut failure) = self.write_failure.lock()
        {
            *failure = Some(cause);
        }
    }

    /// Fails if some output was lost.
    pub fn finish(&self) -> Result<()> {
        let failure = self.write_failure.lock().ok().and_then(|mut failure| failure.take());
        failure.map_or(Ok(()), |cause| {
            Err(Error::new(format!("cannot write the output: {}", plain(&cause))))
        })
    }

    pub fn error(&self, error: &Error) {
        self.labelled("error: ", AnsiColor::Red.on_default().bold(), &error.to_string());
        if let Some(hint) = &error.hint {
            self.labelled("hint: ", AnsiColor::Cyan.on_default().bold(), hint);
        }
    }

    fn labelled(&self, label: &str, style: Style, text: &str) {
        let print =
            || drop(writeln!(anstream::stderr(), "{style}{label}{style:#}{}", printable(text)));
        match self.bars.get() {
            Some(bars) => bars.suspend(print),
            None => print(),
        }
    }
}

impl Reporter for Console {
    fn warn(&self, message: &str) {
        self.labelled("warning: ", AnsiColor::Yellow.on_default().bold(), message);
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
        if self.quiet || self.verbose || !io::stderr().is_terminal() {
            if self.announced.lock().is_ok_and(|mut titles| titles.insert(title.to_owned())) {
                self.note(title);
            }
            return Box::new(Bar(ProgressBar::hidden()));
        }
        let template = match total_bytes {
            Some(_) => "{prefix} {wide_bar} {bytes}/{total_bytes} {eta}",
            None => "{spinner} {prefix} ({elapsed}) {wide_msg:.dim}",
        };
        let style = ProgressStyle::with_template(template)
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        let bar = total_bytes.map_or_else(ProgressBar::new_spinner, ProgressBar::new);
        let bar = self
            .bars
            .get_or_init(MultiProgress::new)
            .add(bar.with_style(style).with_prefix(printable(title)));
        bar.enable_steady_tick(Duration::from_millis(100));
        Box::new(Bar(bar))
    }
}

struct Bar(ProgressBar);

impl Progress for Bar {
    fn status(&self, text: &str) {
        self.0.set_message(printable(text));
    }

    fn advance(&self, bytes: u64) {
        self.0.inc(bytes);
        if self.0.length().is_none() {
            self.0.set_message(indicatif::HumanBytes(self.0.position()).to_string());
        }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
