//! Why an archive is refused.

use std::io;

use crate::error;
use crate::sys::limits::{MAX_DEPTH, MAX_WINDOW_MIB};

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
    #[error("it is a single file compressed with {0}, not an archive")]
    #[diagnostic(help("if it is a script or a model, decompress it and install that file"))]
    SingleFile(&'static str),
    #[error("the archive is truncated or damaged ({})", error::plain(.0))]
    #[diagnostic(help("download or copy it again"))]
    Damaged(io::Error),
    #[error("it is {what}, which gem does not read")]
    #[diagnostic(help("unpack it with {program}, and install the folder"))]
    UnsupportedFormat { what: &'static str, program: &'static str },
    #[error("it is compressed with the method {0}, which gem does not read")]
    #[diagnostic(help("{UNPACK}"))]
    UnsupportedMethod(String),
    #[error("the archive uses a feature that gem does not read: {0}")]
    #[diagnostic(help("{UNPACK}"))]
    UnsupportedFeature(String),
    #[error("the archive is encrypted, and gem does not ask for passwords")]
    #[diagnostic(help("{UNPACK}"))]
    Encrypted,
    #[error("it is one part of a split archive, which gem does not read")]
    #[diagnostic(help(
        "put all parts in one folder, unpack them with 7-Zip, and install the result"
    ))]
    Split,
    #[error("it is one volume of a multi-volume tar archive, which gem does not read")]
    #[diagnostic(help("{VOLUMES}"))]
    MultiVolume,
    #[error("the tar archive is truncated, or it is the first volume of a multi-volume archive")]
    #[diagnostic(help("download or copy it again; if there are more volumes, {VOLUMES}"))]
    TruncatedOrFirstVolume,
    #[error("the tar archive has no end marker, so it may be truncated or damaged")]
    #[diagnostic(help("download or copy it again; {IF_WHOLE}"))]
    NoEndMarker,
    #[error("the tar archive was compressed without an end marker, so files may be missing")]
    #[diagnostic(help("{IF_WHOLE}"))]
    CompressedWithoutEndMarker,
    #[error("the tar archive has entries after its end marker, as concatenated archives do")]
    #[diagnostic(help("unpack it with `tar --ignore-zeros -xf`, and install the folder"))]
    Concatenated,
    #[error("it is an incremental archive, which does not hold the whole of {0:?}")]
    #[diagnostic(help("make an ordinary archive of the package's folder, and install that"))]
    Incremental(String),
    #[error("its compression needs a dictionary or window of more than {MAX_WINDOW_MIB} MiB")]
    #[diagnostic(help("{UNPACK}"))]
    WindowTooLarge,
    #[error("it is compressed more than {MAX_LAYERS} times over")]
    #[diagnostic(help("decompress it, and install the archive inside"))]
    TooManyLayers,
    #[error("the 7z archive's list of entries takes more than {MAX_7Z_INDEX_MIB} MiB")]
    #[diagnostic(help("{UNPACK}"))]
    IndexTooLarge,
    #[error("an entry of the archive has more than 1 MiB of headers")]
    HeadersTooLarge,
    #[error("the archive's entry {0:?} {1}")]
    BadEntry(String, EntryProblem, #[help] Option<&'static str>),
}

pub fn is_web_page(error: &error::Error) -> bool {
    matches!(error.downcast(), Some(ArchiveError::WebPage))
}

const FORMATS: &str = "gem reads zip, 7z and tar, which may be compressed with gzip, bzip2, xz, \
                       zstd, lzma, lzip or lz4";
const UNPACK: &str = "unpack it with the program that made it, and install the folder";
const VOLUMES: &str = "unpack them with `tar -xM -f FIRST -f SECOND ...`, and install the folder";
const IF_WHOLE: &str =
    "if you know that it is whole, unpack it with `tar -xf`, and install the folder";

/// This is enough for some 25,000 entries.
pub const MAX_7Z_INDEX_MIB: u64 = 4;
/// How many compressions may lie around an archive. Some web servers add one.
pub const MAX_LAYERS: usize = 3;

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
    #[error("has the tar type {0:?}, which gem does not read")]
    UnknownType(char),
    #[error("is a link or a junction of Windows, which gem does not read")]
    WindowsLink,
}

impl EntryProblem {
    pub fn advice(&self) -> Option<&'static str> {
        match self {
            Self::Duplicate => Some(
                "gem does not choose between the copies that appending or updating leaves in an \
                 archive; if you trust it, unpack it and install the folder",
            ),
            Self::UnknownType(_) | Self::WindowsLink => Some(UNPACK),
            _ => None,
        }
    }
}

/// An error for bytes that break their format's rules.
pub fn invalid(why: &'static str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, why)
}

/// An error for input that ends before its format says that it may.
pub fn cut_short() -> io::Error {
    io::Error::new(io::ErrorKind::UnexpectedEof, "it ends too early")
}
