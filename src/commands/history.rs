//! `history` and `rollback`; and `pin`, which changes only a record.

use super::context::Context;
use super::outcome::Named;
use crate::error::{ErrorContext, Result, bail};
use crate::package::{Origin, PackageName, Record};
use crate::store::events::KEPT_CHANGES;
use crate::store::{Change, Event, HistoryAction, Kept};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum HistoryError {
    #[error("there is no change to roll back")]
    Empty,
    #[error("cannot roll back change {0}: its files are no longer kept")]
    #[diagnostic(help(
        "gem keeps those of the last {KEPT_CHANGES} changes; `gem sync` goes back to any lock file"
    ))]
    Forgotten(i64),
    #[error("{0} came from {1}, and gem never upgrades it")]
    NotOurs(PackageName, Origin),
}

pub fn history(context: &Context) -> Result<Vec<Event>> {
    context.store().history()
}

pub fn forget(context: &Context) -> Result<()> {
    if context.mode.dry_run { Ok(()) } else { context.store().forget_history() }
}

/// Undoes the last change that is not undone, and gives it. Nothing is fetched or built, and no
/// hook runs.
pub fn rollback(context: &Context) -> Result<(Event, Vec<Kept>)> {
    let store = context.store();
    let event = store
        .history()?
        .into_iter()
        .rfind(|event| !event.rolled_back)
        .ok_or(HistoryError::Empty)?;
    let number = event.number;
    let undo = store.undo_of(number)?.ok_or(HistoryError::Forgotten(number))?;
    let files = undo.files.into_iter().enumerate();
    let change = Change {
        uninstall: event.changes.iter().map(|change| change.name.clone()).collect(),
        returning: undo.records,
        returning_files: files.map(|(at, path)| (path, store.saved_file(number, at))).collect(),
        force: context.mode.force,
        entry: HistoryAction::RollsBack(number),
        ..Change::default()
    };
    if context.mode.dry_run {
        return Ok((event, Vec::new()));
    }
    Ok((
        event,
        store.apply(&change).with_context(|| format!("cannot roll back change {number}"))?.kept,
    ))
}

pub fn pin(context: &Context, names: &[String], pinned: bool) -> Result<Vec<Named>> {
    let installed = context.installed()?;
    let chosen = installed.require_all(names)?;
    if let Some(Record { meta, origin, .. }) = chosen.iter().find(|record| record.is_foreign()) {
        bail!(HistoryError::NotOurs(meta.name.clone(), origin.clone()));
    }
    if !context.mode.dry_run {
        let amending: &Vec<Record> =
            &chosen.iter().map(|record| Record { pinned, ..(*record).clone() }).collect();
        context.store().apply(&Change { amending, ..Change::default() })?;
    }
    Ok(chosen.iter().map(|record| Named::of(&record.meta)).collect())
}
