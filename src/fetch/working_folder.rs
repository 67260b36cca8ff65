//! A folder that somebody works in, and which of its files belong to the package.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::gitignore::Rules;
use super::repository;
use crate::error::Result;
use crate::package::Files;
use crate::package::files::{is_build_output, is_junk};
use crate::registry::secret_keys;
use crate::sys::disk;

/// A key's own file is smaller. `pack` and `publish` search the larger files too.
const LARGEST_KEY: u64 = 16 << 10;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Selection {
    /// For an install. Where git cannot tell which files it tracks, as in a downloaded copy of a
    /// repository, source code stays in even if a pattern names it.
    #[default]
    Usual,
    /// For `pack` and `publish`.
    Shared,
    /// All but environments, which work only where they were made.
    WithIgnored,
    /// What gem's first release took, and so what its lock files hold the hash of.
    Everything,
}

impl Selection {
    pub fn for_install(include_ignored: bool) -> Self {
        if include_ignored { Self::WithIgnored } else { Self::Usual }
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct LeftOut {
    /// A folder's ends in `/`.
    pub path: String,
    pub reason: Reason,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reason {
    /// git ignores it.
    Ignored,
    /// A build tree or a tool's cache.
    Generated,
    /// One of Python's or conda's.
    Environment,
    SecretKey,
    /// What cargo, GRASS's make system or gem wrote into the package's folder.
    Output,
}

pub fn is_environment(folder: &Path) -> bool {
    ["pyvenv.cfg", "conda-meta", "bin/activate_this.py"]
        .iter()
        .any(|mark| folder.join(mark).exists())
}

pub fn is_generated(folder: &Path) -> bool {
    const NAMES: [&str; 7] =
        ["node_modules", ".tox", ".nox", ".pixi", ".direnv", ".eggs", ".ipynb_checkpoints"];
    const MARKS: [&str; 3] = ["CACHEDIR.TAG", "CMakeCache.txt", "meson-private"];
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    // CMake may also have been run among the sources.
    let is_marked = || {
        MARKS.iter().any(|mark| folder.join(mark).exists())
            && !folder.join("CMakeLists.txt").exists()
    };
    NAMES.contains(&&*name) || name.ends_with(".egg-info") || is_marked()
}

fn is_source_code(path: &Path) -> bool {
    const ENDINGS: [&str; 8] = ["py", "sh", "c", "h", "cpp", "hpp", "rs", "R"];
    path.extension().is_some_and(|ending| ENDINGS.iter().any(|known| ending == *known))
}

/// Whether an ignored path may well be a part of the package, such as `lib/` with Python's usual
/// `.gitignore`.
fn may_be_needed(path: &Path, is_folder: bool) -> bool {
    const OUTPUT: [&str; 6] = ["build", "dist", "out", "env", "venv", "tmp"];
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_output = name
        .split(['.', '-', '_'])
        .next()
        .is_some_and(|word| word.is_empty() || OUTPUT.contains(&word));
    let mut entries = fs::read_dir(path).into_iter().flatten().flatten();
    match is_folder {
        _ if path.is_symlink() => false,
        true => !is_output && entries.any(|entry| is_source_code(&entry.path())),
        false => is_source_code(path),
    }
}

/// A key within a tool does not count. It is left for `pack` and `publish` to refuse.
fn is_key_file(path: &Path) -> bool {
    let meta = (!is_source_code(path)).then(|| fs::metadata(path).ok()).flatten();
    let small = meta.filter(|meta| meta.is_file() && meta.len() <= LARGEST_KEY);
    let bytes = small.and_then(|meta| disk::read_sized(path, meta.len()).ok());
    bytes.is_some_and(|bytes| !bytes.starts_with(b"#!") && secret_keys::is_in(&bytes))
}

struct Filter<'a> {
    root: &'a Path,
    selection: Selection,
    rules: Option<Rules<'a>>,
    /// Folders that are entered only for the sake of the tracked files in them.
    entered: HashSet<PathBuf>,
}

impl Filter<'_> {
    fn reason(&mut self, path: &Path, is_folder: bool) -> Result<Option<Reason>> {
        if is_folder && is_environment(path) || self.is_of_root_environment(path) {
            return Ok(Some(Reason::Environment));
        } else if is_folder && is_build_output(path) {
            return Ok(Some(Reason::Output));
        }
        let Some(rules) = &mut self.rules else { return Ok(None) };

        let reason = if !is_folder && is_key_file(path) {
            Reason::SecretKey
        } else if is_folder && is_generated(path) {
            Reason::Generated
        } else if path.parent().is_some_and(|folder| self.entered.contains(folder))
            || rules.ignores(path, is_folder)?
        {
            Reason::Ignored
        } else {
            return Ok(None);
        };
        let stays = rules.tracks(path).inspect(|is_tracked| {
            self.entered.extend((*is_tracked && is_folder).then(|| path.to_owned()));
        });
        let stays = stays.unwrap_or_else(|| {
            (self.selection, reason) == (Selection::Usual, Reason::Ignored)
                && may_be_needed(path, is_folder)
        });
        Ok((!stays).then_some(reason))
    }

    /// `python -m venv .` puts an environment among the package's own files.
    fn is_of_root_environment(&self, path: &Path) -> bool {
        let parts = ["bin", "include", "lib", "lib64", "share", "pyvenv.cfg"];
        path.parent() == Some(self.root)
            && parts.iter().any(|part| path.ends_with(part))
            && self.root.join("pyvenv.cfg").is_file()
    }
}

/// Whether git tracks both `root` and all of `target`, as with a licence that several addons share.
fn is_shared_in_repository(root: &Path, target: &Path) -> bool {
    let Some(top) = repository::top(root) else { return false };
    let files = disk::tree(target).into_iter().filter(|(name, _)| !name.split('/').any(is_junk));
    let mut paths = files.map(|(_, file)| file).chain([root, target].map(Path::to_owned));
    Rules::of(&top).is_ok_and(|rules| paths.all(|path| rules.tracks(&path) == Some(true)))
}

/// The package's files, and what is left out other than junk. `root` has no link in its path.
pub fn list(root: &Path, selection: Selection) -> Result<(Files, Vec<LeftOut>)> {
    if selection == Selection::Everything {
        return Ok((Files::list(root)?, Vec::new()));
    }
    let rules = (selection != Selection::WithIgnored).then(|| Rules::of(root)).transpose()?;
    let (mut filter, mut left_out) =
        (Filter { root, selection, rules, entered: HashSet::new() }, Vec::new());
    let mut dropped = Vec::new();
    let mut leave_out = |path: &Path, is_folder: bool, reason| {
        let name = path.strip_prefix(root).unwrap_or(path).to_string_lossy();
        left_out
            .push(LeftOut { path: format!("{name}{}", if is_folder { "/" } else { "" }), reason });
    };
    let mut files = Files::list_chosen(
        root,
        &|target| is_shared_in_repository(root, target),
        &mut |path, is_folder| {
            let Some(reason) = filter.reason(path, is_folder)? else { return Ok(true) };
            leave_out(path, is_folder, reason);
            dropped.push((path.to_owned(), reason));
            Ok(false)
        },
    )?;
    // A link would bring back the content of what was left out.
    if !dropped.is_empty() {
        files.retain(|path| {
            let real = fs::canonicalize(path).unwrap_or_default();
            let target =
                dropped.iter().filter(|_| real != path).find(|(at, _)| real.starts_with(at));
            target.inspect(|(_, reason)| leave_out(path, false, *reason)).is_none()
        });
    }
    left_out.sort_by(|a, b| a.path.cmp(&b.path));
    Ok((files, left_out))
}
