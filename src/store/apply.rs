//! Applies one change to the prefix, from taking the lock to writing the views.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use super::change::{Applied, Change};
use super::database::{Commit, Database};
use super::error::StoreError;
use super::events::HistoryAction;
use super::foreign::make_manual_folder;
use super::installed::Installed;
use super::moves;
use super::prefix::Store;
use crate::error::{Result, bail};
use crate::grass::probe;
use crate::package::Record;
use crate::sys::{crash, interrupt};

impl Store<'_> {
    /// Makes the whole change or none of it.
    pub fn apply(&self, change: &Change) -> Result<Applied> {
        let state = self.state("");
        let absent: Vec<&Path> = state.ancestors().take_while(|folder| !folder.exists()).collect();
        let outcome = interrupt::check().and_then(|()| self.lock()).and_then(|lock| {
            // These are dropped in reverse order, so a signal waits until the lock is released.
            let (_changing, _lock) = (interrupt::changing(), lock);
            let _busy = self.reporter.busy("Changing the prefix");
            crash::point("locked");
            let is_first = !self.database_path().exists();
            let outcome = self.apply_locked(change);
            // A failed first install leaves not even an empty database.
            if outcome.is_err() && is_first && !self.state("work").exists() {
                for name in ["extensions.db", "extensions.db-journal", "lock"] {
                    let _ = fs::remove_file(self.state(name));
                }
            }
            outcome
        });
        if outcome.is_err() {
            absent.iter().for_each(|folder| drop(fs::remove_dir(folder)));
        }
        outcome
    }

    fn apply_locked(&self, change: &Change) -> Result<Applied> {
        let database = self.open()?.map_or_else(|| Database::create(&self.database_path()), Ok)?;
        let installed = Installed::new(self.prefix, self.current_records(&database)?);
        let outcome = self.move_files(&database, &installed, change);
        match (outcome, self.finish_pending(&database)) {
            (Ok(applied), Err(error)) => {
                self.reporter.warn(&format!("{error}\n  the next gem command will tidy up"));
                Ok(applied)
            }
            (Err(error), Err(undoing)) => Err(error
                .detail(format!("undoing the change failed too: {undoing}"))
                .with_advice("once that is fixed, any gem command restores the earlier state")),
            (outcome, Ok(())) => outcome,
        }
    }

    fn move_files(
        &self,
        database: &Database,
        installed: &Installed,
        change: &Change,
    ) -> Result<Applied> {
        change.recheck.map_or(Ok(()), |recheck| recheck(installed))?;
        let arriving = change.arriving();
        let mut present: HashMap<_, _> =
            installed.iter().map(|record| (&record.meta.name, record)).collect();
        let names = change.uninstall.iter().chain(arriving.iter().map(|record| &record.meta.name));
        let leaving: Vec<&Record> = names.filter_map(|name| present.remove(name)).collect();
        let staying: Vec<&Record> =
            installed.iter().filter(|r| present.contains_key(&r.meta.name)).collect();

        if !arriving.is_empty() {
            make_manual_folder(self.prefix)?;
        }
        let mut moves = moves::plan(self.prefix, &staying, &leaving, change)?;
        let moves_nothing =
            leaving.is_empty() && arriving.is_empty() && change.discarding.is_empty();
        let entry = match change.entry {
            HistoryAction::RollsBack(number) if database.undoable()?.last() != Some(&number) => {
                bail!(StoreError::ChangedMeanwhile);
            }
            HistoryAction::Command(_) if moves_nothing => HistoryAction::None,
            entry => entry,
        };
        if let HistoryAction::Command(_) = entry {
            moves.intent.number = Some(database.next_number()?);
        }
        let earlier = self.find_preexisting(database, installed, &mut moves.intent)?;
        self.move_and_run_hooks(database, &moves, &staying, &leaving, change)?;
        let needs_probe =
            |record: &&Record| record.tools.iter().any(|tool| self.prober.needs_probe(tool));
        let due =
            staying.iter().copied().filter(|_| self.prober.can_ask_again()).filter(needs_probe);
        let mut records: Vec<Record> = arriving.iter().copied().chain(due).cloned().collect();
        self.prober.ask(&mut records, |tool| self.prober.needs_probe(tool))?;
        let probed = records.split_off(arriving.len());
        interrupt::commit()?;
        database.commit(
            &moves.intent,
            &Commit {
                leaving: &leaving,
                arriving: &records.iter().collect::<Vec<_>>(),
                amending: change.amending,
                probed: &probed,
                earlier,
                entry,
            },
        )?;
        probe::warn_of(records.iter().chain(&probed).flat_map(|r| &r.tools), self.reporter);
        Ok(Applied { records, kept: moves.kept })
    }
}
