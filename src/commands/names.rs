//! The names for shell completion. A source that cannot be read is skipped.

use std::collections::BTreeMap;

use super::context::Context;
use crate::catalog::SourceOptions;
use crate::package::{name, text};
use crate::registry::settings;
use crate::store::Installed;

#[derive(Clone, Copy)]
pub enum NameKind {
    Installed,
    Tools,
    /// The packages of all sources, and their tools.
    Available,
    Registries,
    /// What `--from` takes by name.
    Sources,
}

/// Each name, with a line about it.
pub fn names(context: &Context, wanted: &[NameKind]) -> BTreeMap<String, String> {
    let found = wanted.iter().flat_map(|wanted| of_kind(context, *wanted));
    // These come from strangers, and go onto the user's command line.
    let safe = found.filter(|(found, _)| name::is_legal(found));
    safe.map(|(name, about)| (name, text::one_line(&about))).collect()
}

fn of_kind(context: &Context, wanted: NameKind) -> Vec<(String, String)> {
    let installed = || context.installed().into_iter().flat_map(Installed::into_records);
    let registries = || settings::read().unwrap_or_default().into_iter().map(|r| (r.name, r.place));
    match wanted {
        NameKind::Installed => {
            installed().map(|r| (r.meta.name.to_string(), r.meta.description)).collect()
        }
        NameKind::Tools => {
            installed().flat_map(|r| r.tools).map(|tool| (tool.name, tool.description)).collect()
        }
        NameKind::Registries => registries().collect(),
        NameKind::Sources => registries()
            .chain(["bundled", "official"].map(|name| (name.to_owned(), String::new())))
            .collect(),
        NameKind::Available => {
            let Ok(sources) = context.sources(&SourceOptions::default()) else {
                return Vec::new();
            };
            // A name belongs to the first source that has it, and later pairs replace earlier ones.
            let catalogues =
                sources.for_typed_names().iter().rev().flat_map(|one| one.catalog.contents(false));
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
