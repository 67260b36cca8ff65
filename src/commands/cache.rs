//! `cache`: shows and prunes the cache.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Serialize;

use super::context::Context;
use crate::error::Result;
use crate::sys::{Lock, disk};

const PARTS: [(&str, &str); 10] = [
    ("builds", "finished builds"),
    ("sources", "local packages, for `gem doctor --fix`"),
    ("cargo", "compiled Rust dependencies"),
    ("git", "git repositories"),
    ("downloads", "archives and registry indexes"),
    ("catalogues", "what `gem search` reads"),
    ("interfaces", "what tools in Rust know of the tools that they call"),
    ("wheels", "Python distributions"),
    ("python", "what Python and pip have answered"),
    ("logs", "build logs"),
];

#[derive(Serialize)]
pub struct Usage {
    pub path: PathBuf,
    pub bytes: u64,
    pub parts: Vec<Part>,
}

#[derive(Serialize)]
pub struct Part {
    pub name: &'static str,
    pub holds: &'static str,
    pub entries: usize,
    pub bytes: u64,
}

pub fn show(context: &Context) -> Result<Usage> {
    visit(context, |_| Ok(true))
}

/// Removes what was last used more than `days` ago, and gives that.
pub fn prune(context: &Context, days: u32) -> Result<Usage> {
    let limit = Duration::from_secs(u64::from(days) * 24 * 3600);
    visit(context, |entry| {
        let files = walkdir::WalkDir::new(entry).into_iter().flatten();
        let age =
            files.filter_map(|file| file.metadata().ok()?.modified().ok()?.elapsed().ok()).min();
        let is_old = days == 0 || age.is_some_and(|age| age > limit);
        if !is_old || context.mode.dry_run {
            return Ok(is_old);
        }
        // A folder that a running gem has locked is kept.
        let guard = match entry.parent().and_then(Path::file_name).and_then(|name| name.to_str()) {
            Some("cargo") => Some(entry.with_file_name("lock")),
            Some("git") => Some(entry.with_extension("lock")),
            _ => None,
        };
        match guard.map(|lock| Lock::attempt(&lock)).transpose()? {
            Some(None) => Ok(false),
            _lock => disk::remove(entry).map(|()| true),
        }
    })
}

/// Adds up the entries for which `counts` says yes.
fn visit(context: &Context, counts: impl Fn(&Path) -> Result<bool>) -> Result<Usage> {
    let mut parts = Vec::new();
    for (name, holds) in PARTS {
        let mut part = Part { name, holds, entries: 0, bytes: 0 };
        let entries =
            fs::read_dir(context.fetcher.cache.path(name)).into_iter().flatten().flatten();
        for entry in entries.filter(|entry| !entry.file_name().to_string_lossy().ends_with("lock"))
        {
            let files = walkdir::WalkDir::new(entry.path()).into_iter().flatten();
            let bytes: u64 = files
                .filter_map(|file| file.metadata().ok())
                .filter(|m| m.is_file())
                .map(|m| m.len())
                .sum();
            if counts(&entry.path())? {
                (part.entries, part.bytes) = (part.entries + 1, part.bytes + bytes);
            }
        }
        parts.push(part);
    }
    let path = context.fetcher.cache.path("").components().collect();
    Ok(Usage { path, bytes: parts.iter().map(|part| part.bytes).sum(), parts })
}
