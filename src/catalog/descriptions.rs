//! Reads the descriptions and keywords of a collection's addons, for searching and listing.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::collection::{Addon, Collection};
use super::lookup::{Contents, Toolbox};
use crate::error::Result;
use crate::package::about::about;
use crate::package::files::split;
use crate::package::{About, CatalogEntry, Element, script, text};

/// The files in which an addon's tools describe themselves.
fn main_files(addon: &Addon) -> impl Iterator<Item = &str> {
    addon.files.iter().map(String::as_str).filter(|file| {
        let (last, tool) = (split(file).1, script::tool_name(file));
        let is_c = last.ends_with(".c") || last.ends_with(".cpp");
        is_c && ["main", "parse"].iter().any(|word| last.contains(word))
            || tool == addon.name
            || addon.tools.contains(tool)
    })
}

pub fn read(collection: &Collection) -> Result<Contents> {
    const TOOLBOXES: [&str; 2] = ["src/toolboxes.xml", "toolboxes.xml"];
    let stated = |addon: &Addon| ["description", "version"].map(|file| addon.file(file));
    let meta: Vec<String> = collection.addons.iter().flat_map(stated).collect();
    let mut wanted: BTreeSet<&str> = collection.addons.iter().flat_map(main_files).collect();
    wanted.extend(meta.iter().map(String::as_str).chain(TOOLBOXES));
    let texts = collection.tree.texts(&wanted)?;
    let entry = |addon: &Addon| {
        let tools: Vec<About> =
            main_files(addon).filter_map(|file| about(file, texts.get(file)?)).collect();
        let [description, version] = stated(addon).map(|file| texts.get(&file));
        let mut commands: Vec<String> = addon.tools.iter().cloned().collect();
        if commands.is_empty() && !tools.is_empty() {
            commands.push(addon.name.clone());
        }

        let keywords = tools.iter().flat_map(|tool| &tool.keywords).unique();
        CatalogEntry {
            name: addon.name.clone(),
            version: version.and_then(|text| text::first_line(text)),
            description: match (description, tools.as_slice()) {
                (Some(text), _) => text::one_line(&text::without_html(&text::prose(text))),
                (None, [_, _, ..]) if commands.len() > 1 => {
                    format!("A set of {} tools", tools.len())
                }
                (None, [first, ..]) => first.description.clone(),
                (None, []) => String::new(),
            },
            keywords: keywords.cloned().collect(),
            details: tools.iter().map(|tool| tool.description.as_str()).join("\n"),
            commands,
        }
    };
    let groups = TOOLBOXES
        .iter()
        .find_map(|file| Element::parse(texts.get(*file)?).ok())
        .unwrap_or_default();
    let toolbox = |group: &Element| Toolbox {
        code: group.attribute("code").to_owned(),
        name: group.attribute("name").to_owned(),
        addons: group.all("task").map(|task| task.attribute("name").to_owned()).collect(),
    };
    Ok(Contents {
        entries: collection.addons.iter().map(entry).collect(),
        toolboxes: groups.all("toolbox").map(toolbox).collect(),
    })
}
