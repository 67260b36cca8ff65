//! The kinds of packages, and their folders of prebuilt binaries.

use std::collections::BTreeSet;
use std::env::consts::{ARCH, OS};

use super::error::PackageError;
use super::files::Files;
use super::layout::Layout;
use super::{name, text};
use crate::error::Result;

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    Cargo,
    /// A Rust crate with no tools: its source is installed, for other packages to build on.
    Library,
    /// Binaries in the named folder.
    Prebuilt(String),
    /// Scripts, which need no build.
    Script(Layout),
    /// Tools in C or C++, and perhaps scripts, whose build files are plain.
    Direct(Layout),
    /// Any other Makefile for GRASS's make system.
    Make,
    /// Any other `CMakeLists.txt` for GRASS, in a package with no such Makefile.
    CMake,
    /// GEM's `src/`, with its own configure script and Makefile.
    Classic,
    /// A Python distribution that pip unpacked.
    Python,
    /// Only GEM's files: a set of dependencies, or a menu.
    Empty,
}

impl Kind {
    /// The name in the database and in JSON.
    pub fn builder(&self) -> &'static str {
        match self {
            Self::Cargo => "cargo",
            Self::Library => "library",
            Self::Prebuilt(_) => "prebuilt",
            Self::Script(_) => "script",
            Self::Direct(_) => "direct",
            Self::Make => "make",
            Self::CMake => "cmake",
            Self::Classic => "classic",
            Self::Python => "pip",
            Self::Empty => "none",
        }
    }

    pub fn compiles(&self) -> bool {
        matches!(self, Self::Cargo | Self::Classic) || self.is_built_for_grass()
    }

    /// Whether it compiles, with a Makefile or a `CMakeLists.txt` that is written for GRASS.
    pub fn is_built_for_grass(&self) -> bool {
        matches!(self, Self::Direct(_) | Self::Make | Self::CMake)
    }
}

/// The name of the folder that holds binaries for this machine.
pub fn platform() -> String {
    format!("{OS}-{ARCH}")
}

const SYSTEMS: [&str; 8] =
    ["linux", "macos", "darwin", "cygwin", "win32", "win64", "windows", "freebsd"];

pub fn names_a_platform(folder: &str) -> bool {
    let folder = folder.to_ascii_lowercase();
    folder.split('-').any(|part| SYSTEMS.iter().any(|system| part.starts_with(system)))
}

fn top_folders(files: &Files) -> BTreeSet<&str> {
    files.names().filter_map(|name| Some(name.split_once('/')?.0)).collect()
}

/// The package's folders of binaries, for any platform.
pub fn binary_folders(files: &Files) -> Vec<String> {
    let folders = top_folders(files).into_iter();
    folders.filter(|folder| names_a_platform(folder)).map(str::to_owned).collect()
}

/// Whether a folder's name has both this system and this processor, in either order.
pub fn is_this_platform(folder: &str) -> bool {
    [OS, ARCH].iter().all(|wanted| folder.split('-').any(|part| part.eq_ignore_ascii_case(wanted)))
}

pub fn exact_binaries(files: &Files) -> Option<String> {
    binary_folders(files).into_iter().find(|folder| is_this_platform(folder))
}

/// In a folder of binaries: the build of GRASS that they link to.
pub const BUILT_FOR: &str = "built-for.txt";

pub fn built_for(files: &Files, folder: &str) -> Option<String> {
    files.text(&format!("{folder}/{BUILT_FOR}")).map(|text| text::one_line(&text))
}

/// A folder named as in GEM, for the system alone (`linux23`, `macosx`), or one for all.
pub fn likely_binaries(files: &Files) -> Option<String> {
    let for_system =
        |folder: &String| folder.to_ascii_lowercase().starts_with(OS) && !folder.contains('-');
    binary_folders(files).into_iter().rfind(for_system).or_else(|| {
        ["bin", "scripts"]
            .iter()
            .any(|folder| top_folders(files).contains(folder))
            .then(String::new)
    })
}

/// The folder that `--binary` names.
pub fn named_binaries(files: &Files, name: &str) -> Result<String> {
    let found = top_folders(files).into_iter().find(|folder| folder.eq_ignore_ascii_case(name));
    let advice = || match binary_folders(files).join(", ") {
        list if list.is_empty() => "leave out --binary to build it from source".to_owned(),
        list => format!("it has binaries for: {list}"),
    };
    Ok(found.ok_or_else(|| PackageError::NoSuchBinaries(name.to_owned(), advice()))?.to_owned())
}

/// Where each file of a folder of binaries goes in the prefix.
///
/// The folder is laid out like a prefix, or like GEM's with that layout under `dist.*`, or it
/// holds the tools directly. The empty name stands for the package's own top folder.
pub fn prebuilt_layout<'a>(
    files: &'a Files,
    folder: &'a str,
) -> Vec<(String, &'a std::path::Path)> {
    const PLACES: [&str; 9] =
        ["bin", "scripts", "etc", "lib", "include", "docs", "share", "gui", "driver"];
    let mut inside: Vec<_> =
        if folder.is_empty() { files.iter().collect() } else { files.under(folder).collect() };
    if inside.iter().any(|(name, _)| name.starts_with("dist.")) {
        let in_dist = inside.into_iter().filter(|(name, _)| name.starts_with("dist."));
        inside = in_dist.filter_map(|(name, path)| Some((name.split_once('/')?.1, path))).collect();
    }
    let is_document = |name: &str| {
        let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
        ["html", "md", "txt", "png", "jpg", "svg"].contains(&extension)
            || name.starts_with('.')
            || name.chars().all(|c| c.is_ascii_uppercase())
    };
    let place = |name: &str| match name.split_once('/') {
        Some((top, _)) if PLACES.contains(&top) => Some(name.to_owned()),
        None if folder.is_empty() || is_document(name) => None,
        None => Some(format!("{}/{name}", if folder == "scripts" { folder } else { "bin" })),
        Some(_) => None,
    };
    inside.into_iter().filter_map(|(name, path)| Some((place(name)?, path))).collect()
}

pub fn prebuilt_tools(files: &Files, folder: &str) -> Vec<String> {
    let layout = prebuilt_layout(files, folder);
    layout.iter().filter_map(|(path, _)| tool_at(path)).map(str::to_owned).collect()
}

/// The tool that a path within the prefix is, if any.
pub fn tool_at(path: &str) -> Option<&str> {
    let name = path.strip_prefix("bin/").or_else(|| path.strip_prefix("scripts/"))?;
    name::is_legal(name).then_some(name)
}
