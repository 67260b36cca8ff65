//! A build's log: all of it goes to a file, and the lines that explain a failure to the user.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::process::Command;

use super::builder::BuildError;
use super::context::BuildContext;
use crate::error::{Error, IoContext, Result};
use crate::report::{Progress, Reporter, redact};
use crate::sys::{Tail, disk, process};

const MOST_SHOWN: usize = 40;

pub struct Log<'a> {
    path: PathBuf,
    file: File,
    reporter: &'a dyn Reporter,
    progress: Box<dyn Progress>,
    /// The output of the last command.
    lines: Tail,
}

impl<'a> Log<'a> {
    /// Starts the log of `activity`, a word such as "Building".
    pub fn start(context: &BuildContext<'a>, activity: &str) -> Result<Self> {
        let meta = &context.package.meta;
        let name = format!("logs/{}-{}-{}.log", meta.name, meta.version, activity.to_lowercase());
        let path = context.cache.path(name);
        disk::make_parent(&path)?;
        let file = File::create(&path).failed_to("write", &path)?;
        let progress = context.reporter.begin(&format!("{activity} {meta}"), None);
        Ok(Self { path, file, reporter: context.reporter, progress, lines: Tail::default() })
    }

    /// Runs `command`, called `what` in messages. `take` may claim lines that are data. If the
    /// command fails, `explain` picks the lines to show.
    pub fn run(
        &mut self,
        what: &str,
        command: Command,
        mut take: impl FnMut(&str) -> bool,
        explain: impl Fn(&[String]) -> Vec<String>,
    ) -> Result<()> {
        let words = std::iter::once(command.get_program()).chain(command.get_args());
        let words: Vec<_> = words.map(|word| word.to_string_lossy().into_owned()).collect();
        self.lines = Tail::default();
        // A log that cannot be written must not fail a build.
        let _ = writeln!(self.file, "$ {}", redact::text(&words.join(" ")));
        let status = process::stream(command, |line| {
            if !take(line) {
                let line = &redact::text(line);
                let _ = self.file.write_all(format!("{line}\n").as_bytes());
                self.reporter.detail(line);
                self.progress.status(line.trim());
                self.lines.push(line);
            }
        })?;
        match status.success() {
            true => Ok(()),
            false => Err(self.failure(what, process::ending(status), explain)),
        }
    }

    /// An error with the lines of the last command that `explain` picks, or else its last lines.
    pub fn failure(
        &self,
        program: &str,
        ending: String,
        explain: impl Fn(&[String]) -> Vec<String>,
    ) -> Error {
        let mut shown = explain(&self.lines.lines());
        if shown.is_empty() {
            shown = self.lines.last(MOST_SHOWN / 2);
        }
        Error::from(BuildError::ProgramFailed {
            program: program.to_owned(),
            ending,
            log: self.path.clone(),
        })
        .details(shown.iter().take(MOST_SHOWN).map(|line| format!("  {line}")))
    }
}

/// Runs one of a package's tests, with its output in a log.
pub fn run_test(context: &BuildContext, name: &str, command: Command) -> Result<()> {
    Log::start(context, "Testing")?.run(name, command, |_| false, |_| Vec::new())
}
