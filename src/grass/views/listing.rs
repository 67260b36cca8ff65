//! Finds the files of an addon that g.extension installed.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::path::Path;

use crate::package::{Element, PrefixPath};
use crate::sys::disk;

/// The folders that hold a tool's files, each with the ending of those files.
const PLACES: [(&str, &str); 5] = [
    ("bin/", ""),
    ("scripts/", ""),
    ("etc/", ""),
    ("docs/html/", ".html"),
    ("docs/man/man1/", ".1"),
];

/// What those folders hold. Reading each once is much faster than asking about each file.
pub struct Listing<'a> {
    pub prefix: &'a Path,
    /// The prefix as it was given and without links, each ending in `/`.
    spellings: [String; 2],
    /// By the name of a tool: its paths in the prefix, and whether each is a folder.
    by_tool: HashMap<String, Vec<(String, bool)>>,
}

impl<'a> Listing<'a> {
    pub fn of(prefix: &'a Path) -> Self {
        let mut by_tool = HashMap::<_, Vec<_>>::new();
        for (folder, ending) in PLACES {
            for entry in fs::read_dir(prefix.join(folder)).into_iter().flatten().flatten() {
                let Ok(name) = entry.file_name().into_string() else { continue };
                let Some(tool) = name.strip_suffix(ending) else { continue };
                let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir());
                by_tool
                    .entry(tool.to_owned())
                    .or_default()
                    .push(([folder, &name].concat(), is_folder));
            }
        }
        let real = fs::canonicalize(prefix).unwrap_or_else(|_| prefix.to_owned());
        Self {
            prefix,
            spellings: [prefix, &real].map(|path| format!("{}/", path.display())),
            by_tool,
        }
    }

    /// g.extension lists only files that were new to the prefix, so the usual places count too.
    /// Nothing is known of their content.
    pub fn files_of(&self, task: &Element, tools: &BTreeSet<&str>) -> BTreeMap<PrefixPath, String> {
        let mut paths = BTreeSet::new();
        for (path, is_folder) in tools.iter().filter_map(|tool| self.by_tool.get(*tool)).flatten() {
            if !is_folder {
                paths.insert(path.clone());
            } else if path.starts_with("etc/") {
                let inside = disk::tree(&self.prefix.join(path)).into_iter();
                paths.extend(inside.map(|(name, _)| format!("{path}/{name}")));
            }
        }
        for file in task.inside("binary") {
            // The path may be spelled with the prefix as the user typed it.
            let full = file.text.replace("//", "/").replace("/./", "/");
            let inner = self.spellings.iter().find_map(|prefix| full.strip_prefix(prefix));
            let is_file = |path: &&str| {
                fs::symlink_metadata(self.prefix.join(path)).is_ok_and(|meta| !meta.is_dir())
            };
            let new = inner.filter(|path| !paths.contains(*path)).filter(is_file);
            paths.extend(new.map(str::to_owned));
        }
        let kept = paths.into_iter().filter(|path| !path.contains("/__pycache__/"));
        kept.filter_map(|path| Some((path.try_into().ok()?, String::new()))).collect()
    }
}
