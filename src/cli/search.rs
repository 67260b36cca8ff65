//! `gem search`.

use super::args::SourceArguments;
use super::console::{Console, table};
use crate::commands::Context;
use crate::commands::search::{Found, search};
use crate::error::Result;
use crate::report::Reporter;

#[derive(clap::Args)]
#[command(mut_arg("include_ignored", |flag| flag.hide(true)))]
pub struct Arguments {
    /// Words that must all be in the name, description, keywords or tools [default: list all]
    #[arg(value_name = "WORD")]
    words: Vec<String>,
    #[command(flatten)]
    sources: SourceArguments,
}

pub fn run(arguments: &Arguments, context: &Context, console: &Console) -> Result<()> {
    let found = search(context, &arguments.words, &arguments.sources.options())?;
    if console.json(&found)? {
        return Ok(());
    }
    let row = |found: &Found| {
        let state = match (found.installed, found.shadowed) {
            (_, true) => format!("(needs --from {}) ", found.place),
            (true, _) => "(installed) ".to_owned(),
            _ => String::new(),
        };
        let place = if arguments.sources.from.is_some() { "" } else { &found.place };
        let version = found.version.clone().unwrap_or_default();
        [found.name.clone(), version, place.to_owned(), format!("{state}{}", found.description)]
    };
    match found.as_slice() {
        [] => console.note(&format!("No package matches {}", arguments.words.join(" "))),
        _ => console.data(&table(&found.iter().map(row).collect::<Vec<_>>())),
    }
    Ok(())
}
