//! Locks between processes. The file says who has it.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::process::{Pid, test_kill_process};

use super::disk::make_parent;
use crate::error::{IoContext, Result, bail, plain};
use crate::report::Reporter;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("cannot lock {0}: {reason}", reason = plain(.1))]
#[diagnostic(help("gem needs a file system with working locks; on NFS, mount without `nolock`"))]
struct LockError(PathBuf, io::Error);

/// An exclusive lock, released when dropped or when the process dies.
pub struct Lock {
    file: File,
}

impl Lock {
    /// Waits for the lock, saying so if another process has it.
    pub fn wait(path: &Path, what: &str, reporter: &dyn Reporter) -> Result<Self> {
        let announce = || {
            let holder = match holder(path) {
                // Another thread of this process has it.
                Some((process, machine))
                    if process as u32 == std::process::id() && machine == this_machine() =>
                {
                    return true;
                }
                Some((process, machine)) if machine == this_machine() => {
                    format!(" (process {process})")
                }
                Some((process, machine)) => format!(" (process {process} on {machine})"),
                None => String::new(),
            };
            reporter.note(&format!("Waiting for another gem{holder} to finish with {what}"));
            true
        };
        let lock = Self::take(path, &announce)?;
        Ok(lock.ok_or_else(|| LockError(path.to_owned(), io::ErrorKind::WouldBlock.into()))?)
    }

    /// Takes the lock only if it is free.
    pub fn attempt(path: &Path) -> Result<Option<Self>> {
        // If a process is killed while it forks, its child holds the lock for a moment longer.
        for _ in 0..200 {
            match Self::take(path, &|| false)? {
                None if holder_is_dead(path) => std::thread::sleep(Duration::from_millis(5)),
                taken => return Ok(taken),
            }
        }
        Ok(None)
    }

    fn take(path: &Path, should_wait: &dyn Fn() -> bool) -> Result<Option<Self>> {
        let refused = |cause| LockError(path.to_owned(), cause);
        loop {
            make_parent(path)?;
            let opened = File::options().write(true).create(true).truncate(false).open(path);
            let mut file = match opened {
                Err(cause) if cause.kind() == io::ErrorKind::NotFound => continue,
                other => other.failed_to("write", path)?,
            };
            match file.try_lock() {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) if should_wait() => file.lock().map_err(refused)?,
                Err(TryLockError::WouldBlock) => return Ok(None),
                Err(TryLockError::Error(cause)) => bail!(refused(cause)),
            }
            // The last holder may have deleted the file, and a lock on that excludes nobody.
            let held = file.metadata().failed_to("read", path)?.ino();
            if fs::metadata(path).is_ok_and(|meta| meta.ino() == held) {
                // This only informs waiting processes, so a failure to write is ignored.
                let _ = writeln!(file, "{} {}", std::process::id(), this_machine());
                return Ok(Some(Self { file }));
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = self.file.set_len(0);
    }
}

fn this_machine() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

/// The process and the machine that a lock's file names.
fn holder(path: &Path) -> Option<(i32, String)> {
    let text = fs::read_to_string(path).ok()?;
    let (process, machine) = text.lines().next()?.split_once(' ')?;
    Some((process.parse().ok()?, machine.to_owned()))
}

fn holder_is_dead(path: &Path) -> bool {
    let local = holder(path).filter(|(_, machine)| *machine == this_machine());
    local
        .and_then(|(process, _)| Pid::from_raw(process.max(0)))
        .is_some_and(|process| test_kill_process(process) == Err(rustix::io::Errno::SRCH))
}
