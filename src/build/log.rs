//! A build's log: all of it goes to a file, and the lines that explain a failure to the user.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::process::Command;

use super::Builder;
use crate::error::{Doing, Error, Result};
use crate::package::Facts;
use crate::process::{self, Tail};
use crate::report::{Progress, Reporter};
use crate::{disk, redact};

const MOST_SHOWN: usize = 40;

pub struct Log<'a> {
    path: PathBuf,
    file: File,
    reporter: &'a dyn Reporter,
    progress: Box<dyn Progress>,
    /// What the last command said.
    lines: Tail,
}

impl<'a> Log<'a> {
    /// Starts the log of `activity`, a word such as "Building".
    pub fn start(builder: &Builder<'a>, activity: &str, facts: &Facts) -> Result<Self> {
        let name = format!("logs/{}-{}-{}.log", facts.name, facts.version, activity.to_lowercase());
        let path = builder.cache.path(name);
        disk::make_parent(&path)?;
        let file = File::create(&path).doing("write", &path)?;
        let progress = builder.reporter.begin(&format!("{activity} {facts}"), None);
        Ok(Self { path, file, reporter: builder.reporter, progress, lines: Tail::default() })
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
            false => Err(self.failure(format!("{what} {}", process::ending(status)), explain)),
        }
    }

    /// An error with the lines of the last command that `explain` picks, or else its last lines.
    pub fn failure(&self, message: String, explain: impl Fn(&[String]) -> Vec<String>) -> Error {
        let mut shown = explain(&self.lines.lines());
        if shown.is_empty() {
            shown = self.lines.last(MOST_SHOWN / 2);
        }
        Error::new(message)
            .because_all(shown.iter().take(MOST_SHOWN).map(|line| format!("  {line}")))
            .hint(format!("the full log is {}", self.path.display()))
    }
}
