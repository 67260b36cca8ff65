//! Running other programs: finding them, streaming their output, and limiting their time.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::os::fd::OwnedFd;
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Output, Stdio};
use std::time::Duration;
use std::{env, io};

use super::disk;
use super::supervise::{Limits, ProcessError, Supervised};
use crate::error::{IoContext, Result};

/// A longer line is handed over in pieces. cargo describes a whole workspace in one line.
const LONGEST_LINE: usize = 16 << 20;

pub fn find(program: &str) -> Option<PathBuf> {
    if program.contains('/') {
        return Some(PathBuf::from(program)).filter(|path| disk::is_executable(path));
    }
    let path = env::var_os("PATH")?;
    env::split_paths(&path).map(|dir| dir.join(program)).find(|path| disk::is_executable(path))
}

/// This program's file. A chroot may have no /proc to ask, so the program's name is tried next.
pub fn own_program() -> Result<PathBuf> {
    let by_name = || find(env::args_os().next()?.to_str()?);
    let file = env::current_exe().ok().or_else(by_name).and_then(|file| file.canonicalize().ok());
    Ok(file.ok_or(ProcessError::NoOwnProgram)?)
}

/// The value of a search-path variable with `first` in front.
pub fn prepended(variable: &str, first: impl IntoIterator<Item = PathBuf>) -> OsString {
    let rest = env::var_os(variable).filter(|value| !value.is_empty());
    let parts: Vec<OsString> = first.into_iter().map(PathBuf::into_os_string).chain(rest).collect();
    parts.join(":".as_ref())
}

/// Runs `command` to its end, handing over each line of both output streams. What it leaves
/// running in the background goes on, and is not waited for.
pub fn stream(command: Command, on_line: impl FnMut(&str)) -> Result<ExitStatus> {
    stream_lines(command, Limits::lengthy()?, on_line)?.1
}

/// Like [`stream`], but the command is stopped after `time`, and so is anything that it leaves
/// running.
pub fn stream_within(
    command: Command,
    time: Duration,
    on_line: impl FnMut(&str),
) -> Result<ExitStatus> {
    let (running, status) = stream_lines(command, Limits { time, ..Limits::lengthy()? }, on_line)?;
    running.stop_leftovers();
    status
}

fn stream_lines(
    mut command: Command,
    limits: Limits,
    mut on_line: impl FnMut(&str),
) -> Result<(Supervised, Result<ExitStatus>)> {
    let (reader, writer) = io::pipe().failed_to("run", command.get_program())?;
    let copy = writer.try_clone().failed_to("run", command.get_program())?;
    command.stdin(Stdio::null()).stdout(copy).stderr(writer);
    let mut running = Supervised::start(&mut command, limits)?;
    // The command holds the pipe's writing ends.
    drop(command);
    let mut line = Vec::new();
    let mut finish_line = |line: &mut Vec<u8>| {
        on_line(String::from_utf8_lossy(line).trim_end());
        line.clear();
    };
    let status = running.wait(vec![reader.into()], |_, bytes| {
        for piece in bytes.split_inclusive(|byte| *byte == b'\n') {
            line.extend(piece);
            if piece.ends_with(b"\n") || line.len() > LONGEST_LINE {
                finish_line(&mut line);
            }
        }
    });
    if !line.is_empty() {
        finish_line(&mut line);
    }
    Ok((running, status))
}

/// Runs `command` with no input and collects its output. After `limit` it is stopped, and so is
/// anything that it leaves running.
pub fn capture(command: &mut Command, limit: Duration) -> Result<Output> {
    let mut running = start_piped(command.stdin(Stdio::null()), Limits::brief(limit))?;
    let output = collect(&mut running);
    running.stop_leftovers();
    output
}

/// Runs `command` and collects its output. What it leaves running, such as an agent that keeps
/// credentials, goes on.
pub fn output(command: &mut Command, limits: Limits) -> Result<Output> {
    collect(&mut start_piped(command, limits)?)
}

/// The same, but the caller has set where the standard output goes.
pub fn error_output(command: &mut Command, limits: Limits) -> Result<Output> {
    collect(&mut Supervised::start(command.stderr(Stdio::piped()), limits)?)
}

fn start_piped(command: &mut Command, limits: Limits) -> Result<Supervised> {
    Supervised::start(command.stdout(Stdio::piped()).stderr(Stdio::piped()), limits)
}

fn collect(running: &mut Supervised) -> Result<Output> {
    let child = &mut running.child;
    let pipes = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
    let (mut streams, first) = ([Vec::new(), Vec::new()], usize::from(pipes[0].is_none()));
    let status = running.wait(pipes.into_iter().flatten().collect(), |pipe, bytes| {
        streams[first + pipe].extend(bytes)
    })?;
    let [stdout, stderr] = streams;
    Ok(Output { status, stdout, stderr })
}

/// The last lines that a program printed, in bounded memory.
#[derive(Default)]
pub struct Tail(VecDeque<String>);

impl Tail {
    const LINES: usize = 10_000;
    const LINE_BYTES: usize = 4096;

    pub fn push(&mut self, line: &str) {
        if self.0.len() == Self::LINES {
            self.0.pop_front();
        }
        let end = (0..=line.len().min(Self::LINE_BYTES)).rfind(|at| line.is_char_boundary(*at));
        self.0.push_back(line[..end.unwrap_or(0)].to_owned());
    }

    pub fn lines(&self) -> Vec<String> {
        self.0.iter().cloned().collect()
    }

    /// The last `count` that are not blank.
    pub fn last(&self, count: usize) -> Vec<String> {
        last_lines(self.lines().join("\n").as_bytes(), count)
    }
}

/// How a program ended, to follow its name in a sentence.
pub fn ending(status: ExitStatus) -> String {
    match status.code() {
        Some(code) => format!("exited with status {code}"),
        None => format!("was stopped ({status})"),
    }
}

/// The last `count` lines of a program's output that are not blank.
pub fn last_lines(output: &[u8], count: usize) -> Vec<String> {
    let text = String::from_utf8_lossy(output);
    let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    lines[lines.len().saturating_sub(count)..].iter().map(|line| (*line).to_owned()).collect()
}
