//! The files among which gem looks for addons: a folder's, an archive's or a commit's.

use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::fetched::{FetchedPackage, Unpacked};
use super::fetcher::Fetcher;
use super::git::{self, Extras, GitError, Snapshot, lfs};
use super::spec;
use super::working_folder::{Selection, is_environment, is_generated};
use crate::error::{IoContext, Result, bail};
use crate::package::files::{is_build_output, is_junk, split};
use crate::package::python::modules;
use crate::package::{Package, script};
use crate::sys::limits;

pub enum Tree<'a> {
    /// One of the user's, with no link in its path.
    Folder(PathBuf, Selection),
    Archive(Unpacked),
    Git(Box<Snapshot<'a>>),
}

impl Tree<'_> {
    /// What to call the whole tree, if it is an addon that states no name.
    pub fn name(&self) -> String {
        let name = match self {
            Self::Folder(root, _) => spec::file_name(root),
            Self::Archive(unpacked) => unpacked.name.clone(),
            Self::Git(snapshot) => {
                let url = snapshot.url();
                let url = url.trim_end_matches('/').trim_end_matches(".git").trim_end_matches('/');
                let last = url.rsplit(['/', ':']).next().unwrap_or("");
                last.trim_end_matches(".bundle").to_owned()
            }
        };
        spec::without_branch(&name).to_owned()
    }

    /// The paths of its files. A submodule's ends in `/`.
    pub fn paths(&self) -> Result<Vec<String>> {
        let root = match self {
            Self::Git(snapshot) => return Ok(snapshot.paths()),
            Self::Folder(root, _) | Self::Archive(Unpacked { root, .. }) => root,
        };
        let walk = walkdir::WalkDir::new(root).follow_links(true).min_depth(1).max_depth(7);
        let entries = walk.into_iter().filter_entry(|entry| {
            let is_output = entry.file_type().is_dir()
                && [is_build_output, is_environment, is_generated]
                    .iter()
                    .any(|is| is(entry.path()));
            !is_output && !is_junk(&entry.file_name().to_string_lossy())
        });
        let entries = entries.take(limits::max_entries()?.try_into().unwrap_or(usize::MAX));
        let files = entries.flatten().filter(|entry| entry.file_type().is_file());
        let name = |file: &Path| Some(file.strip_prefix(root).ok()?.to_str()?.to_owned());
        Ok(files.filter_map(|file| name(file.path())).collect())
    }

    /// The text of those of `paths` that have any.
    pub fn texts(&self, paths: &BTreeSet<&str>) -> Result<HashMap<String, String>> {
        let mut texts = HashMap::new();
        let mut keep = |path: &str, content: &mut dyn Read| {
            let mut bytes = Vec::new();
            content.take(4 << 20).read_to_end(&mut bytes).failed_to("read", path)?;
            let text = grass_kit::text::decode(&bytes).ok();
            texts.extend(text.map(|text| (path.to_owned(), text.into_owned())));
            Ok(())
        };
        match self {
            Self::Folder(root, _) | Self::Archive(Unpacked { root, .. }) => {
                for path in paths.iter().filter(|path| root.join(path).is_file()) {
                    let _ = File::open(root.join(path)).map(|mut file| keep(path, &mut file));
                }
            }
            Self::Git(snapshot) => {
                let files = snapshot.files.iter().filter(|file| paths.contains(file.path.as_str()));
                snapshot.read(&files.collect_vec(), |file, content| keep(&file.path, content))?;
            }
        }
        Ok(texts)
    }

    /// Whether it has a file or a folder at `path`.
    pub fn has(&self, path: &str) -> bool {
        match self {
            Self::Folder(root, _) | Self::Archive(Unpacked { root, .. }) => {
                root.join(path).exists()
            }
            Self::Git(snapshot) => !snapshot.at(path).is_empty(),
        }
    }

    /// Gets the files at several paths in one request.
    pub fn prefetch<'p>(&self, paths: impl Iterator<Item = &'p str>) -> Result<()> {
        let Self::Git(snapshot) = self else { return Ok(()) };
        snapshot.fetch(&paths.flat_map(|path| snapshot.at(path)).collect_vec())
    }

    /// The package in the folder or the file at `path`; `name` names it if nothing else does.
    pub fn package(
        &self,
        fetcher: &Fetcher,
        path: &str,
        name: &str,
        extras: Extras,
    ) -> Result<FetchedPackage> {
        let mut fetched = match self {
            Self::Folder(root, selection) if root.join(path).is_dir() => {
                let _busy = fetcher.reporter.busy(&format!("Reading {name}"));
                FetchedPackage::in_working_folder(&root.join(path), name, *selection)?
            }
            Self::Folder(root, selection) => fetcher.local(&root.join(path), *selection)?,
            Self::Archive(unpacked) => unpacked.package(path, name)?,
            Self::Git(snapshot) => of_commit(snapshot, fetcher, path, name, extras)?,
        };
        let has_unplaced = fetched.package.meta.python.iter().any(modules::is_unplaced);
        if has_unplaced && !matches!(self, Self::Folder(..)) {
            let paths = self.paths()?;
            modules::drop_provided(
                &mut fetched.package.meta.python,
                paths.iter().map(String::as_str),
            );
        }
        if extras != Extras::None {
            refuse_lfs_pointers(&fetched.package)?;
        }
        if !matches!(self, Self::Git(_)) {
            warn_of_empty_submodules(&fetched.package, fetcher);
        }
        Ok(fetched)
    }
}

fn of_commit(
    snapshot: &Snapshot,
    fetcher: &Fetcher,
    path: &str,
    name: &str,
    extras: Extras,
) -> Result<FetchedPackage> {
    let (folder, file) = split(path);
    let is_script = script::tool_name(file) != file && extras != Extras::None;
    let manuals = snapshot.files.iter().map(|one| one.path.as_str()).filter(|other| {
        is_script
            && split(other).0 == folder
            && script::is_manual_of(script::tool_name(file), other)
    });
    let scratch = fetcher.cache.scratch()?;
    let paths: Vec<&str> = [path].into_iter().chain(manuals).collect();
    let origin = snapshot.origin(path, git::export(snapshot, &paths, scratch.path(), extras)?);
    let root = scratch.path().join(path);
    if root.is_file() && spec::names_archive(file) {
        return Unpacked::open(&root, file, fetcher.cache.scratch()?, origin)?.whole();
    }
    FetchedPackage::read(&root, name, origin, Some(scratch.into()))
}

/// A clone that was made without git-lfs has these, and so has a host's archive.
fn refuse_lfs_pointers(Package { files, .. }: &Package) -> Result<()> {
    let is_pointer = |file| {
        let content = files.read(file, lfs::LARGEST_POINTER).ok().flatten();
        content.is_some_and(|content| lfs::Pointer::parse(&content).is_some())
    };
    let pointers =
        files.iter().filter(|(name, file)| !script::is_auxiliary(name) && is_pointer(file));
    match pointers.map(|(name, _)| name).take(10).join(", ") {
        names if names.is_empty() => Ok(()),
        names => bail!(GitError::LfsPointers(names)),
    }
}

fn warn_of_empty_submodules(Package { files, .. }: &Package, fetcher: &Fetcher) {
    let text = files.text(git::GITMODULES).unwrap_or_default();
    let is_needed = |path: &&str| !script::is_auxiliary(&format!("{path}/"));
    for path in git::submodule_paths(&text).filter(is_needed) {
        if files.under(path).next().is_none() {
            fetcher.reporter.warn(&format!(
                "the git submodule {path} is empty here\n  to have its files, give gem the \
                 repository's address, or run `git submodule update --init --recursive` in a clone"
            ));
        }
    }
}
