//! Runs a child to its end within limits. It waits for the child and not for the child's pipes,
//! which a process left in the background would keep open.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};
use signal_hook::consts::{SIGTTIN, SIGTTOU};

use super::interrupt::{self, ChildHandle, Registration};
use super::limits;
use crate::error::{IoContext, Result, bail};

/// How often the child is looked at while it prints nothing.
const TICK: Duration = Duration::from_millis(50);
/// How long a helper of the child, such as `tee`, may go on printing after the child has ended.
const LAST_OUTPUT: Duration = Duration::from_millis(200);

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum ProcessError {
    #[error("{0} got no answer for {1} s")]
    #[diagnostic(help("GRASS_GEM_TIMEOUT sets the seconds to wait"))]
    Silent(String, u64),
    #[error("{0} printed more than {1} MiB")]
    TooMuchOutput(String, usize),
    #[error("{0} asked for input at the terminal, and may not use it")]
    WantsTerminal(String),
    #[error("cannot find this program's file")]
    NoOwnProgram,
}

#[derive(Clone, Copy)]
pub struct Limits {
    pub time: Duration,
    /// How long the child may print nothing.
    pub silence: Option<Duration>,
    pub output_bytes: usize,
    /// The child stays in gem's process group, so that it can ask for a password.
    pub uses_terminal: bool,
}

impl Limits {
    /// For a program that only answers a question.
    pub fn brief(time: Duration) -> Self {
        Self { time, silence: None, output_bytes: 16 << 20, uses_terminal: false }
    }

    /// For a build, a hook, a test or a download.
    pub fn lengthy() -> Result<Self> {
        Ok(Self { output_bytes: 1 << 30, ..Self::brief(limits::max_time()?) })
    }
}

pub struct Supervised {
    pub child: Child,
    program: PathBuf,
    limits: Limits,
    target: ChildHandle,
    _registration: Registration,
}

impl Supervised {
    pub fn start(command: &mut Command, limits: Limits) -> Result<Self> {
        interrupt::check()?;
        let program = PathBuf::from(command.get_program());
        if !limits.uses_terminal {
            command.process_group(0);
        }
        let child = spawn(command).failed_to("run", &program)?;
        let id = Pid::from_child(&child);
        let target =
            if limits.uses_terminal { ChildHandle::Process(id) } else { ChildHandle::Group(id) };
        Ok(Self { child, program, limits, target, _registration: target.register() })
    }

    /// Hands `take` the number of a pipe and what came through it, until the child has ended.
    pub fn wait(
        &mut self,
        pipes: Vec<OwnedFd>,
        mut take: impl FnMut(usize, &[u8]),
    ) -> Result<ExitStatus> {
        let mut pipes = Pipes(pipes.into_iter().map(File::from).enumerate().collect());
        let outcome = self.follow(&mut pipes, &mut take);
        if outcome.is_err() {
            self.target.stop();
            let _ = self.child.wait();
        }
        interrupt::check().and(outcome)
    }

    /// Kills what the child left running.
    pub fn stop_leftovers(&self) {
        if let ChildHandle::Group(_) = self.target {
            self.target.stop();
        }
    }

    fn follow(
        &mut self,
        pipes: &mut Pipes,
        take: &mut dyn FnMut(usize, &[u8]),
    ) -> Result<ExitStatus> {
        let (start, mut last_output, mut bytes) = (Instant::now(), Instant::now(), 0_usize);
        loop {
            // Closed pipes mostly mean that the child is just ending.
            let pause = match pipes.0.is_empty() {
                true => last_output.elapsed().clamp(Duration::from_micros(100), TICK),
                false => TICK,
            };
            if let Some(count) = pipes.read(pause, take) {
                (last_output, bytes) = (Instant::now(), bytes.saturating_add(count));
            }
            if let Some(status) = self.child.try_wait().failed_to("run", &self.program)? {
                pipes.drain(take);
                return Ok(status);
            }
            self.check_limits(start.elapsed(), last_output.elapsed(), bytes)?;
        }
    }

    fn check_limits(&self, time: Duration, silence: Duration, bytes: usize) -> Result<()> {
        let name = || self.program.file_name().unwrap_or_default().display().to_string();
        let limits = &self.limits;
        if time > limits.time {
            return Err(limits::too_slow(name(), limits.time));
        } else if let Some(limit) = limits.silence.filter(|limit| silence > *limit) {
            bail!(ProcessError::Silent(name(), limit.as_secs()));
        } else if bytes > limits.output_bytes {
            bail!(ProcessError::TooMuchOutput(name(), limits.output_bytes >> 20));
        } else if silence >= TICK && self.waits_for_terminal() {
            bail!(ProcessError::WantsTerminal(name()));
        }
        Ok(())
    }

    /// The system suspends a background group that reads the terminal, and nobody would resume it.
    fn waits_for_terminal(&self) -> bool {
        let ChildHandle::Group(leader) = self.target else { return false };
        let status = waitid(WaitId::Pid(leader), WaitIdOptions::STOPPED | WaitIdOptions::NOHANG);
        let signal = status.ok().flatten().and_then(|status| status.stopping_signal());
        matches!(signal, Some(SIGTTIN | SIGTTOU))
    }
}

/// The pipes that are still open, each with its number.
struct Pipes(Vec<(usize, File)>);

impl Pipes {
    /// Waits up to `pause`, and reads once from each pipe that is ready. Gives the number of
    /// bytes, unless none was ready.
    fn read(&mut self, pause: Duration, take: &mut dyn FnMut(usize, &[u8])) -> Option<usize> {
        let mut polled: Vec<PollFd> =
            self.0.iter().map(|(_, pipe)| PollFd::new(pipe, PollFlags::IN)).collect();
        poll(&mut polled, Timespec::try_from(pause).ok().as_ref()).ok().filter(|n| *n > 0)?;
        let ready: Vec<bool> = polled.iter().map(|pipe| !pipe.revents().is_empty()).collect();
        let (mut ready, mut total, mut buffer) = (ready.into_iter(), 0, [0; 32 * 1024]);
        self.0.retain_mut(|(number, pipe)| {
            if ready.next() != Some(true) {
                return true;
            }
            let count = pipe.read(&mut buffer).unwrap_or(0);
            take(*number, &buffer[..count]);
            total += count;
            count > 0
        });
        Some(total)
    }

    /// Reads all that a child which has ended wrote.
    fn drain(&mut self, take: &mut dyn FnMut(usize, &[u8])) {
        for (number, pipe) in &mut self.0 {
            let (waiting, mut bytes) =
                (rustix::io::ioctl_fionread(&*pipe).unwrap_or(0), Vec::new());
            let _ = pipe.take(waiting).read_to_end(&mut bytes);
            take(*number, &bytes);
        }
        let start = Instant::now();
        while !self.0.is_empty() && start.elapsed() < LAST_OUTPUT {
            self.read(TICK, take);
        }
    }
}

/// A program that was just written is "busy" while another thread's fork still has it open.
fn spawn(command: &mut Command) -> io::Result<Child> {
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
