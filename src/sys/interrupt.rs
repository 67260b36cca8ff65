//! Ctrl-C, SIGTERM and a hang-up: stop all children, undo a change that is not committed, tidy
//! up, and die of the signal.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::cache;
use super::parallel::locked;
use crate::error::{Result, bail};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("interrupted")]
struct Interrupted;

/// How long a command whose change is committed may take to report it.
const TIME_TO_REPORT: Duration = Duration::from_secs(1);

/// The signal handler itself sets this, so that gem knows before it sees a child die of Ctrl-C.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
static COMMITTED: AtomicBool = AtomicBool::new(false);
/// Some work was given up because of the signal.
static ABANDONED: AtomicBool = AtomicBool::new(false);
static CHANGING: Mutex<()> = Mutex::new(());
static CHILDREN: Mutex<Vec<ChildHandle>> = Mutex::new(Vec::new());

fn received() -> Option<i32> {
    i32::try_from(SIGNAL.load(Ordering::SeqCst)).ok().filter(|signal| *signal != 0)
}

/// Starts the thread that handles signals. Without it a signal just kills gem, like a crash.
pub fn watch() {
    let watcher = || {
        let wanted = [SIGINT, SIGTERM].into_iter().chain(hang_up_is_fatal().then_some(SIGHUP));
        let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted.clone()) else { return };
        for signal in wanted {
            let _ = signal_hook::flag::register_usize(signal, SIGNAL.clone(), signal as usize);
        }
        let Some(signal) = signals.forever().next() else { return };
        SIGNAL.store(signal as usize, Ordering::SeqCst);
        locked(&CHILDREN).iter().for_each(ChildHandle::stop);
        drop(locked(&CHANGING));
        if !is_interrupted() {
            std::thread::sleep(TIME_TO_REPORT);
        }
        die(signal);
    };
    let _ = std::thread::Builder::new().spawn(watcher);
}

/// False under `nohup`, and where the system does not tell.
fn hang_up_is_fatal() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    ignored.is_some_and(|mask| mask & 1 << (SIGHUP - 1) == 0)
}

/// Whether the command will end as interrupted. Whatever fails from then on fails because of the
/// signal, so none of it is reported.
pub fn is_interrupted() -> bool {
    received().is_some() && (ABANDONED.load(Ordering::SeqCst) || !COMMITTED.load(Ordering::SeqCst))
}

/// Fails if a signal has been received.
pub fn check() -> Result<()> {
    if received().is_none() {
        return Ok(());
    }
    ABANDONED.store(true, Ordering::SeqCst);
    bail!(Interrupted)
}

/// Ends an interrupted command. One that did all of its work in spite of the signal goes on.
pub fn die_if_asked() {
    if let Some(signal) = received().filter(|_| is_interrupted()) {
        die(signal);
    }
}

fn die(signal: i32) {
    let _whole = locked(&CHANGING);
    cache::remove_own_scratch();
    let message = match COMMITTED.load(Ordering::SeqCst) {
        true => "\nInterrupted\n",
        false => "\nInterrupted; nothing was changed\n",
    };
    let _ = std::io::Write::write_all(&mut std::io::stderr(), message.as_bytes());
    let _ = signal_hook::low_level::emulate_default_handler(signal);
}

/// Keeps a signal from ending the process until the guard is dropped.
pub fn changing() -> MutexGuard<'static, ()> {
    locked(&CHANGING)
}

/// Marks the change as committed. After this, a signal no longer undoes it.
pub fn commit() -> Result<()> {
    check()?;
    COMMITTED.store(true, Ordering::SeqCst);
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
pub enum ChildHandle {
    /// A child that leads a process group, with all that it started.
    Group(Pid),
    /// A child in gem's own group, which is trusted to stop what it started.
    Process(Pid),
}

impl ChildHandle {
    pub fn stop(&self) {
        let _ = match *self {
            Self::Group(leader) => kill_process_group(leader, Signal::KILL),
            Self::Process(child) => kill_process(child, Signal::TERM),
        };
    }

    /// Until the result is dropped, a signal to gem stops this child too.
    pub fn register(self) -> Registration {
        locked(&CHILDREN).push(self);
        if received().is_some() {
            self.stop();
        }
        Registration(self)
    }
}

pub struct Registration(ChildHandle);

impl Drop for Registration {
    fn drop(&mut self) {
        locked(&CHILDREN).retain(|child| *child != self.0);
    }
}
