//! `search`: finds packages by name, description, keyword or tool.

use std::collections::HashSet;

use serde::Serialize;

use super::Context;
use crate::error::Result;
use crate::package::Entry;
use crate::source::Choice;
use crate::source::catalogue::Catalogue;

#[derive(Serialize)]
pub struct Found {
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
pub fn search(context: &Context<'_>, words: &[String], choice: &Choice) -> Result<Vec<Found>> {
    let words: Vec<String> =
        words.iter().flat_map(|text| text.split_whitespace()).map(str::to_lowercase).collect();
    let installed = context.installed()?;
    let installed: HashSet<String> =
        installed.iter().map(|r| r.facts.name.as_str().to_lowercase()).collect();
    let (mut found, mut taken) = (Vec::new(), HashSet::new());
    let sources = context.sources(choice)?;
    for (place, catalogue) in sources.catalogues(false) {
        let entries = match catalogue {
            Err(error) if choice.from.is_none() && place == "official" => {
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
            let Entry { name, version, description, keywords, commands, .. } = entry;
            let (installed, shadowed) =
                (installed.contains(&name.to_lowercase()), taken.contains(&name.to_lowercase()));
            let place = place.to_owned();
            found.push((
                rank,
                Found {
                    name,
                    version,
                    description,
                    keywords,
                    commands,
                    place,
                    installed,
                    shadowed,
                },
            ));
        }
        taken.extend(names);
    }
    found.sort_by(|a, b| (a.0, &a.1.name).cmp(&(b.0, &b.1.name)));
    Ok(found.into_iter().map(|(_, found)| found).collect())
}

/// Lower is better.
fn rank(entry: &Entry, word: &str) -> Option<u32> {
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

/// All that one place offers.
pub fn catalogue(context: &Context<'_>, choice: &Choice, refresh: bool) -> Result<Catalogue> {
    let sources = context.sources(choice)?;
    sources
        .catalogues(refresh)
        .into_iter()
        .next()
        .map_or(Ok(Catalogue::default()), |(_, first)| first)
}
