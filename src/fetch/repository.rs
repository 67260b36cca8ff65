//! The checkout around a package's folder, whose other folders may hold modules that it imports.

use std::path::{Path, PathBuf};

/// A folder with more entries than this is no addon's repository.
const MAX_ENTRIES: usize = 50_000;

/// The top of the git repository or the toolset that `folder` is a part of.
pub fn top(folder: &Path) -> Option<PathBuf> {
    let home = std::env::home_dir();
    let mut above = folder.ancestors().take_while(|one| Some(*one) != home.as_deref());
    let has_build =
        |one: &&Path| ["Makefile", "CMakeLists.txt"].iter().any(|f| one.join(f).is_file());
    let toolset = || folder.parent().filter(has_build);
    above
        .find(|one| one.join(".git").exists())
        .or_else(toolset)
        .filter(|top| *top != folder)
        .map(Path::to_owned)
}

/// The Python files below `top`, apart from those of hidden folders and of virtual environments.
pub fn python_files(top: &Path) -> Vec<String> {
    let is_source = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !name.starts_with('.') && !name.ends_with("-packages")
    };
    let entries =
        walkdir::WalkDir::new(top).into_iter().filter_entry(is_source).flatten().take(MAX_ENTRIES);
    let names =
        entries.filter_map(|entry| Some(entry.path().strip_prefix(top).ok()?.to_str()?.to_owned()));
    names.filter(|name| name.ends_with(".py")).collect()
}
