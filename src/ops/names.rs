//! The names that a shell can offer. A place that cannot be read just offers none.

use std::collections::BTreeMap;

use super::Context;
use crate::package::{name, text};
use crate::registry::settings;
use crate::source::Choice;

#[derive(Clone, Copy)]
pub enum Wanted {
    Installed,
    Tools,
    /// The packages of all places, and their tools.
    Available,
    Registries,
    /// What `--from` takes by name.
    Places,
}

/// Each name, with a line about it.
pub fn names(context: &Context<'_>, wanted: &[Wanted]) -> BTreeMap<String, String> {
    let found = wanted.iter().flat_map(|wanted| of_kind(context, *wanted));
    // These come from strangers, and go onto the user's command line.
    let safe = found.filter(|(found, _)| name::is_legal(found));
    safe.map(|(name, about)| (name, text::one_line(&about))).collect()
}

fn of_kind(context: &Context<'_>, wanted: Wanted) -> Vec<(String, String)> {
    let installed = || context.installed().unwrap_or_default().into_iter();
    let registries = || settings::read().unwrap_or_default().into_iter().map(|r| (r.name, r.place));
    match wanted {
        Wanted::Installed => {
            installed().map(|r| (r.facts.name.to_string(), r.facts.description)).collect()
        }
        Wanted::Tools => {
            installed().flat_map(|r| r.tools).map(|tool| (tool.name, tool.description)).collect()
        }
        Wanted::Registries => registries().collect(),
        Wanted::Places => registries()
            .chain(["bundled", "official"].map(|name| (name.to_owned(), String::new())))
            .collect(),
        Wanted::Available => {
            let Ok(sources) = context.offline_sources(&Choice::default()) else {
                return Vec::new();
            };
            // A name belongs to the first place that has it, and the last pair of a name stays.
            let catalogues =
                sources.catalogues(false).into_iter().rev().flat_map(|(_, found)| found);
            let mut names = Vec::new();
            for entry in catalogues.flat_map(|catalogue| catalogue.entries) {
                names.extend(
                    entry.commands.into_iter().map(|tool| (tool, format!("In {}", entry.name))),
                );
                names.push((entry.name, entry.description));
            }
            names
        }
    }
}
