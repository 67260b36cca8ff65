//! A folder that somebody works in, and which of its files belong to the package.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::gitignore::Rules;
use crate::error::Result;
use crate::package::Files;
use crate::registry::secret_keys;

/// A key's own file is smaller. `pack` and `publish` search the larger files too.
const LARGEST_KEY: u64 = 16 << 10;

#[derive(Clone, Copy, PartialEq)]
pub enum Selection {
    Usual,
    /// All but environments, which work only where they were made.
    WithIgnored,
    /// What gem's first release took, and so what its lock files hold the hash of.
    Everything,
}

impl Selection {
    pub fn of(include_ignored: bool) -> Self {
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
    /// An archive or a registry that gem wrote into the package's folder.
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

struct Filter<'a> {
    rules: Option<Rules<'a>>,
    /// Ignored folders that are entered for the sake of the tracked files in them.
    entered: HashSet<PathBuf>,
}

impl Filter<'_> {
    fn reason(&mut self, path: &Path, is_folder: bool) -> Result<Option<Reason>> {
        if is_folder && is_environment(path) {
            return Ok(Some(Reason::Environment));
        }
        let Some(rules) = &mut self.rules else { return Ok(None) };
        let is_small_file =
            || fs::metadata(path).is_ok_and(|m| m.is_file() && m.len() <= LARGEST_KEY);
        let reason = if is_small_file() && secret_keys::is_in_file(path).unwrap_or(false) {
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
        let is_tracked = rules.tracks(path);
        if is_tracked && is_folder && reason == Reason::Ignored {
            self.entered.insert(path.to_owned());
        }
        Ok((!is_tracked).then_some(reason))
    }
}

/// The package's files, and what is left out beyond litter. `root` has no link in its path.
pub fn list(root: &Path, selection: Selection) -> Result<(Files, Vec<LeftOut>)> {
    if selection == Selection::Everything {
        return Ok((Files::list(root)?, Vec::new()));
    }
    let rules = (selection == Selection::Usual).then(|| Rules::of(root)).transpose()?;
    let (mut filter, mut left_out) = (Filter { rules, entered: HashSet::new() }, Vec::new());
    let mut dropped = Vec::new();
    let mut leave_out = |path: &Path, is_folder: bool, reason| {
        let name = path.strip_prefix(root).unwrap_or(path).to_string_lossy();
        left_out
            .push(LeftOut { path: format!("{name}{}", if is_folder { "/" } else { "" }), reason });
    };
    let mut files = Files::list_chosen(root, &mut |path, is_folder| {
        let Some(reason) = filter.reason(path, is_folder)? else { return Ok(true) };
        leave_out(path, is_folder, reason);
        dropped.push((path.to_owned(), reason));
        Ok(false)
    })?;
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
