//! A build's log: all of it goes to a file, and the lines that explain a failure to the user.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use super::builder::BuildError;
use super::context::BuildContext;
use crate::error::{Error, IoContext, Result};
use crate::package::files::split;
use crate::report::{Progress, Reporter, redact};
use crate::sys::{Limits, Tail, disk, process};

const MOST_SHOWN: usize = 40;

pub struct Log<'a> {
    path: PathBuf,
    file: File,
    reporter: &'a dyn Reporter,
    progress: Box<dyn Progress>,
    /// The output of the last command.
    lines: Tail,
    /// The first program that failed among those that were added, and how it ended.
    failed: Option<(String, String)>,
}

/// A command that ran beside others, so that its output could not go to the log at once.
pub struct Finished {
    command: Command,
    output: Output,
}

impl Finished {
    pub fn run(mut command: Command) -> Result<Self> {
        let output = process::output(command.stdin(Stdio::null()), Limits::lengthy()?)?;
        Ok(Self { command, output })
    }

    pub fn succeeded(&self) -> bool {
        self.output.status.success()
    }

    pub fn says(&self, text: &str) -> bool {
        String::from_utf8_lossy(&self.output.stderr).contains(text)
    }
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
        Ok(Self {
            path,
            file,
            reporter: context.reporter,
            progress,
            lines: Tail::default(),
            failed: None,
        })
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
        self.lines = Tail::default();
        self.write_command(&command);
        let status = process::stream(command, |line| {
            if !take(line) {
                self.write_line(line, true);
            }
        })?;
        match status.success() {
            true => Ok(()),
            false => Err(self.failure(what, process::ending(status), explain)),
        }
    }

    // A log that cannot be written must not fail a build.
    fn write_command(&mut self, command: &Command) -> String {
        let words = std::iter::once(command.get_program()).chain(command.get_args());
        let words: Vec<_> = words.map(|word| word.to_string_lossy().into_owned()).collect();
        let line = redact::text(&words.join(" "));
        let _ = writeln!(self.file, "$ {line}");
        line
    }

    fn write_line(&mut self, line: &str, is_kept: bool) {
        let line = &redact::text(line);
        let _ = self.file.write_all(format!("{line}\n").as_bytes());
        self.reporter.detail(line);
        self.progress.status(line.trim());
        if is_kept {
            self.lines.push(line);
        }
    }

    /// Records a command, and says whether it succeeded. The output of each failure is kept.
    pub fn add(&mut self, Finished { command, output }: Finished) -> bool {
        let (line, has_failed) = (self.write_command(&command), !output.status.success());
        self.reporter.detail(&line);
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        text.lines().for_each(|line| self.write_line(line, has_failed));
        if has_failed {
            let program = split(&command.get_program().to_string_lossy()).1.to_owned();
            self.failed.get_or_insert((program, process::ending(output.status)));
        }
        !has_failed
    }

    /// The error of the first added command that failed.
    pub fn first_failure(&self, explain: impl Fn(&[String]) -> Vec<String>) -> Error {
        let (program, ending) = self.failed.clone().unwrap_or_default();
        self.failure(&program, ending, explain)
    }

    pub fn lines(&self) -> Vec<String> {
        self.lines.lines()
    }

    pub fn forget_output(&mut self) {
        (self.lines, self.failed) = Default::default();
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
