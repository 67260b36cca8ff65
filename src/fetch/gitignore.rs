//! Which paths in a folder git would ignore.

use std::cell::OnceCell;
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::error::FetchError;
use crate::error::Result;
use crate::sys::{disk, process};

pub struct Rules<'a> {
    root: &'a Path,
    /// The outermost folder whose `.gitignore` counts.
    top: &'a Path,
    repository: Option<&'a Path>,
    by_folder: HashMap<PathBuf, Gitignore>,
    /// The repository's `info/exclude`, and then the user's global file.
    excludes: Vec<Gitignore>,
    tracked: OnceCell<Option<BTreeSet<PathBuf>>>,
}

impl<'a> Rules<'a> {
    /// Outside a repository, and in a folder that its repository ignores whole, only the files
    /// within `root` count.
    pub fn of(root: &'a Path) -> Result<Self> {
        let mut rules = Self {
            root,
            top: root,
            repository: None,
            by_folder: HashMap::new(),
            excludes: Vec::new(),
            tracked: OnceCell::new(),
        };
        let Some(top) = root.ancestors().find(|folder| folder.join(".git").exists()) else {
            return Ok(rules);
        };
        let global = GitignoreBuilder::new(top).build_global().0;
        rules.excludes = vec![read(top, &top.join(".git/info/exclude"))?, global];
        (rules.top, rules.repository) = (top, Some(top));
        for folder in root.ancestors().take_while(|folder| *folder != top) {
            if rules.ignores(folder, true)? {
                (rules.top, rules.excludes) = (root, Vec::new());
                break;
            }
        }
        Ok(rules)
    }

    /// Whether a pattern names this very path. The nearest file that matches decides.
    pub fn ignores(&mut self, path: &Path, is_folder: bool) -> Result<bool> {
        let top = self.top;
        let folders = || path.ancestors().skip(1).take_while(move |folder| folder.starts_with(top));
        for folder in folders() {
            if !self.by_folder.contains_key(folder) {
                self.by_folder.insert(folder.to_owned(), read(folder, &folder.join(".gitignore"))?);
            }
        }
        let all = folders().filter_map(|folder| self.by_folder.get(folder)).chain(&self.excludes);
        let mut results = all.map(|patterns| patterns.matched(path, is_folder));
        Ok(results.find(|result| !result.is_none()).is_some_and(|result| result.is_ignore()))
    }

    /// Whether git tracks this file, or one in this folder; no pattern applies to such a file.
    /// `None` outside a repository, and where git cannot be asked.
    pub fn tracks(&self, path: &Path) -> Option<bool> {
        let tracked = self.tracked.get_or_init(|| self.ask_git()).as_ref()?;
        Some(tracked.range(path.to_owned()..).next().is_some_and(|file| file.starts_with(path)))
    }

    fn ask_git(&self) -> Option<BTreeSet<PathBuf>> {
        let mut git = Command::new("git");
        // A repository's settings can have `ls-files` run a command in two ways: as a file system
        // monitor, and to fetch a missing object. With both off, another user's checkout is read too.
        git.env("GIT_ALLOW_PROTOCOL", "none").env("GIT_NO_LAZY_FETCH", "1");
        git.args(["-c", "core.fsmonitor=", "-c"])
            .arg(format!("safe.directory={}", self.repository?.display()));
        git.args(["ls-files", "-z", "--recurse-submodules"]);
        for variable in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"] {
            git.env_remove(variable);
        }
        let output = process::capture(git.current_dir(self.root), Duration::from_secs(60)).ok()?;
        let names = String::from_utf8_lossy(&output.stdout);
        let files = names.split_terminator('\0').map(|name| self.root.join(name));
        output.status.success().then(|| files.collect())
    }
}

/// A file that cannot be read is an error, since it may be what keeps a secret out.
fn read(folder: &Path, file: &Path) -> Result<Gitignore> {
    if !file.is_file() {
        return Ok(Gitignore::empty());
    }
    let mut builder = GitignoreBuilder::new(folder);
    for line in disk::read_text(file)?.lines() {
        // Like git, this passes over a pattern that is malformed.
        let _ = builder.add_line(None, line);
    }
    Ok(builder.build().map_err(|cause| FetchError::UnreadableIgnoreFile(file.to_owned(), cause))?)
}
