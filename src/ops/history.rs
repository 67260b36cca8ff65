//! `history` and `rollback`; and `pin`, which changes only a record.

use super::Context;
use super::execute::Named;
use crate::error::{Error, Result};
use crate::package::Record;
use crate::plan::uninstall;
use crate::store::history::{Entry, Event, KEPT_CHANGES};
use crate::store::{Change, Kept};

pub fn history(context: &Context<'_>) -> Result<Vec<Event>> {
    context.with_store(|store| store.history())
}

pub fn forget(context: &Context<'_>) -> Result<()> {
    if context.mode.dry_run { Ok(()) } else { context.with_store(|store| store.forget_history()) }
}

/// Undoes the last change that is not undone, and gives it. Nothing is fetched or built, and no
/// hook runs.
pub fn rollback(context: &Context<'_>) -> Result<(Event, Vec<Kept>)> {
    context.with_store(|store| {
        let last = store.history()?.into_iter().rfind(|event| !event.rolled_back);
        let event = last.ok_or_else(|| Error::new("there is no change to roll back"))?;
        let undo = store.undo_of(event.number)?.ok_or_else(|| {
            Error::new(format!("cannot roll back change {}: its files are no longer kept", event.number))
                .hint(format!("gem keeps those of the last {KEPT_CHANGES} changes; `gem sync` goes back to any lock file"))
        })?;
        let files = undo.files.into_iter().enumerate();
        let change = Change {
            uninstall: event.changes.iter().map(|change| change.name.clone()).collect(),
            returning: undo.records,
            returning_files: files.map(|(number, path)| (path, store.saved_file(event.number, number))).collect(),
            force: context.mode.force,
            entry: Entry::RollsBack(event.number),
            ..Change::default()
        };
        let kept = if context.mode.dry_run { Ok(Vec::new()) } else { store.apply(&change).map(|applied| applied.kept) };
        Ok((event.clone(), kept.map_err(|error| error.within(format!("cannot roll back change {}", event.number)))?))
    })
}

pub fn pin(context: &Context<'_>, names: &[String], pinned: bool) -> Result<Vec<Named>> {
    let installed = context.installed()?;
    let chosen = uninstall::plan(&installed, names)?;
    if let Some(Record { facts, origin, .. }) =
        chosen.iter().find(|record| record.facts.checksum.is_empty())
    {
        return Err(Error::new(format!(
            "{} came from {origin}, and gem never upgrades it",
            facts.name
        )));
    }
    if !context.mode.dry_run {
        let amending: Vec<Record> =
            chosen.iter().map(|record| Record { pinned, ..(*record).clone() }).collect();
        context.with_store(|store| {
            store.apply(&Change { amending: &amending, ..Change::default() })
        })?;
    }
    Ok(chosen
        .iter()
        .map(|record| Named {
            name: record.facts.name.clone(),
            version: record.facts.version.clone(),
        })
        .collect())
}
