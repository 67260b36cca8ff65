//! `gem history`, `gem rollback`, `gem pin` and `gem unpin`.

use super::console::{Console, table};
use super::outcome;
use crate::commands::{Context, history};
use crate::error::Result;
use crate::report::Reporter;
use crate::store::{Event, Move};

#[derive(clap::Args)]
pub struct Arguments {
    /// Free the space of the files that are kept for `gem rollback`
    #[arg(long)]
    forget: bool,
}

#[derive(clap::Args)]
pub struct Names {
    /// An installed package, or one of its tools
    #[arg(required = true, value_name = "NAME")]
    names: Vec<String>,
}

fn described(Move { name, from, to }: &Move) -> String {
    match (from, to) {
        (Some(from), Some(to)) => format!("{name} {from} -> {to}"),
        (None, Some(to)) => format!("+{name} {to}"),
        (Some(from), None) => format!("-{name} {from}"),
        (None, None) => name.to_string(),
    }
}

pub fn list(arguments: &Arguments, context: &Context, console: &Console) -> Result<()> {
    if arguments.forget {
        history::forget(context)?;
    }
    let events = history::history(context)?;
    let row = |event: &Event| {
        let most = if context.mode.verbose { usize::MAX } else { 4 };
        let mut changes: Vec<String> = event.changes.iter().take(most).map(described).collect();
        changes.extend(
            (event.changes.len() > most)
                .then(|| format!("and {} more", event.changes.len() - most)),
        );
        let state = if event.rolled_back { " (rolled back)" } else { "" };
        [
            event.number.to_string(),
            event.time.clone(),
            event.command.clone(),
            changes.join(", ") + state,
        ]
    };
    match events.as_slice() {
        _ if console.json(&events)? => {}
        [] => console.note("No change has been made to this prefix"),
        _ => console.data(&table(&events.iter().map(row).collect::<Vec<_>>())),
    }
    Ok(())
}

pub fn rollback(context: &Context, console: &Console) -> Result<()> {
    let (event, kept) = history::rollback(context)?;
    console.kept(&kept);
    console.json(&serde_json::json!({ "rolled_back": event, "kept": kept }))?;
    console.done(
        console.verb("Rolled back", "Would roll back"),
        &format!("change {}, {}", event.number, event.command),
    );
    if outcome::is_many(event.changes.len(), console) {
        for (mark, was_and_is) in [('+', (true, false)), ('~', (true, true)), ('-', (false, true))]
        {
            let changes = event
                .changes
                .iter()
                .filter(|one| (one.from.is_some(), one.to.is_some()) == was_and_is);
            outcome::list(mark, changes.map(|one| one.name.to_string()), console);
        }
        return Ok(());
    }
    for Move { name, from, to } in event.changes {
        console.say(&format!("  {}", described(&Move { name, from: to, to: from })));
    }
    Ok(())
}

pub fn pin(arguments: &Names, pinned: bool, context: &Context, console: &Console) -> Result<()> {
    let packages = history::pin(context, &arguments.names, pinned)?;
    console.json(&packages)?;
    let verb = if pinned {
        console.verb("Pinned", "Would pin")
    } else {
        console.verb("Unpinned", "Would unpin")
    };
    packages
        .iter()
        .for_each(|package| console.done(verb, &format!("{} {}", package.name, package.version)));
    Ok(())
}
