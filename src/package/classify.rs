//! Decides from a package's files which builder it needs, and which tools it will have.

use super::build_files::{cmake, make};
use super::error::PackageError;
use super::files::Files;
use super::kind::{self, Kind};
use super::layout::Layout;
use super::manifest::Manifest;
use super::{described, makefile, name};
use crate::error::{Error, Result, bail};

pub fn classify(files: &Files, manifest: Option<&Manifest>) -> Result<(Kind, Vec<String>)> {
    let prebuilt = |folder: String| {
        let tools = kind::prebuilt_tools(files, &folder);
        Ok((Kind::Prebuilt(folder), tools))
    };
    if let Some(folder) = kind::exact_binaries(files) {
        return prebuilt(folder);
    }
    if let Some(found) = from_source(files, manifest) {
        return Ok(found);
    }
    let in_gem_format = ["id", "name"].iter().any(|file| files.get_any_case(file).is_some());
    if let Some(folder) = kind::likely_binaries(files).filter(|f| in_gem_format || !f.is_empty()) {
        return prebuilt(folder);
    }
    match Layout::of_loose_scripts(files) {
        Some(layout) => Ok(plain(layout)),
        None if in_gem_format
            || files.has("Cargo.toml")
            || !described::files_of(files).is_empty() =>
        {
            Ok((Kind::Empty, Vec::new()))
        }
        None if makefile::top(files).is_some() => Err(Error::from(PackageError::NotAnAddon)
            .detail("its Makefile includes none of GRASS's rules, such as Module.make")),
        None => bail!(PackageError::NotAnAddon),
    }
}

fn plain(layout: Layout) -> (Kind, Vec<String>) {
    let tools = layout.tools().cloned().collect();
    (if layout.programs.is_empty() { Kind::Script(layout) } else { Kind::Direct(layout) }, tools)
}

/// The builder that a build file calls for, whatever binaries there are.
pub fn from_source(files: &Files, manifest: Option<&Manifest>) -> Option<(Kind, Vec<String>)> {
    if let Some(manifest) = manifest {
        let tools = manifest.tools(files);
        let is_library = tools.is_empty() && !manifest.has_members();
        return Some((if is_library { Kind::Library } else { Kind::Cargo }, tools));
    }
    if let Some(text) = makefile::top(files).filter(|text| makefile::is_for_grass(text)) {
        let other = || (Kind::Make, makefile::declared_tool(&text).into_iter().collect());
        return Some(make::outline(files).map_or_else(other, plain));
    }
    let in_gem_format = ["id", "name"].iter().any(|file| files.get_any_case(file).is_some());
    let has_build = files.has("src/configure") || files.has("src/Makefile");
    if in_gem_format && has_build {
        return Some((Kind::Classic, Vec::new()));
    }
    let with_cmake = || cmake::outline(files).map_or((Kind::CMake, Vec::new()), plain);
    cmake::is_for_grass(files).then(with_cmake)
}

/// The name of a package that states none. A folder's name comes last, since a download's is
/// often `r.tool-main`.
pub fn implied_name(files: &Files, kind: &Kind, tools: &[String], folder: &str) -> String {
    let program = makefile::top(files).and_then(|text| makefile::program(&text));
    let is_of_cmake = || makefile::top(files).is_none() && cmake::is_for_grass(files);
    let program = program.or_else(|| is_of_cmake().then(|| cmake::project(files))?);
    match (kind, tools) {
        // GUI addons are known by their folder, and hold tools named g.gui.*.
        _ if folder.starts_with("wx.") && name::is_legal(folder) => folder.to_owned(),
        (Kind::Script(_) | Kind::Direct(_) | Kind::Make | Kind::CMake, _)
            if let Some(name) = program =>
        {
            name
        }
        (Kind::Script(_) | Kind::Empty, [only]) => only.clone(),
        _ => as_legal_name(folder),
    }
}

/// A folder may be called `My tools`, `tools (1)` or `grass`, and a package may not.
fn as_legal_name(folder: &str) -> String {
    let first_copy = folder.rsplit_once(" (").map_or(folder, |(name, _)| name);
    let words = first_copy.split(|c: char| !name::is_file_name(&format!("a{c}")));
    match words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-") {
        name if name.eq_ignore_ascii_case("grass") => name + "-tools",
        // A word with other letters cannot be spelt, and a part of it would mislead.
        name if first_copy.is_ascii() && name::is_legal(&name) => name,
        _ => folder.to_owned(),
    }
}
