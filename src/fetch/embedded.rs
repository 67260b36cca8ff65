//! The bundled packages and the skeletons, as `build.rs` embedded them.

use std::path::Path;

use crate::error::Result;
use crate::package::text::content_lines;
use crate::sys::disk;

static FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

/// The files below `folder`, with paths from there.
pub fn under(folder: &str) -> impl Iterator<Item = (&'static str, &'static [u8])> {
    FILES.iter().filter_map(move |(name, bytes)| {
        Some((name.strip_prefix(folder)?.strip_prefix('/')?, *bytes))
    })
}

/// The workspace's `Cargo.lock`, which every bundled package builds with.
pub fn cargo_lock() -> &'static [u8] {
    FILES.iter().find(|(name, _)| *name == "Cargo.lock").map_or(&[], |(_, bytes)| bytes)
}

/// Every name that leads to a bundled package, its own or a tool's, and that package.
pub fn names() -> Vec<(&'static str, &'static str)> {
    let mut names = Vec::new();
    for (path, bytes) in under("registry") {
        match path.split_once('/') {
            Some((package, "name")) => names.push((package, package)),
            Some((package, "commands")) => {
                let lines = content_lines(str::from_utf8(bytes).unwrap_or(""));
                let tools = lines.filter_map(|(_, line)| line.split_whitespace().next());
                names.extend(tools.map(|tool| (tool, package)));
            }
            _ => {}
        }
    }
    names
}

/// The bundled package that has this name, or a tool of this name.
pub fn find(name: &str) -> Option<&'static str> {
    names()
        .into_iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(name))
        .map(|(_, package)| package)
}

pub fn extract(package: &str, folder: &Path) -> Result<()> {
    for (name, bytes) in under(&format!("registry/{package}")) {
        disk::write(&folder.join(name), bytes, false)?;
    }
    disk::write(&folder.join("Cargo.lock"), cargo_lock(), false)
}
