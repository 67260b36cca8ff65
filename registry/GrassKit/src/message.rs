//! Messages and progress on standard error, as GRASS writes them.
//!
//! `GRASS_MESSAGE_FORMAT` (`standard`, `plain`, `silent` or `gui`) chooses the form, and
//! [`Verbosity`] how much is said. A failure to write a message is ignored: there is nowhere left
//! to report it.
//!
//! ```
//! use grass_kit::message::{self, Progress};
//!
//! message::info("Reading rows...");
//! let progress = Progress::new(200);
//! std::thread::scope(|threads| {
//!     threads.spawn(|| progress.advance(100));
//!     threads.spawn(|| progress.advance(100));
//! });
//! ```

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::{env, process};

/// How much a tool says. Each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verbosity {
    /// Nothing at all: `GRASS_VERBOSE=-1`.
    Silent,
    /// Errors: `--qq`.
    Errors,
    /// Warnings: `--quiet` or `GRASS_VERBOSE=0`.
    Quiet,
    /// Progress and important messages: `GRASS_VERBOSE=1`.
    Brief,
    /// Ordinary messages: the default.
    Normal,
    /// Everything: `--verbose` or `GRASS_VERBOSE=3`.
    Verbose,
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Standard,
    Plain,
    Silent,
    Gui,
}

struct Console {
    format: Format,
    verbosity: Verbosity,
    /// The GUI groups the lines of a message by this number.
    count: u64,
    /// Whether a progress figure stands on an unfinished line.
    mid_line: bool,
}

static CONSOLE: LazyLock<Mutex<Console>> = LazyLock::new(|| {
    let variable = |name| env::var(name).unwrap_or_default().trim().to_ascii_lowercase();
    let format = match variable("GRASS_MESSAGE_FORMAT").as_str() {
        "plain" => Format::Plain,
        "silent" => Format::Silent,
        "gui" => Format::Gui,
        _ => Format::Standard,
    };
    let verbosity = match variable("GRASS_VERBOSE").parse::<i32>() {
        Ok(..0) => Verbosity::Silent,
        Ok(0) => Verbosity::Quiet,
        Ok(1) => Verbosity::Brief,
        Ok(3..) => Verbosity::Verbose,
        Ok(2) | Err(_) => Verbosity::Normal,
    };
    Mutex::new(Console { format, verbosity, count: 0, mid_line: false })
});

fn console() -> MutexGuard<'static, Console> {
    CONSOLE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Console {
    fn write(&self, text: &str) {
        let _ = io::stderr().write_all(text.as_bytes());
    }

    fn end_line(&mut self) {
        if std::mem::take(&mut self.mid_line) {
            self.write("\n");
        }
    }

    fn percent(&mut self, percent: u64) {
        let text = match self.format {
            _ if self.verbosity < Verbosity::Brief => return,
            Format::Silent => return,
            Format::Gui => return self.write(&format!("GRASS_INFO_PERCENT: {percent}\n")),
            Format::Plain if percent == 100 => "100".to_owned(),
            Format::Plain => format!("{percent}.."),
            Format::Standard => format!("{percent:4}%\x08\x08\x08\x08\x08"),
        };
        self.write(&text);
        self.mid_line = true;
        if percent == 100 {
            self.end_line();
        }
    }
}

fn say(level: Verbosity, kind: &str, text: &dyn Display) {
    if verbosity() < level {
        return;
    }
    // Formatted before the lock is taken, since a `Display` may itself send a message.
    let text = text.to_string();
    let mut console = console();
    console.end_line();
    console.count += 1;
    let out = match console.format {
        // GRASS hides errors here too, except its parser's. A failure should say why.
        Format::Silent if level > Verbosity::Errors => return,
        Format::Gui => {
            let id = format!("({},{})", process::id(), console.count);
            let lines = text.lines().map(|line| format!("\nGRASS_INFO_{kind}{id}: {line}\n"));
            lines.chain([format!("GRASS_INFO_END{id}\n")]).collect()
        }
        _ if kind == "MESSAGE" => format!("{text}\n"),
        Format::Plain => format!("{kind}: {text}\n"),
        Format::Standard | Format::Silent => {
            let indent = format!("\n{:1$}", "", kind.len() + 2);
            format!("{kind}: {}\n", text.replace('\n', &indent))
        }
    };
    console.write(&out);
}

/// The level in force, from the command line or else `GRASS_VERBOSE`.
pub fn verbosity() -> Verbosity {
    console().verbosity
}

/// Sets the level, for a tool that has a flag of its own for that.
pub fn set_verbosity(verbosity: Verbosity) {
    console().verbosity = verbosity;
}

/// A detail, shown with `--verbose`.
pub fn verbose(text: impl Display) {
    say(Verbosity::Verbose, "MESSAGE", &text);
}

/// An ordinary message, hidden by `--quiet`.
pub fn info(text: impl Display) {
    say(Verbosity::Normal, "MESSAGE", &text);
}

/// A message that is shown whenever progress is.
pub fn important(text: impl Display) {
    say(Verbosity::Brief, "MESSAGE", &text);
}

/// A warning, shown even with `--quiet`.
pub fn warning(text: impl Display) {
    say(Verbosity::Quiet, "WARNING", &text);
}

/// An error. This does not end the tool: to do that, return the error to [`crate::Tool::run`].
pub fn error(text: impl Display) {
    say(Verbosity::Errors, "ERROR", &text);
}

/// The percentage of a job that is done. Share it between threads by reference.
///
/// The figure only ever rises, and reaches 100 when all steps are counted.
#[derive(Debug)]
pub struct Progress {
    total: u64,
    done: AtomicU64,
    shown: AtomicU64,
}

impl Progress {
    /// Starts a job of `total` steps.
    pub fn new(total: u64) -> Self {
        console().percent(if total == 0 { 100 } else { 0 });
        Self { total, done: AtomicU64::new(0), shown: AtomicU64::new(0) }
    }

    /// Counts `steps` more as done. It takes a lock only when the figure changes.
    pub fn advance(&self, steps: u64) {
        let before = self.done.fetch_add(steps, Relaxed);
        let percent_of = |done: u64| {
            (u128::from(done.min(self.total)) * 100 / u128::from(self.total.max(1))) as u64
        };
        let after = percent_of(before.saturating_add(steps));
        if after > self.shown.load(Relaxed) {
            let mut console = console();
            // The thread that reached the earlier figure may still be waiting for the lock.
            for percent in [percent_of(before), after] {
                if percent > self.shown.fetch_max(percent, Relaxed) {
                    console.percent(percent);
                }
            }
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        console().end_line();
    }
}
