//! What can go wrong in reading and changing a prefix.

use std::path::PathBuf;

use crate::package::PackageName;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum StoreError {
    #[error("cannot write to the prefix {0}: {1}")]
    #[diagnostic(help(
        "--prefix chooses a folder of your own; if you set GRASS_ADDON_BASE instead, GRASS finds it too"
    ))]
    NotWritable(PathBuf, String),
    #[error("a hook cannot change the prefix that is running it")]
    #[diagnostic(help("name the other package in `depends`"))]
    ChangedByHook,
    #[error("another gem has changed the prefix meanwhile")]
    #[diagnostic(help("see `gem history`"))]
    ChangedMeanwhile,
    #[error("files are in the way")]
    FilesInTheWay,
    #[error("{0} is not installed")]
    NotInstalled(String, #[help] String),
    #[error("the `{hook}` hook of {package} {ending}")]
    #[diagnostic(help("--no-hooks goes on without running hooks"))]
    HookFailed { hook: &'static str, package: PackageName, ending: String },
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum DatabaseError {
    #[error("the extensions database {0} is missing or empty")]
    #[diagnostic(help("{REPAIR}"))]
    Missing(PathBuf),
    #[error("cannot use the extensions database {0}: {1}")]
    #[diagnostic(help("{REPAIR}"))]
    Damaged(PathBuf, String),
    #[error("cannot use the extensions database {0}: {1}")]
    Unusable(PathBuf, String, #[help] Option<&'static str>),
    #[error(
        "{path} was written by a newer gem\nits format is {format}, and this gem reads up to {newest}"
    )]
    #[diagnostic(help("upgrade gem; the database was not changed"))]
    TooNew { path: PathBuf, format: i64, newest: i64 },
    #[error("{0} was written by a newer gem")]
    #[diagnostic(help("upgrade gem"))]
    BackupTooNew(PathBuf),
    #[error("{0} is damaged too: {1}")]
    BackupDamaged(PathBuf, serde_json::Error),
}

const REPAIR: &str = "`gem doctor --fix` makes it again, with all its packages";
