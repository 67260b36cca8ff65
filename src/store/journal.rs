//! The journal: what a change is about to do, recorded before any file moves.
//!
//! Every step is a rename between the prefix and the work folder, so where a file lies tells
//! whether its step was taken. Undoing can therefore start at any point, and be cut short too.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::{IoContext, Result};
use crate::grass::views::Retired;
use crate::package::{PrefixPath, files};
use crate::sys::{Content, crash, disk, os, parallel};

/// Syncs wait for the disk and not for a core, and a file system commits many at once. For a few,
/// starting threads costs more than that saves.
fn sync_threads(count: usize) -> usize {
    count.div_ceil(12).min(16)
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Intent {
    /// Files that leave. Number `n` is set aside as `old/n`.
    pub outgoing: Vec<PrefixPath>,
    /// Files that arrive. Number `n` waits as `new/n`.
    pub incoming: Vec<PrefixPath>,
    /// Folders that the change creates.
    pub new_folders: BTreeSet<String>,
    /// Folders of the packages that leave, which go too if they end up empty.
    pub old_folders: BTreeSet<String>,
    /// The change's number in the history, if it gets one.
    pub number: Option<i64>,
    /// Packages and tools that leave, for the views to drop.
    pub retired: Retired,
}

/// Carries out an intent in one prefix.
pub struct Mover<'a> {
    pub intent: &'a Intent,
    pub prefix: &'a Path,
    pub work: PathBuf,
}

impl Mover<'_> {
    pub fn waiting(&self, number: usize) -> PathBuf {
        self.work.join(format!("new/{number}"))
    }

    fn aside(&self, number: usize) -> PathBuf {
        self.work.join(format!("old/{number}"))
    }

    /// Copies the incoming files beside the prefix and onto the disk, so that a full disk
    /// shows before anything has moved.
    pub fn prepare(&self, sources: &[Content]) -> Result<()> {
        for folder in ["new", "old"].map(|name| self.work.join(name)) {
            fs::create_dir_all(&folder).failed_to("create", &folder)?;
        }
        // All are written before any is synced, so that the file system can commit many at once.
        let mut written = Vec::new();
        for (number, content) in sources.iter().enumerate() {
            let (file, place) =
                (self.waiting(number), self.prefix.join(&self.intent.incoming[number]));
            content.write_to(&file).failed_to("write", &place)?;
            written.extend((!file.is_symlink()).then_some((file, place)));
        }
        let sync = |(file, place): &(PathBuf, _)| {
            File::open(file).and_then(|file| file.sync_all()).failed_to("write", place)
        };
        parallel::map(&written, sync_threads(written.len()), sync)
            .into_iter()
            .collect::<Result<()>>()?;
        sync_folders(self.work_folders())
    }

    pub fn set_aside(&self) -> Result<()> {
        for (number, path) in self.intent.outgoing.iter().enumerate() {
            let path = self.prefix.join(path);
            fs::rename(&path, self.aside(number)).failed_to("remove", &path)?;
            crash::point("set aside");
        }
        Ok(())
    }

    pub fn move_in(&self) -> Result<()> {
        for (number, path) in self.intent.incoming.iter().enumerate() {
            let path = self.prefix.join(path);
            disk::make_parent(&path)?;
            remove_empty_tree(&path);
            os::rename_without_replacing(&self.waiting(number), &path).failed_to("write", &path)?;
            crash::point("moved in");
        }
        self.sync()
    }

    pub fn undo(&self) -> Result<()> {
        for (number, path) in self.intent.incoming.iter().enumerate() {
            let (path, waiting) = (self.prefix.join(path), self.waiting(number));
            if !disk::exists(&waiting) {
                // A hook may have deleted the file. `waiting` is created either way, so that a
                // repeated undo does not take the restored old file for the new one.
                let taken_back = match disk::exists(&path) {
                    true => fs::rename(&path, &waiting),
                    false => fs::write(&waiting, ""),
                };
                taken_back.failed_to("remove", &path)?;
                crash::point("taken back");
            }
        }
        // The renames above must be durable before any old file is restored.
        self.sync()?;
        for folder in self.intent.new_folders.iter().rev() {
            let _ = fs::remove_dir(self.prefix.join(folder));
        }
        for (number, path) in self.intent.outgoing.iter().enumerate() {
            let (path, aside) = (self.prefix.join(path), self.aside(number));
            if disk::exists(&aside) {
                disk::make_parent(&path)?;
                fs::rename(&aside, &path).failed_to("restore", &path)?;
                crash::point("put back");
            }
        }
        self.sync()
    }

    /// Removes what Python compiled from the outgoing files, and the folders that are left empty.
    pub fn prune(&self) {
        let scripts =
            self.intent.outgoing.iter().filter_map(|path| path.as_str().strip_suffix(".py"));
        let scripts: BTreeSet<(&str, &str)> = scripts.map(files::split).collect();
        for folder in scripts.iter().map(|(folder, _)| *folder).collect::<BTreeSet<_>>() {
            let compiled = self.prefix.join(folder).join("__pycache__");
            for (name, file) in disk::tree(&compiled) {
                if scripts.contains(&(folder, name.split('.').next().unwrap_or(""))) {
                    let _ = fs::remove_file(file);
                }
            }
            let _ = fs::remove_dir(compiled);
        }
        self.remove_empty_folders();
    }

    pub fn remove_empty_folders(&self) {
        for folder in self.intent.old_folders.iter().rev() {
            let _ = fs::remove_dir(self.prefix.join(folder));
        }
    }

    fn work_folders(&self) -> BTreeSet<PathBuf> {
        let above = self.work.ancestors().take_while(|folder| folder.starts_with(self.prefix));
        above.map(Path::to_owned).chain(["new", "old"].map(|name| self.work.join(name))).collect()
    }

    fn sync(&self) -> Result<()> {
        let touched = self.intent.outgoing.iter().chain(&self.intent.incoming);
        let mut folders: BTreeSet<PathBuf> = ["new", "old"].map(|name| self.work.join(name)).into();
        folders
            .extend(touched.flat_map(PrefixPath::folders).chain([""]).map(|f| self.prefix.join(f)));
        sync_folders(folders)
    }
}

pub fn sync_files(files: &[PathBuf]) -> Result<()> {
    let sync =
        |file: &PathBuf| File::open(file).and_then(|file| file.sync_all()).failed_to("write", file);
    parallel::map(files, sync_threads(files.len()), sync).into_iter().collect()
}

pub fn sync_folders(folders: BTreeSet<PathBuf>) -> Result<()> {
    let folders: Vec<PathBuf> = folders.into_iter().filter(|folder| folder.is_dir()).collect();
    parallel::map(&folders, sync_threads(folders.len()), |folder| disk::sync_folder(folder))
        .into_iter()
        .collect()
}

/// Clears the way where an older version had a folder and the new one has a file.
fn remove_empty_tree(path: &Path) {
    let entries = walkdir::WalkDir::new(path).follow_root_links(false).contents_first(true);
    for entry in entries.into_iter().flatten() {
        let _ = fs::remove_dir(entry.path());
    }
}
