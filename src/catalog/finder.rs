//! The one rule that finds the addons among the files of a folder, an archive or a commit.
//!
//! In a collection that is laid out like the official one it goes by names alone, so that
//! installing one addon fetches no file of another.

use std::collections::{BTreeSet, HashMap};

use itertools::Itertools;

use crate::package::build_files::cmake;
use crate::package::files::split;
use crate::package::layout::is_about_package;
use crate::package::{described, kind, makefile, name, script};

/// The folders into which the official collection sorts its addons.
const CLASSES: [&str; 12] = [
    "db", "display", "general", "gui", "hadoop", "imagery", "misc", "raster", "raster3d",
    "temporal", "vector", "wxpython",
];

/// The paths of a tree's addons. Each is a folder, a script, or empty for the whole tree.
#[derive(Debug, Default, PartialEq)]
pub struct Found {
    /// Those that the user can ask for by name.
    pub addons: Vec<String>,
    /// What the tree installs as if the user names none. A collection has no such path.
    pub main: Option<String>,
}

pub struct Finder<'a> {
    paths: &'a BTreeSet<&'a str>,
    /// The name of the tree's own folder.
    name: &'a str,
    has_classes: bool,
    texts: HashMap<String, String>,
}

/// Whether a file may be a part of an addon that is not at the top of its tree.
pub fn is_searched(path: &str) -> bool {
    !script::is_auxiliary(path) && !["build/", "dist/"].iter().any(|top| path.starts_with(top))
}

fn is_build_file(file: &str) -> bool {
    makefile::NAMES.contains(&file) || file == cmake::FILE
}

/// Whether a file is named as a tool's script is, with an ending or without.
fn is_tool_script(file: &str) -> bool {
    const OTHER: &str =
        "html htm md rst txt png jpg jpeg gif svg pdf xml json c cpp h zip gz bat gxm";
    let ending = file.rsplit('.').next().unwrap_or("");
    name::is_tool_shaped(script::tool_name(file))
        && !OTHER.split(' ').any(|other| other.eq_ignore_ascii_case(ending))
}

/// Whether a file is a tool even with no build file.
fn needs_no_build(file: &str) -> bool {
    script::tool_name(file) != file || described::is_model(file) || is_tool_script(file)
}

/// Whether a Makefile names the first part of `path`, or finds its subfolders by itself.
fn may_reach(text: &str, path: &str) -> bool {
    let first = path.split('/').next().unwrap_or(path);
    makefile::lines(text).iter().any(|line| {
        let words = line.split(|c: char| c.is_whitespace() || "/=({})".contains(c)).collect_vec();
        let has = |wanted: &[&str]| words.iter().any(|word| wanted.contains(word));
        has(&[first, script::tool_name(first), "wildcard"])
            || has(&["shell"]) && has(&["ls", "find"])
    })
}

fn last_part(folder: &str) -> &str {
    split(folder.trim_end_matches('/')).1
}

impl<'a> Finder<'a> {
    /// `paths` are those that [`is_searched`] accepts. A submodule's ends in `/`.
    pub fn new(paths: &'a BTreeSet<&'a str>, name: &'a str) -> Self {
        let is_sorted = |path: &&str| {
            matches!(path.splitn(4, '/').collect::<Vec<_>>()[..], ["src", class, addon, _]
                if CLASSES.contains(&class) && name::is_tool_shaped(addon))
        };
        let has_classes = paths.contains("src/Makefile") && paths.iter().any(is_sorted);
        Self { paths, name, has_classes, texts: HashMap::new() }
    }

    /// The files that [`find`](Self::find) needs the text of.
    pub fn to_read(&self) -> BTreeSet<&'a str> {
        let is_unclear = |path: &&str| {
            let (folder, file) = split(path);
            (is_build_file(file) || is_tool_script(file))
                && !folder.split('/').any(name::is_tool_shaped)
        };
        let is_clear = self.has_classes || self.is_package("");
        self.paths.iter().copied().filter(|_| !is_clear).filter(is_unclear).collect()
    }

    pub fn find(&mut self, texts: HashMap<String, String>) -> Found {
        self.texts = texts;
        let whole = |more: Vec<String>| Found {
            addons: [String::new()].into_iter().chain(more).collect(),
            main: Some(String::new()),
        };
        if self.is_package("") || self.subfolders("").iter().any(|one| self.has_binaries(one)) {
            return whole(Vec::new());
        }
        let inner = self.addons_within("");
        if self.is_built("") {
            return whole(
                inner.into_iter().filter(|addon| self.is_left_out_of_build(addon)).collect(),
            );
        }
        self.without_top_build(inner)
    }

    /// What a tree is that holds the addons `inner`, and has no build file for them all.
    fn without_top_build(&self, inner: Vec<String>) -> Found {
        let (scripts, folders): (Vec<&String>, Vec<&String>) =
            inner.iter().partition(|addon| self.paths.contains(addon.as_str()));
        let script_folders: BTreeSet<&str> = scripts.iter().map(|script| split(script).0).collect();
        // Beside a script at the top, a folder of its name may only hold its library.
        let has_own_tool = |folder: &&String| {
            let (folder, name) = (format!("{folder}/"), last_part(folder));
            self.is_addon(&folder)
                || self.files(&folder).iter().any(|file| script::tool_name(file) == name)
        };
        // The scripts of one folder make one package, with the files beside them.
        let main = match (&folders[..], script_folders.iter().exactly_one().ok()) {
            _ if inner.is_empty() || self.paths.contains("Cargo.toml") => Some(""),
            ([only], None) if scripts.is_empty() => Some(only.as_str()),
            (_, Some(&"")) if !folders.iter().any(has_own_tool) => Some(""),
            ([], Some(place)) if place.matches('/').count() == 1 => Some(""),
            ([], Some(place)) => Some(place.trim_end_matches('/')),
            _ => None,
        };
        let Some(main) = main.map(str::to_owned) else {
            // A script that shares files with its neighbours cannot be taken alone.
            let is_one_addon = |place: &&str| {
                !place.is_empty()
                    && self.has_shared_files(place)
                    && inner.iter().all(|other| {
                        !other.starts_with(place)
                            || split(other).0 == *place && scripts.contains(&other)
                    })
            };
            let joined: Vec<&str> = script_folders.iter().copied().filter(is_one_addon).collect();
            let single = inner.iter().filter(|addon| !joined.contains(&split(addon).0)).cloned();
            let joined = joined.iter().map(|place| place.trim_end_matches('/').to_owned());
            return Found { addons: single.chain(joined).sorted().collect(), main: None };
        };
        let has_parts =
            inner.len() > 1 && script_folders.iter().all(|place| !self.has_shared_files(place));
        Found { addons: if has_parts { inner } else { vec![main.clone()] }, main: Some(main) }
    }

    /// Whether the scripts of a folder have libraries or data beside them.
    fn has_shared_files(&self, folder: &str) -> bool {
        let is_other_tool = |file: &str| !file.contains('/') && is_tool_script(file);
        self.below(folder).any(|file| !is_other_tool(file) && !is_about_package(file))
    }

    /// The name in an addon's Makefile, if [`find`](Self::find) had to read that.
    pub fn stated_name(&self, addon: &str) -> Option<String> {
        let folder = if addon.is_empty() { String::new() } else { format!("{addon}/") };
        makefile::program(self.makefile(&folder)?)
    }

    /// Whether [`find`](Self::find) has read this file, and found it to be a tool's script.
    pub fn has_header(&self, path: &str) -> bool {
        self.texts.get(path).is_some_and(|text| !script::header(text).is_empty())
    }

    /// The paths from `folder`, which is empty for the top and else ends in `/`.
    fn below<'s>(&'s self, folder: &'s str) -> impl Iterator<Item = &'s str> {
        let paths: &'s BTreeSet<&'s str> = self.paths;
        paths.range(folder..).map_while(move |path| path.strip_prefix(folder))
    }

    fn files<'s>(&'s self, folder: &'s str) -> Vec<&'s str> {
        self.below(folder).filter(|file| !file.contains('/')).collect()
    }

    fn subfolders(&self, folder: &str) -> Vec<String> {
        let names = self.below(folder).filter_map(|path| Some(path.split_once('/')?.0));
        names.dedup().map(|name| format!("{folder}{name}/")).collect()
    }

    fn is_package(&self, folder: &str) -> bool {
        self.files(folder).iter().any(|file| ["id", "name"].contains(&&*file.to_ascii_lowercase()))
    }

    /// Whether a folder has binaries as GEM's packages have them, such as `linux-x86_64/bin/r.a`.
    fn has_binaries(&self, folder: &str) -> bool {
        kind::names_a_platform(last_part(folder))
            && self.below(folder).any(|file| kind::tool_at(file).is_some())
    }

    fn makefile(&self, folder: &str) -> Option<&String> {
        makefile::NAMES.iter().find_map(|file| self.texts.get(&format!("{folder}{file}")))
    }

    fn is_addon(&self, folder: &str) -> bool {
        self.is_package(folder)
            || self.files(folder).contains(&"Cargo.toml")
            || self.is_built(folder)
    }

    /// Whether the folder's own build file makes one addon of all that is in it.
    fn is_built(&self, folder: &str) -> bool {
        let (files, name) = (self.files(folder), last_part(folder));
        if !files.iter().any(|file| is_build_file(file)) {
            return false;
        } else if name::is_tool_shaped(name) {
            return true;
        }
        let has_script = files.iter().any(|file| self.is_loose_script(folder, file));
        if self.has_classes {
            let parts: Vec<&str> = folder.split('/').collect();
            return has_script || matches!(parts[..], ["src", class, _, ""] if class != "gui");
        }
        let name = if folder.is_empty() { self.name } else { name };
        let has_tools = |folder: &str| {
            self.subfolders(folder).iter().any(|one| name::is_tool_shaped(last_part(one)))
        };
        let has_class = |class| has_tools(&format!("{folder}{class}/"));
        let only_sorts =
            CLASSES.contains(&name) || !has_tools(folder) && CLASSES.iter().any(has_class);
        let cmake = self.texts.get(&format!("{folder}{}", cmake::FILE));
        match self.makefile(folder).filter(|text| makefile::is_for_grass(text)) {
            Some(text) if makefile::program(text).is_some() => true,
            Some(_) if folder.is_empty() || self.is_in_class(folder) => !only_sorts,
            // A project may also hold a copy of the Makefile of GRASS itself.
            Some(text) => {
                let inner = self.addons_within(folder);
                !only_sorts && inner.iter().all(|addon| may_reach(text, &addon[folder.len()..]))
            }
            None => has_script || cmake.is_some_and(|text| cmake::builds_addon(text)),
        }
    }

    fn is_in_class(&self, folder: &str) -> bool {
        let parent = last_part(split(folder.trim_end_matches('/')).0);
        CLASSES.contains(if parent.is_empty() { &self.name } else { &parent })
    }

    /// Whether an addon in a subfolder has its own build file, which the top one never reaches.
    fn is_left_out_of_build(&self, addon: &str) -> bool {
        self.makefile("").is_some_and(|text| !may_reach(text, addon))
            && self.is_addon(&format!("{addon}/"))
    }

    fn is_loose_script(&self, folder: &str, file: &str) -> bool {
        let path = format!("{folder}{file}");
        let is_unread = || script::tool_name(file) != file && !self.texts.contains_key(&path);
        is_tool_script(file) && (self.has_header(&path) || is_unread())
    }

    fn addons_within(&self, folder: &str) -> Vec<String> {
        let scripts =
            self.files(folder).into_iter().filter(|file| self.is_loose_script(folder, file));
        let scripts = scripts.map(|file| format!("{folder}{file}"));
        scripts.chain(self.subfolders(folder).iter().flat_map(|one| self.addons_at(one))).collect()
    }

    fn addons_at(&self, folder: &str) -> Vec<String> {
        let itself = vec![folder.trim_end_matches('/').to_owned()];
        if folder == "etc/" {
            // Its subfolders are named after tools, and hold only their libraries.
            return Vec::new();
        } else if self.is_addon(folder) {
            return itself;
        }
        let inner = self.addons_within(folder);
        match &inner[..] {
            _ if !name::is_tool_shaped(last_part(folder)) => inner,
            [only] if !self.has_classes && self.is_addon(&format!("{only}/")) => inner,
            _ if self.has_classes || self.paths.contains(folder) || !inner.is_empty() => itself,
            _ if self.below(folder).any(|file| needs_no_build(split(file).1)) => itself,
            _ => Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests;
