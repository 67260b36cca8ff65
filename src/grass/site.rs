//! The addons that GRASS sees outside the prefix: on `GRASS_ADDON_PATH`, and in its own folder.

use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::Deserialize;

use super::compiled::Build;
use crate::package::{Element, Kind, Metadata, Origin, PackageName, Record, Requirement, Tool};
use crate::sys::disk;

#[derive(Debug, Clone, Default)]
pub struct Site {
    /// The folders of `GRASS_ADDON_PATH`, in the order in which a session searches them.
    pub folders: Vec<PathBuf>,
    /// Those of them that a session searches before the prefix.
    before_prefix: Vec<PathBuf>,
    /// Each package, and the prefix that holds it.
    packages: Vec<(Record, PathBuf)>,
}

/// The copy of its records that gem keeps in each prefix. Reading it needs no lock.
#[derive(Deserialize)]
struct Records {
    records: Vec<Record>,
}

impl Site {
    /// `searched` has the `folders` and those of the addon base, in a session's order.
    /// What lies in `prefix` is left out.
    pub fn read(
        gisbase: &Path,
        mut folders: Vec<PathBuf>,
        searched: &[PathBuf],
        prefix: &Path,
    ) -> Self {
        let is_own = |folder: &Path| disk::is_same_folder(folder, prefix);
        let is_in_prefix = |folder: &PathBuf| prefix_of(folder).is_some_and(is_own);
        folders.retain(|folder| folder.is_dir() && !is_in_prefix(folder));
        folders.sort_by_key(|folder| searched.iter().position(|one| one == folder));
        let earlier = searched.iter().position(is_in_prefix).map_or(&[][..], |at| &searched[..at]);
        let before_prefix = earlier.iter().filter(|one| folders.contains(one)).cloned().collect();
        let on_path = |base: &Path, tool: &Tool| {
            let file = base.join(&tool.path);
            let is_searched = |folder| folders.iter().any(|one| disk::is_same_folder(one, folder));
            file.is_file() && (base == gisbase || file.parent().is_some_and(is_searched))
        };
        let bases = folders.iter().filter_map(|folder| prefix_of(folder));
        let mut packages = Vec::new();
        for base in [gisbase].into_iter().filter(|base| !is_own(base)).chain(bases).unique() {
            let seen = records(base).into_iter().filter(|record| {
                // These two kinds serve only the packages of their own prefix.
                ![Kind::Library, Kind::Python].iter().any(|kind| kind.builder() == record.builder)
                    && record.tools.iter().all(|tool| on_path(base, tool))
            });
            packages.extend(seen.map(|record| (record, base.to_owned())));
        }
        Self { folders, before_prefix, packages }
    }

    /// The package of this name or with a tool of this name, and its prefix.
    pub fn package(&self, name: &str) -> Option<&(Record, PathBuf)> {
        let named = self.packages.iter().find(|(record, _)| record.meta.name.is(name));
        named.or_else(|| self.packages.iter().find(|(record, _)| record.tool(name).is_some()))
    }

    /// The file on `GRASS_ADDON_PATH` that a session runs under this name.
    pub fn tool(&self, name: &str) -> Option<PathBuf> {
        find(&self.folders, name)
    }

    /// The same, if a session finds it before a tool of the prefix.
    pub fn tool_before_prefix(&self, name: &str) -> Option<PathBuf> {
        find(&self.before_prefix, name)
    }

    /// Whether the site has an addon of this name that is a wanted one, and that starts in `build`.
    pub fn meets(&self, name: &str, wanted: &Requirement, build: &Build) -> bool {
        let starts = |file: PathBuf| build.of_program(&file, "").is_none_or(|id| id == build.id);
        match self.package(name) {
            Some((record, base)) if record.is_foreign() => {
                record.tools.iter().all(|tool| starts(base.join(&tool.path)))
            }
            Some((record, _)) => {
                record.satisfies(wanted)
                    && record.built_for.as_ref().is_none_or(|id| *id == build.id)
            }
            // Nothing tells the version of a tool that no list names.
            None => self.tool(name).is_some_and(starts),
        }
    }
}

fn find(folders: &[PathBuf], tool: &str) -> Option<PathBuf> {
    folders.iter().map(|folder| folder.join(tool)).find(|file| disk::is_executable(file))
}

fn prefix_of(folder: &Path) -> Option<&Path> {
    folder.parent().filter(|_| folder.ends_with("bin") || folder.ends_with("scripts"))
}

/// The packages that gem and g.extension have recorded in a prefix.
fn records(base: &Path) -> Vec<Record> {
    let own = fs::read(base.join("etc/gem/records.json")).ok();
    let own = own.and_then(|bytes| serde_json::from_slice::<Records>(&bytes).ok());
    let list = fs::read_to_string(base.join("extensions.xml")).unwrap_or_default();
    let of_g_extension = |task: Element| {
        let name = PackageName::parse(task.attribute("name").trim()).ok()?;
        let modules = task.inside("modules").iter().map(|module| module.text.as_str());
        let tool = |name: &str| {
            let paths = ["bin", "scripts"].map(|folder| format!("{folder}/{name}"));
            let path = paths.into_iter().find(|path| base.join(path).is_file())?;
            Some(Tool { name: name.to_owned(), path, ..Tool::default() })
        };
        let tools: Vec<Tool> = modules.chain([name.as_str()]).unique().filter_map(tool).collect();
        let meta = Metadata::named(name, semver::Version::new(0, 0, 0));
        (!tools.is_empty()).then(|| Record { tools, ..Record::foreign(meta, Origin::GExtension) })
    };
    let mut records = own.map(|own| own.records).unwrap_or_default();
    let tasks = Element::parse(&list).unwrap_or_default().children.into_iter();
    let others: Vec<Element> = tasks
        .filter(|task| records.iter().all(|r| !r.meta.name.is(task.attribute("name"))))
        .collect();
    records.extend(others.into_iter().filter_map(of_g_extension));
    records
}
