//! What can be wrong with a package as a whole.

use std::path::PathBuf;

use crate::sys::limits::MAX_DEPTH;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum PackageError {
    #[error("its files have faults")]
    Invalid,
    #[error(
        "it is not a GRASS addon: it has no `name` or `id` file, no Makefile or CMakeLists.txt \
         for GRASS, and no script with a parser header"
    )]
    #[diagnostic(help("`gem new` makes a package to start from"))]
    NotAnAddon,
    #[error("it has no binaries named {0}")]
    NoSuchBinaries(String, #[help] String),
    #[error("{package} has binaries only for GRASS {theirs}, and this is {this}")]
    BinariesForOtherGrass { package: String, theirs: String, this: String },
    #[error("cannot read {0}: {1}")]
    Unreadable(PathBuf, String),
    #[error("{0} is a link that leads out of the package, or to nothing")]
    DanglingLink(PathBuf),
    #[error("{0} is a link that leads out of the package")]
    #[diagnostic(help("if you trust it, put a copy of what it points to in its place"))]
    EscapingLink(PathBuf),
    #[error("{0} is nested more than {MAX_DEPTH} deep")]
    TooDeep(PathBuf),
    #[error("{0} has a name that is not UTF-8")]
    NotUtf8(PathBuf),
    #[error("{0} is not a regular file")]
    SpecialFile(PathBuf),
}
