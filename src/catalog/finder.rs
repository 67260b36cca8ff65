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
    !script::is_auxiliary(path)
        && !["build/", "dist/", "etc/"].iter().any(|top| path.starts_with(top))
}

fn is_build_file(file: &str) -> bool {
    makefile::NAMES.contains(&file) || file == cmake::FILE
}

/// Whether a file is named as a tool's script is, with an ending or without.
pub fn is_tool_script(file: &str) -> bool {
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
    let code = makefile::lines(text).join("\n");
    let mut words = code.split(|c: char| c.is_whitespace() || "/=({})".contains(c));
    words.any(|word| [first, script::tool_name(first), "wildcard", "ls", "find"].contains(&word))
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
        let (scripts, folders): (Vec<&String>, Vec<&String>) =
            inner.iter().partition(|addon| self.paths.contains(addon.as_str()));
        let homes: BTreeSet<&str> = scripts.iter().map(|script| split(script).0).collect();
        // Beside a script at the top, a folder of its name may only hold its library.
        let has_own_tool = |folder: &&String| {
            let (folder, name) = (format!("{folder}/"), last_part(folder));
            self.is_addon(&folder)
                || self.files(&folder).iter().any(|file| script::tool_name(file) == name)
        };
        // The scripts of one folder make one package, with the files beside them.
        let main = match (&folders[..], homes.iter().exactly_one().ok()) {
            _ if inner.is_empty() || self.paths.contains("Cargo.toml") => Some(""),
            ([only], None) if scripts.is_empty() => Some(only.as_str()),
            (_, Some(&"")) if !folders.iter().any(has_own_tool) => Some(""),
            ([], Some(home)) if home.matches('/').count() == 1 => Some(""),
            ([], Some(home)) => Some(home.trim_end_matches('/')),
            _ => None,
        };
        let Some(main) = main.map(str::to_owned) else {
            // A script that shares files with its neighbours cannot be taken alone.
            let is_bound = |home: &&str| {
                !home.is_empty()
                    && self.has_shared_files(home)
                    && inner.iter().all(|other| {
                        !other.starts_with(home)
                            || split(other).0 == *home && scripts.contains(&other)
                    })
            };
            let bound: Vec<&str> = homes.iter().copied().filter(is_bound).collect();
            let free = inner.iter().filter(|addon| !bound.contains(&split(addon).0)).cloned();
            let bound = bound.iter().map(|home| home.trim_end_matches('/').to_owned());
            return Found { addons: free.chain(bound).sorted().collect(), main: None };
        };
        let has_parts = inner.len() > 1 && homes.iter().all(|home| !self.has_shared_files(home));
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
        let has_class = |class| self.paths.contains(format!("{folder}{class}/Makefile").as_str());
        let only_sorts = CLASSES.contains(&name) || CLASSES.iter().any(has_class);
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
        if self.is_addon(folder) {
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
mod tests {
    use super::*;

    /// A file is its path, and `=` and a word that stands for its text.
    fn find(files: &str) -> (Option<String>, String) {
        let rules = "include $(MODULE_TOPDIR)/include/Make/Dir.make";
        let files = files.split_whitespace().map(|file| file.split_once('=').unwrap_or((file, "")));
        let text = |word| match word {
            "" => format!("PGM = r.a\nSUBDIRS = r.a r.b\n{rules}\n#%module\n#%end\n"),
            "dirs" => format!("SUBDIRS = $(wildcard *)\n{rules}"),
            "other" => format!("SUBDIRS = lib man\n{rules}"),
            _ => String::new(),
        };
        let texts: HashMap<&str, String> = files.map(|(path, word)| (path, text(word))).collect();
        let paths = texts.keys().copied().filter(|path| is_searched(path)).collect();
        let mut finder = Finder::new(&paths, "tree");
        let read = finder.to_read().into_iter().map(|path| (path.into(), texts[path].clone()));
        let found = finder.find(read.collect());
        (found.main, found.addons.join(","))
    }

    #[test]
    fn a_tree_is_one_addon_or_a_collection() {
        for (files, main, addons) in [
            ("Makefile r.a/Makefile r.b/Makefile lib/x.py", Some(""), ""),
            ("Makefile=dirs r.a/Makefile r.c/Makefile", Some(""), ""),
            ("Makefile r.a/Makefile r.c/Makefile", Some(""), ",r.c"),
            ("Makefile=lint r.a/Makefile r.b/Makefile", None, "r.a,r.b"),
            ("Makefile=lint grass/r.a/r.a.py examples/r.b/r.b.py", Some("grass/r.a"), "grass/r.a"),
            ("README.md code/Makefile code/main.c img/r.a/a.png", Some("code"), "code"),
            ("set/Makefile set/r.a/Makefile set/r.b/Makefile", Some("set"), "set"),
            ("r.a-main/r.a/Makefile utils/g.get.sh=plain", Some("r.a-main/r.a"), "r.a-main/r.a"),
            ("r.a.PY r.a.html native/Makefile=plain native/main.c", Some(""), ""),
            ("scripts/r.a.py scripts/r.b.py", Some(""), "scripts/r.a.py,scripts/r.b.py"),
            ("a/b/r.a.py a/b/helper.py", Some("a/b"), "a/b"),
            ("s/r.a.py s/r.b.py s/helper.py", Some(""), ""),
            ("d.a.sh LICENSE s/r.a s/r.b t/r.c.py t/r.d.py t/data/x", None, "d.a.sh,s/r.a,s/r.b,t"),
            ("r.a.py r.b/r.b.py", None, "r.a.py,r.b"),
            ("r.a.py r.a/lib.py", Some(""), ""),
            ("a/r.a.py b/r.b.py", None, "a/r.a.py,b/r.b.py"),
            ("app/Makefile=other app/r.c/Makefile patch/r.b/main.c", Some("app/r.c"), "app/r.c"),
            ("r.a/ r.b/", None, "r.a,r.b"),
            ("name r.a/Makefile r.b/Makefile", Some(""), ""),
            ("Cargo.toml a/Cargo.toml b/Cargo.toml", Some(""), "a,b"),
            ("linux-x86_64/bin/r.a linux-x86_64/etc/r.a/x.py", Some(""), ""),
            (
                "Makefile=dirs raster/Makefile=dirs raster/r.a/Makefile raster/r.b/Makefile",
                None,
                "raster/r.a,raster/r.b",
            ),
            (
                "Makefile src/Makefile src/raster/r.a/Makefile src/misc/other/Makefile",
                None,
                "src/misc/other,src/raster/r.a",
            ),
        ] {
            assert_eq!(find(files), (main.map(str::to_owned), addons.to_owned()), "{files}");
        }
    }
}
