//! What other package managers did to a prefix: g.extension, and GRASS 6's GEM.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs;
use std::path::Path;

use semver::Version;

use super::addon_xml;
use super::listing::Listing;
use crate::grass::installation::{self, Installation};
use crate::package::text::{content_lines, one_line};
use crate::package::{
    Dependency, Element, Metadata, Origin, PackageName, Record, Requirement, Tool, name, version,
};
use crate::sys::disk;

#[derive(Default)]
pub struct ForeignChanges {
    pub installed: Vec<Record>,
    /// Packages of ours that are gone.
    pub removed: Vec<PackageName>,
}

pub fn find(prefix: &Path, grass: Option<&Installation>, ours: &[Record]) -> ForeignChanges {
    let mut others = ForeignChanges::default();
    let list = fs::read(prefix.join("extensions.xml")).ok();
    if !list.as_ref().is_some_and(|list| addon_xml::is_all_ours(list, ours.len())) {
        let [extensions, modules] =
            ["extensions.xml", "modules.xml"].map(|name| addon_xml::entries(&prefix.join(name)));
        let listed: HashSet<&str> = extensions.iter().map(|task| task.attribute("name")).collect();
        let is_gone = |record: &&Record| {
            let mut files = addon_xml::listed_files(prefix, record).peekable();
            !listed.contains(record.meta.name.as_str())
                && files.peek().is_some()
                && !files.any(|file| disk::exists(Path::new(&file)))
        };
        let gone = ours.iter().filter(|_| list.is_some()).filter(is_gone);
        others.removed = gone.map(|record| record.meta.name.clone()).collect();
        others.installed = of_g_extension(Listing::of(prefix), &extensions, &modules, ours, grass);
    }
    let bases = grass.map(|grass| grass.gisbase.as_path()).into_iter().chain([prefix]);
    for record in bases.flat_map(|base| of_old_gem(&base.join("etc/extensions.db"))) {
        if ours.iter().chain(&others.installed).all(|known| known.meta.name != record.meta.name) {
            others.installed.push(record);
        }
    }
    others
}

fn of_g_extension(
    listing: Listing,
    extensions: &[Element],
    modules: &[Element],
    ours: &[Record],
    grass: Option<&Installation>,
) -> Vec<Record> {
    let by_name: HashMap<&str, &Element> =
        modules.iter().rev().map(|module| (module.attribute("name"), module)).collect();

    let mut taken: HashSet<String> =
        ours.iter().flat_map(|record| record.files.keys().map(ToString::to_string)).collect();
    let mut names: HashSet<PackageName> = ours.iter().map(|r| r.meta.name.clone()).collect();
    let (mut records, of_grass) = (Vec::new(), installation::tools_listed_in(listing.prefix));
    // An older g.extension kept only modules.xml, so a tool that no extension has is one.
    for task in extensions.iter().chain(modules).filter(|task| !addon_xml::is_marked(task)) {
        let Ok(name) = PackageName::parse(task.attribute("name").trim()) else { continue };
        if names.contains(&name) {
            continue;
        }
        let listed = task.inside("modules").iter().map(|module| module.text.as_str());
        let listed: BTreeSet<&str> =
            listed.chain([name.as_str()]).filter(|n| name::is_legal(n)).collect();
        // An addon that has become a part of GRASS may still be in the lists in GRASS's folder.
        if listed.iter().any(|tool| of_grass.contains(*tool)) {
            continue;
        }
        let mut files = listing.files_of(task, &listed);
        files.retain(|path, _| !taken.contains(path.as_str()));
        let tool = |name: &&str| {
            let paths = ["bin", "scripts"].map(|folder| format!("{folder}/{name}"));
            let entry = by_name.get(name);
            let text = |tag| entry.map_or("", |entry| entry.text_of(tag));
            Some(Tool {
                name: (*name).to_owned(),
                path: paths.into_iter().find(|path| files.contains_key(path.as_str()))?,
                description: one_line(text("description")),
                keywords: text("keywords")
                    .split(',')
                    .map(one_line)
                    .filter(|word| !word.is_empty())
                    .collect(),
                ..Tool::default()
            })
        };
        let tools: Vec<Tool> = listed.iter().filter_map(tool).collect();
        if files.is_empty() || !names.insert(name.clone()) {
            continue;
        }
        taken.extend(files.keys().map(ToString::to_string));
        let description = tools.first().map(|tool| tool.description.clone()).unwrap_or_default();
        let meta = Metadata { description, ..Metadata::named(name, Version::new(0, 0, 0)) };
        let built_for =
            tools.iter().filter(|tool| tool.path.starts_with("bin/")).find_map(|tool| {
                let entries = by_name.get(tool.name.as_str()).into_iter().chain([&task]);
                let mut notes =
                    entries.flat_map(|entry| &entry.children).filter(|one| one.tag == "libgis");
                let revision = notes.next().map_or("", |note| note.attribute("revision"));
                grass?.build().of_program(&listing.prefix.join(&tool.path), revision)
            });
        records.push(Record {
            tools,
            files,
            built_for,
            ..Record::foreign(meta, Origin::GExtension)
        });
    }
    records
}

/// A line has a name, a version, `src` or the binaries' name, and what it needs between commas.
fn of_old_gem(database: &Path) -> Vec<Record> {
    let text = grass_kit::text::read(database).unwrap_or_default();
    let record = |line: &str| {
        let mut words = line.split_whitespace();
        let name = PackageName::parse(words.next()?).ok()?;
        let version = version::parse(words.next()?).ok()?;
        let needs = words.skip(1).flat_map(|list| list.split(','));
        let needs = needs.filter_map(|name| PackageName::parse(name).ok());
        let depends = needs.map(|name| Dependency::declared(name, Requirement::any())).collect();
        let origin = Origin::OldGem { path: database.to_string_lossy().into_owned() };
        Some(Record::foreign(Metadata { depends, ..Metadata::named(name, version) }, origin))
    };
    content_lines(&text).filter_map(|(_, line)| record(line)).collect()
}
