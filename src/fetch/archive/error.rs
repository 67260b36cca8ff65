//! Why an archive is refused.

use std::io;

use crate::error;
use crate::sys::limits::MAX_DEPTH;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum ArchiveError {
    #[error("the file is empty")]
    #[diagnostic(help("{FORMATS}"))]
    Empty,
    #[error("it is a web page, not an archive")]
    #[diagnostic(help("{FORMATS}"))]
    WebPage,
    #[error("it is not an archive that gem reads")]
    #[diagnostic(help("{FORMATS}"))]
    UnknownFormat,
    #[error("the archive is truncated or damaged ({})", error::plain(.0))]
    #[diagnostic(help("download or copy it again"))]
    Damaged(io::Error),
    #[error("cannot unpack it: {0}")]
    Unsupported(&'static str),
    #[error("an entry of the archive has more than 1 MiB of headers")]
    HeadersTooLarge,
    #[error("the archive's entry {0:?} {1}")]
    BadEntry(String, EntryProblem),
}

const FORMATS: &str = "gem reads tar, tar.gz, tar.bz2, tar.zst and zip";

/// In bytes, for a name or a link. Links wait in memory, and macOS allows no more.
pub const LONGEST_PATH: usize = 1024;

#[derive(Debug, thiserror::Error)]
pub enum EntryProblem {
    #[error("is both a file and a folder")]
    FileAndFolder,
    #[error("is in the archive twice")]
    Duplicate,
    #[error("has a name of more than {LONGEST_PATH} bytes")]
    LongName,
    #[error("links to a name of more than {LONGEST_PATH} bytes")]
    LongLink,
    #[error("is a link that leads out of the package")]
    EscapingLink,
    #[error("would land outside the package's folder")]
    Escaping,
    #[error("is nested more than {MAX_DEPTH} deep")]
    TooDeep,
    #[error("links to a missing file")]
    MissingOriginal,
    #[error("is a device or another special file")]
    Special,
}
