//! What every place offers, with descriptions and keywords, for searching and listing.
//!
//! For a git repository that takes one file of each tool, so the result is kept for a day.

use std::collections::BTreeSet;
use std::fs;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::collection::{Addon, Collection};
use super::places::{Place, PlaceKind, Reach, is_plain_folder};
use super::{Sources, embedded};
use crate::error::Result;
use crate::package::files::split;
use crate::package::text::{self, fact_lines};
use crate::package::{About, Entry, about, script};
use crate::xml::Element;
use crate::{disk, hash};

const FRESH: Duration = Duration::from_secs(24 * 3600);

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Catalogue {
    pub entries: Vec<Entry>,
    pub toolboxes: Vec<Toolbox>,
}

/// One of the groups of addons in a collection's `toolboxes.xml`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Toolbox {
    pub code: String,
    pub name: String,
    pub addons: Vec<String>,
}

impl Sources<'_> {
    /// Each place's label and catalogue, in order. `refresh` ignores what is cached.
    pub fn catalogues(&self, refresh: bool) -> Vec<(&str, Result<Catalogue>)> {
        let places = self.places(Reach::Typed).iter();
        places.map(|place| (place.label.as_str(), self.catalogue(place, refresh))).collect()
    }
}

impl<'a> Sources<'a> {
    fn catalogue(&self, place: &Place<'a>, refresh: bool) -> Result<Catalogue> {
        if let Some(mirror) = self.mirror_of(place)? {
            return Ok(Catalogue { entries: mirror.entries()?, toolboxes: Vec::new() });
        }
        let PlaceKind::Addons { address, .. } = &place.kind else { return Ok(of_bundled()) };
        let make = || self.collection(place)?.map_or(Ok(Catalogue::default()), of_collection);
        if is_plain_folder(address) {
            return make();
        }
        let key =
            hash::parts([address, &format!("{:?} {}", self.choice.reference, self.grass_major)]);
        let file = self.cache.path(format!("catalogues/{}.json", &key[..24]));
        let cached = fs::read(&file).ok().and_then(|json| serde_json::from_slice(&json).ok());
        let age = fs::metadata(&file)
            .and_then(|meta| meta.modified())
            .ok()
            .and_then(|t| t.elapsed().ok());
        match cached {
            Some(cached) if self.offline || !refresh && age.is_some_and(|age| age < FRESH) => {
                Ok(cached)
            }
            cached => match (make(), cached) {
                (Ok(catalogue), _) => {
                    let _ = self.cache.put(&file, |new| {
                        disk::write(new, serde_json::to_vec(&catalogue).unwrap_or_default(), false)
                    });
                    Ok(catalogue)
                }
                (Err(error), Some(cached)) if !refresh => {
                    self.reporter.warn(&format!(
                        "{error}\n  so this is an earlier state of {}",
                        place.label
                    ));
                    Ok(cached)
                }
                (Err(error), _) => Err(error),
            },
        }
    }
}

fn first_line(text: &str) -> Option<String> {
    fact_lines(text).next().map(|(_, line)| line.to_owned())
}

fn of_bundled() -> Catalogue {
    let names = embedded::names();
    let entry = |package: &str| {
        let text = |wanted: &str| {
            let file =
                embedded::under(&format!("registry/{package}")).find(|(name, _)| *name == wanted);
            file.map(|(_, bytes)| text::prose(&String::from_utf8_lossy(bytes))).unwrap_or_default()
        };
        let tools = names.iter().filter(|(name, owner)| *owner == package && *name != package);
        Entry {
            name: package.to_owned(),
            version: first_line(&text("version")),
            description: text::one_line(&text("description")),
            commands: tools.map(|(tool, _)| (*tool).to_owned()).collect(),
            details: text::without_html(&text("info")),
            keywords: Vec::new(),
        }
    };
    let packages = names.iter().filter(|(name, package)| name == package);
    Catalogue { entries: packages.map(|(name, _)| entry(name)).collect(), toolboxes: Vec::new() }
}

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

fn of_collection(collection: &Collection<'_>) -> Result<Catalogue> {
    const TOOLBOXES: [&str; 2] = ["src/toolboxes.xml", "toolboxes.xml"];
    let stated = |addon: &Addon| ["description", "version"].map(|file| addon.file(file));
    let facts: Vec<String> = collection.addons.iter().flat_map(stated).collect();
    let mut wanted: BTreeSet<&str> = collection.addons.iter().flat_map(main_files).collect();
    wanted.extend(facts.iter().map(String::as_str).chain(TOOLBOXES));
    let texts = collection.tree.texts(&wanted)?;
    let entry = |addon: &Addon| {
        let tools: Vec<About> =
            main_files(addon).filter_map(|file| about(file, texts.get(file)?)).collect();
        let [description, version] = stated(addon).map(|file| texts.get(&file));
        let mut commands: Vec<String> = addon.tools.iter().cloned().collect();
        if commands.is_empty() && !tools.is_empty() {
            commands.push(addon.name.clone());
        }
        let mut seen = BTreeSet::new();
        let keywords =
            tools.iter().flat_map(|tool| &tool.keywords).filter(|word| seen.insert(*word));
        Entry {
            name: addon.name.clone(),
            version: version.and_then(|text| first_line(text)),
            description: match (description, tools.as_slice()) {
                (Some(text), _) => text::one_line(&text::without_html(&text::prose(text))),
                (None, [_, _, ..]) if commands.len() > 1 => {
                    format!("A set of {} tools", tools.len())
                }
                (None, [first, ..]) => first.description.clone(),
                (None, []) => String::new(),
            },
            keywords: keywords.cloned().collect(),
            details: tools
                .iter()
                .map(|tool| tool.description.as_str())
                .collect::<Vec<_>>()
                .join("\n"),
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
    Ok(Catalogue {
        entries: collection.addons.iter().map(entry).collect(),
        toolboxes: groups.all("toolbox").map(toolbox).collect(),
    })
}
