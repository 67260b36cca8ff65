//! A tree of files and the addons in it. It may have one, or many, as the official collection has.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::error::CatalogError;
use super::finder::{self, Finder, Found};
use crate::error::{Result, bail};
use crate::fetch::git::Extras;
use crate::fetch::{FetchedPackage, Fetcher, Tree, spec};
use crate::package::files::split;
use crate::package::text::content_lines;
use crate::package::{PackageError, name, script};

pub struct Addon {
    pub name: String,
    /// Its folder or its one script; empty for the whole tree.
    pub path: String,
    /// The names of its tools, as far as names of files tell.
    pub tools: BTreeSet<String>,
    pub files: Vec<String>,
}

pub struct Collection<'a> {
    pub tree: Tree<'a>,
    pub addons: Vec<Addon>,
    /// The path of what the tree installs as if the user names no addon.
    main: Option<String>,
    /// Its folders of tests.
    suites: BTreeSet<String>,
}

impl Addon {
    /// `other_name` counts if its folder or script is not named as tools are.
    fn new(path: &str, files: Vec<String>, other_name: Option<String>) -> Self {
        let parts = files.iter().flat_map(|file| file[path.len()..].split('/'));
        let tools = parts.map(script::tool_name).unique();
        let tools = tools.filter(|tool| is_tool(tool, &files)).map(str::to_owned).collect();
        let own = Some(script::tool_name(path)).filter(|own| name::is_tool_shaped(own));
        let name = own.or(other_name.as_deref()).unwrap_or(script::tool_name(path)).to_owned();
        Self { name, path: path.to_owned(), tools, files }
    }

    /// The path of one of its files.
    pub fn file(&self, name: &str) -> String {
        Path::new(&self.path).join(name).to_string_lossy().into_owned()
    }
}

impl<'a> Collection<'a> {
    pub fn of(tree: Tree<'a>) -> Result<Self> {
        let (paths, tree_name) = (tree.paths()?, tree.name());
        let known: BTreeSet<&str> =
            paths.iter().map(String::as_str).filter(|path| finder::is_searched(path)).collect();
        let mut finder = Finder::new(&known, &tree_name);
        let texts = tree.texts(&finder.to_read())?;
        let Found { addons, main } = finder.find(texts);

        let mut owned: BTreeMap<&str, Vec<String>> =
            addons.iter().map(|path| (path.as_str(), Vec::new())).collect();
        for file in &known {
            let folders = file.rmatch_indices('/').map(|(at, _)| &file[..at]);
            let mut owners = [*file].into_iter().chain(folders).chain([""]);
            if let Some(owner) = owners.find(|owner| owned.contains_key(owner)) {
                owned.entry(owner).or_default().push((*file).to_owned());
            }
        }
        let addon = |(path, files)| {
            let of_tree = || (main.as_deref() == Some(path)).then(|| tree_name.clone());
            let mut addon = Addon::new(path, files, finder.stated_name(path).or_else(of_tree));
            let scripts = addon.files.iter().filter(|file| finder.has_header(file));
            addon.tools.extend(scripts.map(|file| script::tool_name(file).to_owned()));
            addon
        };
        let mut addons: Vec<Addon> = owned.into_iter().map(addon).collect();
        let stated =
            addons.iter().flat_map(|addon| ["name", "commands"].map(|file| addon.file(file)));
        let stated: BTreeSet<&str> =
            stated.filter_map(|file| known.get(file.as_str()).copied()).collect();
        let texts = tree.texts(&stated)?;
        for addon in &mut addons {
            let [name, commands] = ["name", "commands"].map(|file| {
                let lines = content_lines(texts.get(&addon.file(file)).map_or("", String::as_str));
                let words = lines.filter_map(|(_, line)| line.split_whitespace().next());
                words.filter(|word| name::is_legal(word)).map(str::to_owned).collect::<Vec<_>>()
            });
            addon.name = name.into_iter().next().unwrap_or(addon.name.clone());
            addon.tools.extend(commands);
        }
        let suite_of = |path: &String| {
            let mut folders = path.match_indices('/').map(|(at, _)| &path[..at]);
            folders
                .find(|folder| script::TEST_FOLDERS.contains(&split(folder).1))
                .map(str::to_owned)
        };
        let suites = paths.iter().filter_map(suite_of).collect();
        Ok(Self { tree, addons, main, suites })
    }

    /// The addon of this name, or failing that the one with a tool of this name.
    pub fn find(&self, name: &str) -> Option<&Addon> {
        let has_tool =
            |addon: &&Addon| addon.tools.iter().any(|tool| tool.eq_ignore_ascii_case(name));
        let mut addons = self.addons.iter();
        addons
            .clone()
            .find(|addon| addon.name.eq_ignore_ascii_case(name))
            .or_else(|| addons.find(has_tool))
    }

    /// The addon that the whole tree stands for, if it is no collection.
    pub fn main_addon(&self) -> Option<&Addon> {
        self.addons.iter().find(|addon| Some(&addon.path) == self.main.as_ref())
    }

    /// Gets the files of several addons in one request.
    pub fn prefetch<'n>(&self, names: impl Iterator<Item = &'n str>) -> Result<()> {
        self.tree.prefetch(names.filter_map(|name| Some(self.find(name)?.path.as_str())))
    }

    pub fn package(&self, fetcher: &Fetcher, addon: &Addon) -> Result<FetchedPackage> {
        self.read(fetcher, &addon.path, &addon.name)
    }

    fn read(&self, fetcher: &Fetcher, path: &str, name: &str) -> Result<FetchedPackage> {
        let mut fetched = self.tree.package(fetcher, path, name, Extras::All)?;
        let is_above = |suite: &&String| path.starts_with(split(suite).0) && !path.is_empty();
        fetched.outer_tests = self.suites.iter().filter(is_above).cloned().collect();
        Ok(fetched)
    }

    /// Fails if other addons have the same name, as in a collection with a folder for each version of
    /// GRASS.
    pub fn check_unique(&self, addon: &Addon) -> Result<()> {
        let same = self.addons.iter().filter(|other| other.name == addon.name);
        match same.map(|other| other.path.clone()).collect_vec() {
            paths if paths.len() > 1 => bail!(CatalogError::Ambiguous(addon.name.clone(), paths)),
            _ => Ok(()),
        }
    }

    /// Drops each addon outside of `path` that has the name of one inside it.
    pub fn prefer(&mut self, path: &str) {
        let is_inside = |addon: &Addon| Path::new(&addon.path).starts_with(path);
        let names: BTreeSet<String> =
            self.addons.iter().filter(|one| is_inside(one)).map(|one| one.name.clone()).collect();
        self.addons.retain(|addon| is_inside(addon) || !names.contains(&addon.name));
    }

    /// The one package that a user means by `path`, which is empty for the whole tree. If `path`
    /// holds several addons, the inner error lists them.
    pub fn package_at(
        &self,
        fetcher: &Fetcher,
        path: &str,
    ) -> Result<Result<FetchedPackage, Vec<&Addon>>> {
        let is_within = |inner: &str, outer: &str| Path::new(inner).starts_with(outer);
        let read = |path: &str, name: &str| self.read(fetcher, path, name);
        let around = self.addons.iter().rfind(|addon| is_within(path, &addon.path));
        let below = self.addons.iter().filter(|addon| is_within(&addon.path, path)).collect_vec();
        let (folder, last) = split(path);
        let is_archive = spec::names_archive(last);
        let is_example = script::is_auxiliary(&format!("{path}/")) && name::is_tool_shaped(last);
        let is_script_here = |addon: &&Addon| {
            addon.files == [addon.path.clone()]
                && split(&addon.path).0.trim_end_matches('/') == path
        };
        Ok(Ok(match (&self.main, around, &below[..]) {
            _ if is_archive || is_example => read(path, script::tool_name(last))?,
            (Some(main), _, _) if path.is_empty() => {
                let name = self.main_addon().map_or(self.tree.name(), |addon| addon.name.clone());
                read(main, &name).or_else(|error| match error.downcast() {
                    // A file of the package only looked like an addon.
                    Some(PackageError::NotAnAddon) if !main.is_empty() => {
                        read("", &self.tree.name()).map_err(|_| error)
                    }
                    _ => Err(error),
                })?
            }
            (_, Some(addon), _) | (_, None, &[addon]) => self.package(fetcher, addon)?,
            // As for a folder on the disk, its scripts make one package.
            (main, None, [_, ..]) if !path.is_empty() && below.iter().all(is_script_here) => {
                return match main {
                    Some(_) => self.package_at(fetcher, ""),
                    None => read(path, last).map(Ok),
                };
            }
            (_, None, []) if !self.is_file(path) => read(path, last)?,
            (_, None, []) => return self.package_at(fetcher, folder.trim_end_matches('/')),
            _ => return Ok(Err(below)),
        }))
    }

    fn is_file(&self, path: &str) -> bool {
        self.tree.paths().is_ok_and(|paths| paths.iter().any(|known| known == path))
    }
}

/// A name is a tool's if a script or a binary has it, or a folder with a build file.
fn is_tool(name: &str, files: &[String]) -> bool {
    let endings = ["{}/Makefile", "{}/CMakeLists.txt", "bin/{}", "scripts/{}"]
        .map(|form| form.replace("{}", name));
    let is_its = |file: &String| {
        script::tool_name(file) == name && split(file).1 != name
            || endings.iter().any(|ending| Path::new(file).ends_with(ending))
    };
    name::is_tool_shaped(name) && files.iter().any(is_its)
}

/// Where an addon is now, if it has moved from `src/CLASS/NAME` to another class of its collection.
pub fn moved_to(old: &Path) -> Option<PathBuf> {
    let classes = old.parent()?.parent().filter(|top| top.ends_with("src") && !old.exists())?;
    let name = old.file_name()?;
    fs::read_dir(classes)
        .ok()?
        .flatten()
        .map(|class| class.path().join(name))
        .find(|new| new.is_dir())
}
