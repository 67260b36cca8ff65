//! How large a package may be, and how long its programs may run. The limits are far above real
//! use. Variables raise those on size, count and time.

use std::env;
use std::fmt::Display;
use std::time::Duration;

use indicatif::HumanBytes;

use crate::error::{Error, Result};

/// How deep folders may nest.
pub const MAX_DEPTH: usize = 64;
/// The size of a file that describes a package, and of an archive entry's headers.
pub const MAX_METADATA_BYTES: u64 = 1 << 20;
/// How much of its output a decompressor may keep in memory. No program's presets need more.
pub const MAX_WINDOW_MIB: u32 = 256;
/// The same limit for the LZMA crates, which count their own tables too.
pub const MAX_DECODER_KIB: u32 = (MAX_WINDOW_MIB + 8) << 10;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum LimitError {
    #[error("{0} is {1:?}, not a whole number")]
    NotANumber(&'static str, String),
    #[error("GRASS_GEM_TIMEOUT is {0:?}, not a number of seconds")]
    InvalidTimeout(String),
    #[error("{0} did not finish within {1} s")]
    TooSlow(String, u64, #[help] Option<&'static str>),
    #[error("the archive unpacks to more than {}", HumanBytes(*.0))]
    #[diagnostic(help("GRASS_GEM_MAX_BYTES raises the limit"))]
    ArchiveTooLarge(u64),
    #[error("its files hold more than {}", HumanBytes(*.0))]
    #[diagnostic(help("GRASS_GEM_MAX_BYTES raises the limit"))]
    FolderTooLarge(u64),
    #[error("it has more than {0} entries")]
    #[diagnostic(help("GRASS_GEM_MAX_ENTRIES raises the limit"))]
    TooManyEntries(u64),
}

fn limit(variable: &'static str, default: u64) -> Result<u64> {
    let Ok(text) = env::var(variable) else { return Ok(default) };
    text.trim().parse().map_err(|_| LimitError::NotANumber(variable, text).into())
}

/// The size of a download, and of what an archive unpacks to.
pub fn max_bytes() -> Result<u64> {
    limit("GRASS_GEM_MAX_BYTES", 2 << 30)
}

pub fn max_entries() -> Result<u64> {
    limit("GRASS_GEM_MAX_ENTRIES", 200_000)
}

/// The time of one run of a build tool, a hook, a test, git or pip, and of one download.
pub fn max_time() -> Result<Duration> {
    limit("GRASS_GEM_MAX_SECONDS", 6 * 3600).map(Duration::from_secs)
}

/// The time of one file of tests. It is short enough that a test which hangs is noticed.
pub fn max_test_time() -> Result<Duration> {
    limit("GRASS_GEM_MAX_SECONDS", 600).map(Duration::from_secs)
}

/// How long a server may stay silent.
pub fn timeout() -> Result<Duration> {
    let Ok(text) = env::var("GRASS_GEM_TIMEOUT") else { return Ok(Duration::from_secs(30)) };
    let seconds = text.trim().parse::<u32>().ok().filter(|seconds| *seconds > 0);
    Ok(Duration::from_secs(seconds.ok_or(LimitError::InvalidTimeout(text))?.into()))
}

pub fn too_slow(what: impl Display, limit: Duration) -> Error {
    let can_be_raised = max_time().is_ok_and(|max| max == limit);
    let advice = can_be_raised.then_some("GRASS_GEM_MAX_SECONDS raises the limit");
    LimitError::TooSlow(what.to_string(), limit.as_secs(), advice).into()
}
