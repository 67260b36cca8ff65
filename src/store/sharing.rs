//! Adds and removes the prefix's shared Python distributions.
//!
//! A folder is complete and on the disk before the change that uses it begins, and nothing changes
//! it afterwards. So the journal need not list its files. After every change, whether it was
//! completed or undone, the folders that no record names are set aside or removed.

use std::collections::{HashMap, HashSet};
use std::fs::{self};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::change::Change;
use super::database::Database;
use super::distributions::{IN_USE, SET_ASIDE, Unpacked, used_by};
use super::error::StoreError;
use super::journal;
use super::prefix::Store;
use crate::error::{IoContext, Result, bail};
use crate::package::Record;
use crate::sys::{crash, disk, hash};

fn folders_in(place: &Path) -> Vec<PathBuf> {
    fs::read_dir(place).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
}

fn rename(from: &Path, to: &Path) -> Result<()> {
    disk::make_parent(to)?;
    fs::rename(from, to).failed_to("write", to)
}

impl Store<'_> {
    /// Puts in place the folders that the arriving packages use. The work folder exists, so that
    /// the next command tidies up after a crash.
    pub(super) fn add_distributions(&self, change: &Change) -> Result<()> {
        let (in_use, set_aside) = (self.prefix.join(IN_USE), self.prefix.join(SET_ASIDE));
        let sources: HashMap<_, _> =
            change.install.iter().flat_map(|one| &one.distributions).collect();
        let names = change.arriving().into_iter().flat_map(used_by).unique().collect_vec();
        let mut equal_files = None;
        for name in &names {
            let (place, aside) = (in_use.join(name), set_aside.join(name));
            let ready = match sources.get(&name.to_string()).copied() {
                // Another gem may have added it meanwhile.
                Some(source)
                    if *source != place
                        && Unpacked::read(place.clone())
                            .is_some_and(|one| one.damaged_file().is_none()) =>
                {
                    continue;
                }
                Some(source) if *source != place && *source != aside => {
                    let equal_files = equal_files.get_or_insert_with(|| files_by_hash(&in_use));
                    self.copy_beside_prefix(source, name, equal_files)?
                }
                Some(source) if *source == aside && aside.exists() => aside,
                _ if place.exists() => continue,
                _ if aside.exists() => aside,
                Some(_) => bail!(StoreError::ChangedMeanwhile),
                None => continue,
            };
            if place.exists() {
                rename(&place, &self.state("work/damaged").join(name))?;
            }
            rename(&ready, &place)?;
            equal_files.iter_mut().for_each(|all| all.extend(hashes_in(place.clone())));
            crash::point("distribution added");
        }
        let folders = [in_use, set_aside, self.state("")]
            .into_iter()
            .filter(|folder| !names.is_empty() && folder.is_dir());
        folders.into_iter().try_for_each(|folder| disk::sync_folder(&folder))
    }

    /// Copies a folder onto the prefix's disk. A file that another folder has becomes a link to it.
    fn copy_beside_prefix(
        &self,
        source: &Path,
        name: &str,
        equal_files: &HashMap<String, PathBuf>,
    ) -> Result<PathBuf> {
        let copy = self.state("work/python").join(name);
        let hashes =
            Unpacked::read(source.to_owned()).ok_or(StoreError::ChangedMeanwhile)?.manifest.files;
        let mut written = Vec::new();
        for (name, file) in disk::tree(source) {
            let is_equal = |other: &&PathBuf| {
                disk::is_executable(other) == disk::is_executable(&file)
                    && hash::entry(other).ok().as_ref() == hashes.get(&name)
            };
            let equal = hashes.get(&name).and_then(|hash| equal_files.get(hash)).filter(is_equal);
            disk::link_or_copy(equal.unwrap_or(&file), &copy.join(&name))?;
            written.push(copy.join(name));
        }
        let folders = written
            .iter()
            .flat_map(|file| file.ancestors().skip(1).take_while(|one| one.starts_with(&copy)));
        let folders = folders.map(Path::to_owned).collect();
        journal::sync_files(&written).and_then(|()| journal::sync_folders(folders)).map(|()| copy)
    }

    /// Keeps the folders that the records name, sets aside those that a rollback would need, and
    /// removes the rest. It can be cut short and repeated.
    pub(super) fn tidy_distributions(&self, database: &Database) -> Result<()> {
        let places = [IN_USE, SET_ASIDE].map(|place| self.prefix.join(place));
        let found = places.iter().flat_map(|place| folders_in(place)).collect_vec();
        if !found.is_empty() {
            let names = |records: &[Record]| {
                records.iter().flat_map(used_by).map(str::to_owned).collect::<HashSet<_>>()
            };
            let (used, mut earlier) = (names(&database.records()?), HashSet::new());
            for number in database.undoable()? {
                earlier
                    .extend(database.undo_of(number)?.iter().flat_map(|undo| names(&undo.records)));
            }
            for folder in found {
                let name = folder.file_name().unwrap_or_default().to_string_lossy();
                let place = [&used, &earlier]
                    .iter()
                    .position(|names| names.contains(&*name))
                    .map(|at| places[at].join(&*name));
                match place {
                    Some(place) if place == folder => continue,
                    Some(place) if !place.exists() => rename(&folder, &place)?,
                    _ => disk::remove(&folder)?,
                }
                crash::point("distribution tidied");
            }
        }
        if places.iter().filter(|place| fs::remove_dir(place).is_ok()).count() > 0 {
            let _ = fs::remove_dir(self.state("history"));
        }
        Ok(())
    }
}

fn hashes_in(folder: PathBuf) -> Vec<(String, PathBuf)> {
    let Some(Unpacked { folder, manifest }) = Unpacked::read(folder) else { return Vec::new() };
    manifest.files.into_iter().map(|(name, hash)| (hash, folder.join(name))).collect()
}

fn files_by_hash(place: &Path) -> HashMap<String, PathBuf> {
    folders_in(place).into_iter().flat_map(hashes_in).collect()
}
