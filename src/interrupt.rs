//! Ctrl-C and SIGTERM: stop the builds, undo a change that is not committed, tidy up, and die.
//!
//! Builds and hooks each lead a process group, so that one signal reaches all that they started.

use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::process::{Pid, Signal, kill_process_group};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::error::{Error, Result};

static SIGNAL: AtomicI32 = AtomicI32::new(0);
static COMMITTED: AtomicBool = AtomicBool::new(false);
static CHANGING: Mutex<()> = Mutex::new(());
static GROUPS: Mutex<Vec<Pid>> = Mutex::new(Vec::new());

fn held<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// If this fails, a signal just kills gem, which the next command recovers from.
pub fn watch() {
    let watcher = || {
        let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else {
            return;
        };
        for signal in signals.forever() {
            SIGNAL.store(signal, Ordering::SeqCst);
            held(&GROUPS).iter().for_each(stop);
            die_if_asked();
        }
    };
    let _ = std::thread::Builder::new().spawn(watcher);
}

fn stop(group: &Pid) {
    let _ = kill_process_group(*group, Signal::KILL);
}

/// After a signal, waits until the prefix is whole and dies of it. A command whose change is
/// committed goes on to its end.
pub fn die_if_asked() {
    let signal = SIGNAL.load(Ordering::SeqCst);
    if signal != 0 {
        let _whole = held(&CHANGING);
        if !COMMITTED.load(Ordering::SeqCst) {
            crate::cache::tidy_up();
            let _ = std::io::Write::write_all(
                &mut std::io::stderr(),
                b"\nInterrupted; nothing was changed\n",
            );
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    }
}

/// While the result lives, a signal does not end the process.
pub fn changing() -> MutexGuard<'static, ()> {
    held(&CHANGING)
}

/// The last moment at which a signal undoes a change.
pub fn commit() -> Result<()> {
    if SIGNAL.load(Ordering::SeqCst) != 0 {
        return Err(Error::new("interrupted"));
    }
    COMMITTED.store(true, Ordering::SeqCst);
    Ok(())
}

/// A child's process group, which a signal stops for as long as this lives.
pub struct Group(Pid);

impl Group {
    pub fn of(child: &std::process::Child) -> Self {
        let group = Pid::from_child(child);
        held(&GROUPS).push(group);
        if SIGNAL.load(Ordering::SeqCst) != 0 {
            stop(&group);
        }
        Self(group)
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        held(&GROUPS).retain(|group| *group != self.0);
    }
}
