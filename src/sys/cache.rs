//! The user's cache folder. Everything in it can be made again.
//!
//! Each process keeps its scratch files in one folder, and holds a lock beside that. A folder
//! whose lock is free was left by a crash, and the next command removes it.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use etcetera::BaseStrategy;
use tempfile::TempDir;

use super::lock::Lock;
use super::parallel::locked;
use super::{disk, os};
use crate::error::{IoContext, Result};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("cannot find your home folder")]
#[diagnostic(help("set HOME; to install without a home folder, give --prefix"))]
struct NoHome;

const NAME: &str = "grass-gem";

static SCRATCH: Mutex<Option<(PathBuf, Lock)>> = Mutex::new(None);

#[derive(Clone)]
pub struct Cache {
    root: PathBuf,
}

pub fn user_folders() -> Result<impl BaseStrategy> {
    etcetera::choose_base_strategy().map_err(|_| NoHome.into())
}

impl Cache {
    pub fn locate() -> Result<Self> {
        let chosen =
            env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|one| one.is_absolute());
        let usual = user_folders().map(|folders| folders.cache_dir().join(NAME));
        // The user of a container often has no home folder to write in.
        let root = match (chosen, usual) {
            (Some(chosen), _) => chosen.join(NAME),
            (None, Ok(root)) if disk::can_write_in(&root) => root,
            (None, usual) => os::private_folder(&env::temp_dir(), NAME).map_or(usual, Ok)?,
        };
        let cache = Self { root };
        for entry in fs::read_dir(cache.path("scratch")).into_iter().flatten().flatten() {
            let path = entry.path();
            if path.extension().is_some()
                && let Ok(Some(_lock)) = Lock::attempt(&path)
            {
                remove_scratch(&path.with_extension(""));
            }
        }
        Ok(cache)
    }

    pub fn path(&self, part: impl AsRef<Path>) -> PathBuf {
        self.root.join(part)
    }

    /// A folder that goes away when dropped. It is here and not in `/tmp`, which is often
    /// small or forbids running programs.
    pub fn scratch(&self) -> Result<TempDir> {
        let made = self
            .own_folder()
            .and_then(|parent| TempDir::with_prefix_in("", &parent).failed_to("write in", parent));
        made.map_err(|error| {
            error.with_advice("XDG_CACHE_HOME chooses another place for gem's cache")
        })
    }

    /// Registers a scratch folder outside the cache, so that it too is removed after a crash.
    pub fn adopt(&self, folder: &Path) -> Result<()> {
        let link = self.own_folder()?.join(folder.file_name().unwrap_or_default());
        os::symlink(folder, &link).failed_to("write", &link)
    }

    /// Calls `write` with a scratch path, and then moves the finished file into the cache.
    pub fn put(&self, path: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        let scratch = self.scratch()?;
        let file = scratch.path().join("new");
        write(&file)?;
        disk::make_parent(path)?;
        fs::rename(file, path).failed_to("write", path)
    }

    fn own_folder(&self) -> Result<PathBuf> {
        let mut own = locked(&SCRATCH);
        loop {
            if let Some((folder, _)) = &*own {
                return fs::create_dir_all(folder)
                    .failed_to("write in", folder)
                    .map(|()| folder.clone());
            }
            // Machines that share a home may share a process number.
            let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().subsec_nanos();
            let folder = self.path(format!("scratch/{}-{now}", std::process::id()));
            *own = Lock::attempt(&folder.with_extension("lock"))?.map(|lock| (folder, lock));
        }
    }
}

/// Notes that a file of the cache was used now. Pruning goes by that time.
pub fn mark_used(file: &Path) {
    let _ = File::open(file).and_then(|file| file.set_modified(SystemTime::now()));
}

/// Removes this process's scratch files, before it ends.
pub fn remove_own_scratch() {
    if let Some((folder, _lock)) = &*locked(&SCRATCH) {
        remove_scratch(folder);
    }
}

fn remove_scratch(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let adopted = fs::read_link(entry.path()).ok();
        if let Some(adopted) =
            adopted.filter(|target| target.file_name() == Some(&entry.file_name()))
        {
            let _ = disk::remove(&adopted);
        }
    }
    // A build that is just dying may still add a file.
    if (0..3).any(|_| disk::remove(folder).is_ok()) {
        let _ = fs::remove_file(folder.with_extension("lock"));
    }
}
