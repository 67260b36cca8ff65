//! How large a package may be, and how long its programs may run. The limits are far above real
//! use; size, count and time can be raised.

use std::time::Duration;

use crate::error::{Error, Result};

/// How deep folders may nest.
pub const DEEPEST: usize = 64;

/// The size of a file that describes a package, and of an archive entry's headers.
pub const LARGEST_METADATA: u64 = 1 << 20;

fn limit(variable: &str, usual: u64) -> Result<u64> {
    let Ok(text) = std::env::var(variable) else { return Ok(usual) };
    text.trim()
        .parse()
        .map_err(|_| Error::new(format!("{variable} is {text:?}, not a whole number")))
}

/// The size of a download, and of what an archive unpacks to.
pub fn most_bytes() -> Result<u64> {
    limit("GRASS_GEM_MAX_BYTES", 2 << 30)
}

pub fn most_entries() -> Result<u64> {
    limit("GRASS_GEM_MAX_ENTRIES", 200_000)
}

const MOST_SECONDS: &str = "GRASS_GEM_MAX_SECONDS";

/// The time of one run of a build tool, a hook, a test, git or pip, and of one download.
pub fn most_time() -> Result<Duration> {
    limit(MOST_SECONDS, 6 * 3600).map(Duration::from_secs)
}

pub fn too_slow(what: impl std::fmt::Display, most: Duration) -> Error {
    let error = Error::new(format!("{what} did not finish within {} s", most.as_secs()));
    match most_time() {
        Ok(raisable) if raisable == most => error.hint(format!("{MOST_SECONDS} raises the limit")),
        _ => error,
    }
}

pub fn too_large(most: u64) -> Error {
    Error::new(format!("the archive unpacks to more than {}", indicatif::HumanBytes(most)))
        .hint("GRASS_GEM_MAX_BYTES raises the limit")
}

pub fn too_heavy(most: u64) -> Error {
    Error::new(format!("its files hold more than {}", indicatif::HumanBytes(most)))
        .hint("GRASS_GEM_MAX_BYTES raises the limit")
}

pub fn too_many(most: u64) -> Error {
    Error::new(format!("it has more than {most} entries"))
        .hint("GRASS_GEM_MAX_ENTRIES raises the limit")
}
