//! Why a repository's files cannot be had.

use crate::error::Error;
use crate::sys::System;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum GitError {
    #[error("it needs git{}, which is not on PATH", System::of(None).hint("git"))]
    NotInstalled,
    #[error("--ref takes a branch, a tag or a commit")]
    InvalidRef,
    #[error("{url} has no branch, tag or commit {name}")]
    RefNotFound { url: String, name: String },
    #[error("{0} is an empty repository")]
    Empty(String),
    #[error("{url} has no default branch; its branches are {}", branches.join(", "))]
    #[diagnostic(help("choose one with --ref"))]
    NoDefaultBranch { url: String, branches: Vec<String> },
    #[error("{url} has no file or folder {path} at {reference}")]
    PathNotFound { url: String, path: String, reference: String },
    #[error("git cannot read {0}")]
    #[diagnostic(help("`gem cache clean` drops its copy"))]
    Unreadable(String),
    #[error("git failed")]
    Failed(GitFailure),
    #[error("{0} is a git submodule; getting it needs git{hint}, which is not on PATH", hint = System::of(None).hint("git"))]
    SubmoduleNeedsGit(String),
    #[error("its submodules are nested more than {0} deep")]
    SubmodulesTooDeep(usize),
    #[error("it has more than {0} submodules")]
    TooManySubmodules(usize),
    #[error("the address of the submodule {0} in .gitmodules is not valid")]
    InvalidSubmodule(String),
    #[error("{0} is kept in Git LFS; getting it needs git-lfs{hint}, which is not installed", hint = System::of(None).hint("git-lfs"))]
    LfsNotInstalled(String),
    #[error("Git LFS did not deliver the right content")]
    LfsWrongContent,
    #[error("it has only Git LFS pointers in place of these files: {0}")]
    #[diagnostic(help(
        "install git and git-lfs; then give gem the repository's address, or run `git lfs install` \
         and `git lfs pull` in a clone"
    ))]
    LfsPointers(String),
    #[error("{url} offers no public archive of {reference}, and without one it needs git{}, which is not on PATH", System::of(None).hint("git"))]
    NoArchive { url: String, reference: String },
    #[error("the archive of {0} does not say which commit it holds")]
    UnknownCommit(String),
}

impl GitError {
    /// Whether `error` may only mean that the repository has no branch, tag or commit of that name.
    pub fn lacks_ref(error: &Error) -> bool {
        matches!(error.downcast(), Some(Self::RefNotFound { .. } | Self::NoArchive { .. }))
    }
}

/// git exits with the same status for every failure, so these are told apart by what it prints.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum GitFailure {
    NoSuchRef,
    /// The server does not hand out one commit or one file by its hash.
    HashRefused,
    FilterRefused,
    /// The server only hands out its whole history, as a plain web server does.
    ShallowRefused,
    /// The repository names its objects by another hash function than the clone.
    OtherObjectFormat,
    Certificate,
    Denied,
    ProtocolForbidden,
    /// The connection was cut, or the server is busy.
    Transient,
    Other,
}

impl GitFailure {
    pub fn of(lines: &[String]) -> Self {
        let signs: [(Self, &[&str]); 9] = [
            (Self::NoSuchRef, &["couldn't find remote ref"]),
            (Self::HashRefused, &["unadvertised object", "not our ref"]),
            (Self::FilterRefused, &["' not supported", "filtering capability"]),
            (Self::ShallowRefused, &["dumb http", "not support shallow"]),
            (Self::OtherObjectFormat, &["mismatched algorithms", "object format"]),
            (Self::Certificate, &["certificate"]),
            (Self::Denied, &["Authentication failed", "could not read Username", "error: 403"]),
            (Self::ProtocolForbidden, &["' not allowed"]),
            (
                Self::Transient,
                &[
                    "early EOF",
                    "unexpected disconnect",
                    "Connection reset",
                    "Empty reply",
                    "transfer closed",
                    "error: 408",
                    "error: 429",
                    "error: 50",
                ],
            ),
        ];
        // git quotes the address before its message, and the address could hold one of the signs.
        let says = |sign: &&str| {
            let mut messages = lines.iter().map(|line| line.rsplit("/': ").next().unwrap_or(line));
            messages.any(|message| message.contains(sign))
        };
        let found = signs.into_iter().find(|(_, signs)| signs.iter().any(says));
        found.map_or(Self::Other, |(kind, _)| kind)
    }

    /// The kind of `error`, if it is git's.
    pub fn in_error(error: &Error) -> Option<Self> {
        match error.downcast()? {
            GitError::Failed(kind) => Some(*kind),
            _ => None,
        }
    }
}
