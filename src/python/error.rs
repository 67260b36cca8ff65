//! Why an addon cannot get its Python modules.

use serde::{Deserialize, Serialize};

const WITHOUT: &str = "--force installs the addon without what cannot be had";

/// A reason that lies with one set of requirements, so that another set may succeed.
#[derive(Debug, Clone, Serialize, Deserialize, thiserror::Error, miette::Diagnostic)]

pub enum Unavailable {
    #[error("pip finds no release of {0} for Python {1}")]
    #[diagnostic(help("{WITHOUT}"))]
    NotFound(String, String),
    #[error("{0} has wheels, but none for Python {1} on this system")]
    #[diagnostic(help("{WITHOUT}"))]
    NoWheel(String, String),
    #[error("the requirements conflict:\n{}", .0.join("\n"))]
    #[diagnostic(help("{WITHOUT}"))]
    Conflict(Vec<String>),
    #[error("{0} has no wheel for this Python, and building it from source failed:\n{lines}", lines = .1.join("\n"))]
    #[diagnostic(help("{WITHOUT}"))]
    BuildFailed(String, Vec<String>),
    #[error(
        "gem guessed that {0} is also its distribution's name, and takes a guess only as a wheel:\n{1}"
    )]
    #[diagnostic(help("{WITHOUT}"))]
    Guess(String, String),
    #[error("the distribution {0} does not provide {1}, so it is someone else's")]
    #[diagnostic(help("{WITHOUT}"))]
    OtherDistribution(String, String),
    #[error(
        "the addon takes {0} from {1}, and on pip's default index that name may be a stranger's"
    )]
    #[diagnostic(help(
        "if you trust that address, add it to pip's settings, such as PIP_EXTRA_INDEX_URL"
    ))]
    PrivateIndex(String, String),
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum PipError {
    #[error("{0} has no pip")]
    NotInstalled(String, #[help] String),
    #[error("{0} has a pip older than 22.2")]
    TooOld(String, #[help] String),
    #[error("pip cannot reach its package index: {0}")]
    #[diagnostic(help("check the network and pip's settings; --offline uses only gem's cache"))]
    Unreachable(String),
    #[error("pip does not trust the certificate of its server: {0}")]
    Certificate(String, #[help] String),
    #[error("pip cannot use a SOCKS proxy, because {0} lacks the module socks")]
    #[diagnostic(help(
        "install it with your system's package manager: python3-socks on Debian, python3-pysocks \
         on Fedora, pysocks in conda"
    ))]
    NoSocks(String),
    #[error("the cache lacks {0}, and --offline forbids a download")]
    Offline(String),
    #[error("pip {0}")]
    Failed(String),
    #[error("pip's report cannot be read: {0}")]
    InvalidReport(String),
    #[error("{0} is not a wheel that can be installed: {1}")]
    InvalidWheel(String, &'static str),
    #[error(
        "the file of {0} does not have a SHA-256 that is recorded for it, so none of it was run"
    )]
    #[diagnostic(help("the file was changed, or was published after the hashes were recorded"))]
    WrongHash(String),
}
