//! `search`: finds packages by name, description, keyword or tool.

use std::collections::HashSet;

use serde::Serialize;

use super::context::Context;
use crate::catalog::sources::OFFICIAL;
use crate::catalog::{Source, SourceOptions};
use crate::error::Result;
use crate::package::CatalogEntry;

#[derive(Serialize)]
pub struct Found {
    #[serde(skip)]
    rank: u32,
    pub name: String,
    pub version: Option<String>,
    pub description: String,
    pub keywords: Vec<String>,
    pub commands: Vec<String>,
    /// Where it is, as `--from` takes it.
    pub place: String,
    pub installed: bool,
    /// An earlier place has the name, so only `--from` reaches this one.
    pub shadowed: bool,
}

/// The packages that have all of `words`, best first.
pub fn search(context: &Context, words: &[String], options: &SourceOptions) -> Result<Vec<Found>> {
    let words: Vec<String> =
        words.iter().flat_map(|text| text.split_whitespace()).map(str::to_lowercase).collect();
    let installed = context.installed()?;
    let installed: HashSet<String> =
        installed.iter().map(|r| r.meta.name.as_str().to_lowercase()).collect();
    let (mut found, mut taken) = (Vec::new(), HashSet::new());
    let sources = context.sources(options)?;
    for Source { label: place, catalog } in sources.for_typed_names() {
        let entries = match catalog.contents(false) {
            Err(error) if options.from.is_none() && place == OFFICIAL => {
                context.reporter.warn(&format!("{place} is not searched: {error}"));
                continue;
            }
            other => other?.entries,
        };
        let names = entries.iter().flat_map(|entry| entry.commands.iter().chain([&entry.name]));
        let names: Vec<String> = names.map(|name| name.to_lowercase()).collect();
        for entry in entries {
            let Some(rank) = words.iter().map(|word| rank(&entry, word)).sum::<Option<u32>>()
            else {
                continue;
            };
            let CatalogEntry { name, version, description, keywords, commands, .. } = entry;
            let (installed, shadowed) =
                (installed.contains(&name.to_lowercase()), taken.contains(&name.to_lowercase()));
            let place = place.to_owned();
            found.push(Found {
                rank,
                name,
                version,
                description,
                keywords,
                commands,
                place,
                installed,
                shadowed,
            });
        }
        taken.extend(names);
    }
    found.sort_by(|a, b| (a.rank, &a.name).cmp(&(b.rank, &b.name)));
    Ok(found)
}

/// Lower is better.
fn rank(entry: &CatalogEntry, word: &str) -> Option<u32> {
    let has = |text: &String| text.to_lowercase().contains(word);
    let tests: [&dyn Fn() -> bool; 5] = [
        &|| entry.commands.iter().chain([&entry.name]).any(|name| name.eq_ignore_ascii_case(word)),
        &|| has(&entry.name),
        &|| entry.commands.iter().chain(&entry.keywords).any(has),
        &|| has(&entry.description),
        &|| has(&entry.details),
    ];
    (0..).zip(tests).find_map(|(rank, test)| test().then_some(rank))
}
