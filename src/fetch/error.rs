//! Why files cannot be fetched, and why fetched files are not trusted.

use std::path::PathBuf;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum FetchError {
    #[error("the cache lacks {0}, and --offline forbids a download")]
    Offline(String),
    #[error("the server answered 404 Not Found")]
    NotFound,
    #[error("{0} is missing (404 Not Found)")]
    Missing(String),
    #[error("{0} has no index.json")]
    NoIndex(String),
    #[error("{0} is larger than the {1} bytes that it may be")]
    TooLarge(String, u64),
    #[error("it is neither a regular file nor a folder")]
    SpecialFile,
    #[error("cannot use {0}: {1}")]
    UnreadableIgnoreFile(PathBuf, ignore::Error),
    #[error("the address does not show where its password ends and its host begins")]
    #[diagnostic(help(
        "start it with https://, and in a name or password write / as %2F, ? as %3F, # as %23 \
         and \\ as %5C; in the path write @ as %40"
    ))]
    AmbiguousAddress,
    #[error("it has no binaries for {0}")]
    NoBinaries(String),
    #[error("it is from another release of gem")]
    OtherRelease,
}

/// The files arrived, and are not what they should be. No option overrides these errors.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum VerifyError {
    #[error("{0:?} is not a SHA-256")]
    NotAHash(String),
    #[error("{0:?} is not a path within a registry")]
    OutsideRegistry(String),
    #[error("{0} does not have the SHA-256 that is recorded for it")]
    #[diagnostic(help("it was damaged or tampered with: tell the registry's keeper"))]
    WrongHash(String),
    #[error("the archive of {expected} holds {found}")]
    WrongPackage { expected: String, found: String },
    #[error("the content at {0} differs from the recorded hash")]
    ContentChanged(String),
    #[error("its index has no valid signature by a key that you trust")]
    #[diagnostic(help(
        "it was damaged or tampered with; if its key changed, remove it and add it with the new one"
    ))]
    Unsigned,
    #[error("its index is that of another registry: {found}, not {known}")]
    #[diagnostic(help("{ADD_AGAIN}"))]
    OtherRegistry { found: String, known: String },
    #[error("its index is older than the one last seen: serial {found}, not {known}")]
    #[diagnostic(help("{ADD_AGAIN}"))]
    OlderIndex { found: u64, known: u64 },
    #[error("its index expired at {0}")]
    #[diagnostic(help("its keeper must publish again"))]
    Expired(jiff::Timestamp),
}

const ADD_AGAIN: &str = "if its keeper meant that, remove the registry and add it again";
