//! One call of a tool: its arguments, and running it.

use std::ffi::OsString;
use std::fmt;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::Arc;
use std::thread;

use super::{Interface, Outcome, Tools, Value, check};
use crate::Result;

/// A tool with its arguments. It prints as a command line that [`Tools::parse`] reads back.
#[derive(Clone, Debug)]
#[must_use = "a call does nothing until it is run"]
pub struct Call {
    tools: Tools,
    name: String,
    program: Option<PathBuf>,
    pub(super) values: Vec<(String, Value)>,
    /// As on a command line: `-a` or `--overwrite`.
    flags: Vec<String>,
    stdin: Option<String>,
    checked: bool,
}

impl Call {
    pub(super) fn new(tools: Tools, name: String, program: Option<PathBuf>) -> Self {
        Self { tools, name, program, values: vec![], flags: vec![], stdin: None, checked: true }
    }

    /// Gives a parameter its value, in place of any that was set under this key.
    pub fn set(mut self, key: &str, value: impl Into<Value>) -> Self {
        match self.values.iter_mut().find(|(known, _)| known == key) {
            Some((_, old)) => *old = value.into(),
            None => self.values.push((key.to_owned(), value.into())),
        }
        self
    }

    /// Sets a flag, as `-a`.
    pub fn flag(self, letter: char) -> Self {
        self.with_flag(format!("-{letter}"))
    }

    /// Sets a flag that is a word, as `--overwrite`. `name` has no dashes.
    pub fn long_flag(self, name: &str) -> Self {
        self.with_flag(format!("--{name}"))
    }

    /// Gives the tool text to read. Most tools also need `-` for a file name.
    pub fn stdin(mut self, text: impl Into<String>) -> Self {
        self.stdin = Some(text.into());
        self
    }

    /// Leaves checking to the tool. It is then never started for its interface.
    pub fn unchecked(mut self) -> Self {
        self.checked = false;
        self
    }

    /// The tool's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the tool takes.
    pub fn interface(&self) -> Result<Arc<Interface>> {
        self.tools.describe(&self.name, self.program()?)
    }

    /// All that is wrong with the call, by the tool's interface. Whether maps exist is left to
    /// the tool.
    pub fn faults(&self) -> Vec<String> {
        match self.interface() {
            Ok(interface) => check::faults(&interface, &self.values, &self.flags),
            Err(why) => vec![why.to_string()],
        }
    }

    /// The checked command, not yet started. It has no standard input, whatever
    /// [`stdin`](Self::stdin) was given, and does not keep a temporary project alive.
    pub fn command(&self) -> Result<Command> {
        let faults_by =
            |interface: Arc<Interface>| check::faults(&interface, &self.values, &self.flags);
        let is_known_good = || {
            self.program
                .as_ref()
                .and_then(|program| self.tools.at_hand(program))
                .is_some_and(|known| faults_by(known).is_empty())
        };
        if self.checked && !is_known_good() {
            let faults = faults_by(self.interface()?);
            if !faults.is_empty() {
                return Err(format!("Cannot call {}\n  {}", self.name, faults.join("\n  ")).into());
            }
        }
        let mut command = self.tools.command(self.program()?);
        for (key, value) in &self.values {
            let mut word = OsString::from(format!("{key}="));
            word.push(value.joined());
            command.arg(word);
        }
        command.args(&self.flags);
        Ok(command)
    }

    /// Checks the call, runs it and waits. If the tool fails, the error is a
    /// [`Failure`](super::Failure).
    pub fn run(&self) -> Result<Outcome> {
        self.run_with(Stdio::piped())
    }

    /// Like [`run`](Self::run), but what the tool prints goes to `file` and not to memory.
    pub fn run_into(&self, file: &File) -> Result<Outcome> {
        self.run_with(file.try_clone()?.into())
    }

    fn run_with(&self, stdout: Stdio) -> Result<Outcome> {
        let mut command = self.command()?;
        command.stdout(stdout).stderr(Stdio::piped());
        let output = match &self.stdin {
            Some(text) => feed(command, text),
            None => command.output(),
        };
        Outcome::of(&self.name, output)
    }

    fn with_flag(mut self, flag: String) -> Self {
        if !self.flags.contains(&flag) {
            self.flags.push(flag);
        }
        self
    }

    fn program(&self) -> Result<&Path> {
        let missing = || format!("The tool <{}> is not on PATH", self.name).into();
        self.program.as_deref().ok_or_else(missing)
    }
}

/// Writes from a second thread, since a tool may fill its output pipe before it has read all.
fn feed(mut command: Command, text: &str) -> io::Result<Output> {
    let mut child = command.stdin(Stdio::piped()).spawn()?;
    let pipe = child.stdin.take();
    thread::scope(|threads| {
        // A tool may stop reading early. Its exit status tells whether that was a failure.
        threads.spawn(|| pipe.map(|mut pipe| pipe.write_all(text.as_bytes())));
        child.wait_with_output()
    })
}

impl fmt::Display for Call {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", quoted(&self.name))?;
        for (key, value) in &self.values {
            write!(out, " {}={}", quoted(key), quoted(&value.joined().to_string_lossy()))?;
        }
        self.flags.iter().try_for_each(|flag| write!(out, " {}", quoted(flag)))
    }
}

/// Unlike `shlex`, this leaves lists such as `a,b@PERMANENT` bare, as GRASS users write them.
fn quoted(word: &str) -> String {
    if word.chars().all(|letter| letter.is_alphanumeric() || "_-+.,:/@".contains(letter)) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}
