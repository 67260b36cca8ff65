//! A folder or git repository that holds many addons, such as the official collection.
//!
//! Addons are found by the names of files alone, so that installing one fetches no other.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use super::error::CatalogError;
use crate::error::{IoContext, Result, bail};
use crate::fetch::{
    FetchedPackage, Fetcher, Selection, Snapshot, Spec, is_environment, is_generated, spec,
};
use crate::package::files::{is_build_output, is_junk, split};
use crate::package::python::modules;
use crate::package::text::content_lines;
use crate::package::{name, script};

pub enum Tree<'a> {
    Folder(PathBuf, Selection),
    Git(Snapshot<'a>),
}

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
}

impl Tree<'_> {
    fn paths(&self) -> Vec<String> {
        match self {
            Self::Git(snapshot) => snapshot.files.iter().map(|file| file.path.clone()).collect(),
            Self::Folder(root, _) => {
                let walk = walkdir::WalkDir::new(root).follow_links(true).min_depth(1).max_depth(7);
                let entries = walk.into_iter().filter_entry(|entry| {
                    let is_output = entry.file_type().is_dir()
                        && [is_build_output, is_environment, is_generated]
                            .iter()
                            .any(|is| is(entry.path()));
                    !is_output && !is_junk(&entry.file_name().to_string_lossy())
                });
                let files = entries.flatten().filter(|entry| entry.file_type().is_file());
                files
                    .filter_map(|file| {
                        Some(file.path().strip_prefix(root).ok()?.to_str()?.to_owned())
                    })
                    .collect()
            }
        }
    }

    /// The text of those of `paths` that have any.
    pub fn texts(&self, paths: &BTreeSet<&str>) -> Result<HashMap<String, String>> {
        let mut texts = HashMap::new();
        match self {
            Self::Folder(root, _) => texts.extend(paths.iter().filter_map(|path| {
                Some(((*path).to_owned(), grass_kit::text::read(root.join(path)).ok()?))
            })),
            Self::Git(_) if paths.is_empty() => {}
            Self::Git(snapshot) => {
                let files = snapshot.files.iter().filter(|file| paths.contains(file.path.as_str()));
                snapshot.read(&files.collect::<Vec<_>>(), |file, content| {
                    let mut bytes = Vec::new();
                    content.read_to_end(&mut bytes).failed_to("read", &file.path)?;
                    let text = grass_kit::text::decode(&bytes).ok();
                    texts.extend(text.map(|text| (file.path.clone(), text.into_owned())));
                    Ok(())
                })?;
            }
        }
        Ok(texts)
    }
}

impl Addon {
    /// The path of one of its files.
    pub fn file(&self, name: &str) -> String {
        Path::new(&self.path).join(name).to_string_lossy().into_owned()
    }
}

impl<'a> Collection<'a> {
    /// Opens a folder of addons, or a git repository at `reference`.
    pub fn open(
        fetcher: &Fetcher<'a>,
        address: &str,
        reference: Option<&str>,
        selection: Selection,
    ) -> Result<Self> {
        let tree = match Spec::parse(address) {
            Spec::Git(url) | Spec::Url(url) => Tree::Git(Snapshot::open(fetcher, url, reference)?),
            Spec::Name { .. } | Spec::Path(_) => {
                let folder = fs::canonicalize(address).failed_to("read", address)?;
                if !folder.is_dir() {
                    bail!(CatalogError::NotACollection(address.to_owned()));
                } else if reference.is_none() && is_plain_folder(address) {
                    Tree::Folder(folder, selection)
                } else {
                    Tree::Git(Snapshot::open(
                        fetcher,
                        &format!("file://{}", folder.display()),
                        reference,
                    )?)
                }
            }
        };
        let public = spec::redacted(address);
        let name = public.trim_end_matches('/').rsplit(['/', ':']).next().unwrap_or("");
        Self::of_tree(tree, name.strip_suffix(".git").unwrap_or(name))
    }

    /// `name` is that of the whole tree, in case it is just one addon.
    fn of_tree(tree: Tree<'a>, name: &str) -> Result<Self> {
        let paths = tree.paths();
        let known: BTreeSet<&str> = paths.iter().map(String::as_str).collect();
        let mut found: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for path in known.iter().filter(|path| !script::is_auxiliary(path)) {
            found
                .entry(addon_of(path, &known).unwrap_or("/"))
                .or_default()
                .push((*path).to_owned());
        }
        let rest = found.remove("/");
        if found.is_empty() {
            found.extend(rest.map(|files| ("", files)));
        }
        let addon = |(path, files): (&str, Vec<String>)| {
            let parts = files.iter().flat_map(|file| file[path.len()..].split('/'));
            let is_program = |part: &&str| !part.contains(".html") && !part.ends_with(".png");
            let tools = parts.filter(is_program).map(script::tool_name);
            Addon {
                name: if path.is_empty() { name } else { script::tool_name(path) }.to_owned(),
                path: path.to_owned(),
                tools: tools.filter(|tool| is_tool(tool, &files)).map(str::to_owned).collect(),
                files: files.clone(),
            }
        };
        let mut addons: Vec<Addon> = found.into_iter().map(addon).collect();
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
        Ok(Self { tree, addons })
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

    /// Whether the tree has a file or folder at `path`.
    pub fn has(&self, path: &str) -> bool {
        match &self.tree {
            Tree::Folder(root, _) => root.join(path).exists(),
            Tree::Git(snapshot) => !snapshot.at(path).is_empty(),
        }
    }

    /// Gets the files of several addons in one request.
    pub fn prefetch<'n>(&self, names: impl Iterator<Item = &'n str>) -> Result<()> {
        let Tree::Git(snapshot) = &self.tree else { return Ok(()) };
        let addons = names.filter_map(|name| self.find(name));
        snapshot.fetch(&addons.flat_map(|addon| snapshot.at(&addon.path)).collect::<Vec<_>>())
    }

    /// The package in the folder or the script at `path`; `name` names it if nothing else does.
    pub fn package(&self, fetcher: &Fetcher, path: &str, name: &str) -> Result<FetchedPackage> {
        match &self.tree {
            Tree::Folder(root, selection) => fetcher.local(&root.join(path), *selection),
            Tree::Git(snapshot) => {
                let scratch = fetcher.cache.scratch()?;
                snapshot.export(path, scratch.path())?;
                let root = scratch.path().join(path);
                let mut fetched =
                    FetchedPackage::read(&root, name, snapshot.origin(path), Some(scratch))?;
                let files = snapshot.files.iter().map(|file| file.path.as_str());
                modules::drop_provided(&mut fetched.package.meta.python, files);
                Ok(fetched)
            }
        }
    }
}

/// A name is a tool's if a script or a binary has it, or a folder with a build file.
fn is_tool(name: &str, files: &[String]) -> bool {
    let endings = ["{}.py", "{}.sh", "{}/Makefile", "{}/CMakeLists.txt", "bin/{}", "scripts/{}"]
        .map(|form| form.replace("{}", name));
    name::is_tool_shaped(name)
        && files.iter().any(|file| endings.iter().any(|ending| Path::new(file).ends_with(ending)))
}

/// The addon that a file belongs to: the outermost folder that looks like one, or the file itself
/// if it is a loose script.
fn addon_of<'p>(path: &'p str, known: &BTreeSet<&str>) -> Option<&'p str> {
    let holds = |folder: &str, file: &str| known.contains(format!("{folder}{file}").as_str());
    let is_package = |folder: &str| ["id", "name"].iter().any(|file| holds(folder, file));
    let has_code = || {
        let is_code = |file: &str| file == "main.c" || file == "main.cpp" || is_loose_script(file);
        known.iter().any(|file| is_code(file))
    };
    let has_build = |folder: &str| holds(folder, "Makefile") || holds(folder, "CMakeLists.txt");
    if is_package("") || has_build("") && !holds("", "src/Makefile") && has_code() {
        return Some("");
    }
    for (at, _) in path.match_indices('/') {
        let (folder, name) = (&path[..=at], split(&path[..at]).1);
        let is_in_class = matches!(folder.split('/').collect::<Vec<_>>()[..], ["src", class, _, ""] if class != "gui");
        if name::is_tool_shaped(name)
            || is_package(folder)
            || holds(folder, "Cargo.toml")
            || is_in_class && has_build(folder)
        {
            return Some(&path[..at]);
        }
    }
    let (folder, file) = split(path);
    let is_alone = !has_build(folder) || folder.is_empty();
    is_loose_script(file).then_some(if is_alone { path } else { folder.trim_end_matches('/') })
}

fn is_loose_script(file: &str) -> bool {
    !file.contains('/')
        && script::tool_name(file) != file
        && name::is_tool_shaped(script::tool_name(file))
}

/// A work tree counts as a folder, with its uncommitted changes. A bare repository does not.
pub fn is_plain_folder(address: &str) -> bool {
    let folder = Path::new(address);
    folder.is_dir() && !(folder.join("HEAD").is_file() && folder.join("objects").is_dir())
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
