//! Running other programs: finding them, streaming their output, and limiting their time.

use std::env;
use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Output, Stdio};
use std::time::{Duration, Instant};

use crate::error::{Doing, Error, Result};
use crate::{disk, interrupt};

pub fn find(program: &str) -> Option<PathBuf> {
    if program.contains('/') {
        return Some(PathBuf::from(program)).filter(|path| disk::is_executable(path));
    }
    let path = env::var_os("PATH")?;
    env::split_paths(&path).map(|dir| dir.join(program)).find(|path| disk::is_executable(path))
}

/// This program's file. A chroot may have no /proc to ask, and then its name has to tell.
pub fn own_program() -> Option<PathBuf> {
    let by_name = || find(env::args_os().next()?.to_str()?);
    env::current_exe().ok().or_else(by_name)?.canonicalize().ok()
}

/// The value of a search-path variable with `first` in front.
pub fn prepended(variable: &str, first: impl IntoIterator<Item = PathBuf>) -> OsString {
    let rest = env::var_os(variable).filter(|value| !value.is_empty());
    let parts: Vec<OsString> = first.into_iter().map(PathBuf::into_os_string).chain(rest).collect();
    parts.join(":".as_ref())
}

/// Runs `command` to its end, handing over each line of both output streams.
pub fn stream(mut command: Command, mut on_line: impl FnMut(&str)) -> Result<ExitStatus> {
    let program = PathBuf::from(command.get_program());
    let (reader, writer) = io::pipe().doing("run", &program)?;
    let copy = writer.try_clone().doing("run", &program)?;
    command.stdin(Stdio::null()).stdout(copy).stderr(writer).process_group(0);
    let mut child = spawn(&mut command).doing("run", &program)?;
    let _group = interrupt::Group::of(&child);
    // The command holds the pipe's writing ends; reading would never finish.
    drop(command);
    for line in BufReader::new(reader).split(b'\n').map_while(io::Result::ok) {
        on_line(String::from_utf8_lossy(&line).trim_end());
    }
    child.wait().doing("run", &program)
}

/// Runs `command` and collects its output, stopping it after `limit`.
pub fn capture(command: &mut Command, limit: Duration) -> Result<Output> {
    let program = PathBuf::from(command.get_program());
    let output = capture_in_files(command, limit).doing("run", &program)?;
    output.ok_or_else(|| {
        let name = Path::new(program.file_name().unwrap_or_default()).display();
        Error::new(format!("{name} did not finish within {} s", limit.as_secs()))
    })
}

/// Files and not pipes, so that a child left running in the background cannot hold gem up.
fn capture_in_files(command: &mut Command, limit: Duration) -> io::Result<Option<Output>> {
    const MOST: u64 = 16 << 20;
    let (out, err) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(out.try_clone()?).stderr(err.try_clone()?);
    let mut child = spawn(command)?;
    let start = Instant::now();
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        }
        if start.elapsed() > limit {
            child.kill()?;
            child.wait()?;
            return Ok(None);
        }
        let pause = (start.elapsed() / 20).max(Duration::from_micros(200));
        std::thread::sleep(pause.min(Duration::from_millis(20)));
    };
    let read = |mut file: std::fs::File| -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        file.rewind()?;
        file.take(MOST).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    Ok(Some(Output { status, stdout: read(out)?, stderr: read(err)? }))
}

/// A program that was just written is "busy" while another thread's fork still has it open.
fn spawn(command: &mut Command) -> io::Result<std::process::Child> {
    for _ in 0..100 {
        match command.spawn() {
            Err(cause) if cause.kind() == io::ErrorKind::ExecutableFileBusy => {
                std::thread::sleep(Duration::from_millis(5));
            }
            other => return other,
        }
    }
    command.spawn()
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
