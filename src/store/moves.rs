//! Compares a change with what is on disk: which files move, which stay, and what is in the way.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use super::change::{Change, Kept};
use super::error::StoreError;
use super::foreign::{INDEX_FOLDERS, is_part_of_grass};
use super::journal::Intent;
use crate::error::{Error, Failure, Result};
use crate::package::{PackageName, PrefixPath, Record};
use crate::sys::{Content, disk, hash};

/// The ending that `--force` gives to a file which no package owns, to make room for a package's.
pub const DISPLACED: &str = ".before-gem";

#[derive(Default)]
pub struct Moves {
    pub intent: Intent,
    /// Where each of the intent's incoming files is now.
    pub sources: Vec<Content>,
    pub kept: Vec<Kept>,
}

pub fn plan(
    prefix: &Path,
    staying: &[&Record],
    leaving: &[&Record],
    change: &Change,
) -> Result<Moves> {
    let (arriving, force) = (change.arriving(), change.force);
    let mut moves = Moves::default();
    let new: BTreeMap<&PrefixPath, &String> = arriving.iter().flat_map(|new| &new.files).collect();
    let returning: BTreeMap<&PrefixPath, &Path> =
        change.returning_files.iter().map(|(path, file)| (path, file.as_path())).collect();
    for record in leaving {
        moves.intent.old_folders.extend(INDEX_FOLDERS.map(str::to_owned));
        moves.intent.retired.packages.insert(record.meta.name.to_string());
        let tools = record.tools.iter().flat_map(|tool| tool.installed_names().map(str::to_owned));
        moves.intent.retired.tools.extend(tools);
        for (path, recorded) in &record.files {
            moves.intent.old_folders.extend(path.folders().map(str::to_owned));
            moves.retire(prefix, path, recorded, new.get(path).copied())?;
            if !new.contains_key(path) {
                moves.give_back(prefix, path, returning.get(path).copied())?;
            }
        }
    }
    moves.intent.outgoing.extend(change.discarding.iter().cloned());
    moves
        .intent
        .old_folders
        .extend(change.discarding.iter().flat_map(PrefixPath::folders).map(str::to_owned));
    let cleared: BTreeSet<PrefixPath> = moves.intent.outgoing.iter().cloned().collect();
    let mut clashes = ownership_clashes(staying, &arriving);
    let mut unowned = Vec::new();
    let owned: BTreeSet<&PrefixPath> =
        staying.iter().flat_map(|record| record.files.keys()).collect();
    let built = change.install.iter().flat_map(|incoming| {
        let name = incoming.record.meta.name.as_str();
        incoming.record.files.keys().map(move |path| (name, path, incoming.content(path)))
    });
    let returning =
        change.returning_files.iter().map(|(path, file)| ("", path, Content::Disk(file.clone())));
    for (name, path, source) in built.chain(returning).filter(|(_, path, _)| !owned.contains(path))
    {
        match obstacle(prefix, path, &cleared) {
            Some(Obstacle::File) if is_part_of_grass(prefix, path) => {
                clashes.push(Failure::new(&name, format!("{path} is a file of GRASS's")));
            }
            // The uninstall that is being rolled back gave this file its place again.
            Some(Obstacle::File) if is_returning_copy(prefix, path, change) => {
                moves.intent.outgoing.push(path.clone());
            }
            Some(Obstacle::File) if force => moves.displace(prefix, path)?,
            Some(Obstacle::File) => {
                unowned.push(Failure::new(&name, format!("{path} exists, and no package owns it")))
            }
            Some(Obstacle::Other(why)) if clashes.last().is_none_or(|last| last.error != why) => {
                clashes.push(Failure::new(&name, why));
            }
            _ => {}
        }
        moves.add(path.clone(), source);
    }
    let mut error = Error::heading(StoreError::FilesInTheWay);
    if !unowned.is_empty() {
        error = error.with_advice(format!(
            "--force renames such a file to NAME{DISPLACED} for as long as the package is installed"
        ));
    }
    error.fail_if_any_package([clashes, unowned].concat())?;
    let folders: BTreeSet<&str> =
        moves.intent.incoming.iter().flat_map(PrefixPath::folders).collect();
    moves.intent.new_folders = folders
        .into_iter()
        .filter(|folder| !prefix.join(folder).is_dir())
        .map(str::to_owned)
        .collect();
    Ok(moves)
}

impl Moves {
    fn add(&mut self, path: PrefixPath, source: Content) {
        self.intent.incoming.push(path);
        self.sources.push(source);
    }

    /// Decides whether a file of a removed package is deleted, kept, or kept under a new name.
    fn retire(
        &mut self,
        prefix: &Path,
        path: &PrefixPath,
        recorded: &str,
        next: Option<&String>,
    ) -> Result<()> {
        let file = prefix.join(path);
        let Ok(meta) = fs::symlink_metadata(&file) else { return Ok(()) };
        let now = hash::entry(&file).ok();
        let is_unchanged = now.as_deref().is_some_and(|now| now == recorded || recorded.is_empty());
        if is_unchanged || next.is_some() && now.as_ref() == next {
            self.intent.outgoing.push(path.clone());
        } else if next.is_none() || meta.is_dir() {
            self.kept.push(Kept { path: path.clone(), renamed: None });
        } else {
            self.keep_as(prefix, path, &format!("{path}.saved"))?;
        }
        Ok(())
    }

    /// Renames a file to `name`, with a number if that is taken.
    fn keep_as(&mut self, prefix: &Path, path: &PrefixPath, name: &str) -> Result<()> {
        let mut names = (1..).map(|n| if n == 1 { name.to_owned() } else { format!("{name}{n}") });
        let free = names.find(|name| !disk::exists(&prefix.join(name)));
        let renamed = PrefixPath::try_from(free.unwrap_or_default())?;
        self.intent.outgoing.push(path.clone());
        self.add(renamed.clone(), Content::Disk(prefix.join(path)));
        self.kept.push(Kept { path: path.clone(), renamed: Some(renamed) });
        Ok(())
    }

    fn displace(&mut self, prefix: &Path, path: &PrefixPath) -> Result<()> {
        self.keep_as(prefix, path, &format!("{path}{DISPLACED}"))
    }

    /// Moves a displaced file back once its place is free. A rollback brings its own `copy`.
    fn give_back(&mut self, prefix: &Path, path: &PrefixPath, copy: Option<&Path>) -> Result<()> {
        let displaced = PrefixPath::try_from(format!("{path}{DISPLACED}"))?;
        let file = prefix.join(&displaced);
        let is_free = self.kept.last().is_none_or(|kept| kept.path != *path);
        let is_same =
            |content: String| copy.is_none_or(|copy| hash::entry(copy).ok() == Some(content));
        if is_free && hash::entry(&file).is_ok_and(is_same) {
            self.intent.outgoing.push(displaced);
            if copy.is_none() {
                self.add(path.clone(), Content::Disk(file));
            }
        }
        Ok(())
    }
}

fn is_returning_copy(prefix: &Path, path: &PrefixPath, change: &Change) -> bool {
    let (displaced, content) = (format!("{path}{DISPLACED}"), hash::entry(&prefix.join(path)).ok());
    let mut returning = change.returning_files.iter();
    returning.any(|(name, file)| name.as_str() == displaced && hash::entry(file).ok() == content)
}

/// Files and tools that two packages would share. Not even `--force` allows that.
fn ownership_clashes(staying: &[&Record], arriving: &[&Record]) -> Vec<Failure> {
    let mut files: BTreeMap<&PrefixPath, &PackageName> = BTreeMap::new();
    let mut tools: BTreeMap<&str, &PackageName> = BTreeMap::new();
    let mut clashes = Vec::new();
    let arriving = arriving.iter().map(|record| (*record, true));
    for (record, is_new) in staying.iter().map(|record| (*record, false)).chain(arriving) {
        let name = &record.meta.name;
        let mut clash = |what: &dyn std::fmt::Display, owner: Option<&PackageName>| {
            if let Some(owner) = owner.filter(|_| is_new) {
                clashes.push(Failure::new(
                    name,
                    format!("{what} belongs to {owner}, and {name} has it too"),
                ));
            }
        };
        for tool in &record.tools {
            clash(&format_args!("the tool {}", tool.name), tools.insert(&tool.name, name));
        }
        for path in record.files.keys() {
            clash(path, files.insert(path, name));
        }
    }
    clashes
}

enum Obstacle {
    File,
    Other(String),
}

fn obstacle(prefix: &Path, path: &PrefixPath, cleared: &BTreeSet<PrefixPath>) -> Option<Obstacle> {
    let is_cleared = |file: &Path| {
        let relative = file.strip_prefix(prefix).ok().and_then(Path::to_str);
        relative.is_some_and(|relative| cleared.contains(relative))
    };
    let file = prefix.join(path);
    match fs::symlink_metadata(&file) {
        _ if is_cleared(&file) => None,
        Ok(meta) if meta.is_dir() => {
            let mut inside = walkdir::WalkDir::new(&file).into_iter().flatten();
            let stays =
                inside.any(|entry| !entry.file_type().is_dir() && !is_cleared(entry.path()));
            stays.then(|| Obstacle::Other(format!("{path} is a folder, and a file must go there")))
        }
        Ok(meta) if meta.is_file() || meta.is_symlink() => Some(Obstacle::File),
        Ok(_) => Some(Obstacle::Other(format!("{path} is a device, a pipe or a socket"))),
        Err(_) => path.folders().find_map(|folder| {
            let place = prefix.join(folder);
            let blocks = disk::exists(&place) && !place.is_dir() && !is_cleared(&place);
            blocks
                .then(|| Obstacle::Other(format!("{folder} is a file, and a folder must go there")))
        }),
    }
}
