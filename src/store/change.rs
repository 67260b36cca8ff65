//! What a command asks the store to do.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use super::events::HistoryAction;
use super::installed::Installed;
use crate::error::Result;
use crate::package::{PackageName, PrefixPath, Record};
use crate::sys::Content;

/// A built package that is ready to be installed.
pub struct BuiltPackage {
    pub record: Record,
    /// Holds the record's files, laid out as in the prefix, except for the `pages`.
    pub folder: PathBuf,
    pub pages: HashMap<String, Content>,
    /// Where each folder of its Python environments is now.
    pub distributions: BTreeMap<String, PathBuf>,
    pub post: Option<PostHook>,
}

impl BuiltPackage {
    pub fn content(&self, path: &PrefixPath) -> Content {
        self.pages
            .get(path.as_str())
            .cloned()
            .unwrap_or_else(|| Content::Disk(self.folder.join(path)))
    }
}

pub struct PostHook {
    pub script: String,
    /// The package's own folder, where the script runs.
    pub folder: PathBuf,
    /// The folder of binaries that was installed, if any.
    pub binaries: Option<String>,
}

#[derive(Default)]
pub struct Change<'a> {
    pub uninstall: Vec<PackageName>,
    /// In order of dependency. Each replaces the installed package of its name.
    pub install: Vec<&'a BuiltPackage>,
    /// Records that a rollback brings back, and where each of their files waits.
    pub returning: Vec<Record>,
    pub returning_files: Vec<(PrefixPath, PathBuf)>,
    /// Files of no package that are set aside.
    pub discarding: Vec<PrefixPath>,
    /// Records of which only `requested` or `pinned` changes.
    pub amending: &'a [Record],
    pub entry: HistoryAction<'a>,
    /// Checks the plan again under the lock, since another gem may have changed the prefix.
    pub recheck: Option<Recheck<'a>>,
    pub force: bool,
    pub hooks: bool,
    pub verbose: bool,
}

type Recheck<'a> = &'a dyn Fn(&Installed) -> Result<()>;

/// What a change did.
#[derive(Default)]
pub struct Applied {
    /// The records that arrived, with their tools' answers.
    pub records: Vec<Record>,
    /// The user's files that it kept.
    pub kept: Vec<Kept>,
}

impl Change<'_> {
    pub(super) fn arriving(&self) -> Vec<&Record> {
        self.install.iter().map(|incoming| &incoming.record).chain(&self.returning).collect()
    }
}

/// A file that the user changed, and that therefore outlives its package; or a file that no
/// package owns, and that `--force` renamed.
#[derive(Debug, Clone, serde::Serialize)]
pub struct Kept {
    pub path: PrefixPath,
    /// Its new name, if a new version needs the old one.
    pub renamed: Option<PrefixPath>,
}
