//! Moves a change's files under the journal, and runs its hooks between the moves.

use std::fs;
use std::path::Path;

use super::change::Change;
use super::database::Database;
use super::hooks::Hooks;
use super::journal::Mover;
use super::moves::Moves;
use super::prefix::Store;
use crate::error::{IoContext, Result};
use crate::package::Record;
use crate::sys::{crash, os};

impl Store<'_> {
    pub(super) fn move_and_run_hooks(
        &self,
        database: &Database,
        moves: &Moves,
        staying: &[&Record],
        leaving: &[&Record],
        change: &Change,
    ) -> Result<()> {
        let (work, arriving) = (self.state("work"), change.arriving());
        let mover = Mover { intent: &moves.intent, prefix: self.prefix, work: work.clone() };
        let hooks = Hooks {
            prefix: self.prefix,
            work: &work,
            force: change.force,
            verbose: change.verbose,
            reporter: self.reporter,
        };
        mover.prepare(&moves.sources)?;
        self.add_distributions(change)?;
        if !arriving.is_empty() {
            reserve(&work.join("reserve"), staying.iter().chain(&arriving).copied())?;
        }
        crash::point("prepared");
        database.begin(&moves.intent)?;
        crash::point("begun");
        mover.set_aside()?;
        // Before the new files arrive: GEM's stock hook deletes the package's tools by name.
        if change.hooks {
            leaving.iter().try_for_each(|record| hooks.uninstall(record))?;
        }
        mover.move_in()?;
        if change.hooks {
            change.install.iter().try_for_each(|incoming| {
                hooks.post(incoming).map_err(|error| error.attribute_to(&incoming.record.meta.name))
            })?;
        }
        crash::point("hooks run");
        Ok(())
    }
}

/// Reserves about the space that the views of `records` need, so that a full disk shows while the
/// change can still be undone.
fn reserve<'a>(path: &Path, records: impl Iterator<Item = &'a Record>) -> Result<()> {
    let size = |record: &Record| {
        4096 + 2 * record.meta.texts.info.len()
            + record.meta.texts.license.len()
            + 400 * record.files.len()
    };
    let bytes = 32 * 1024 + records.map(size).sum::<usize>() as u64;
    let opened = fs::File::create(path).failed_to("write", path)?;
    os::reserve(&opened, bytes).failed_to("write", path)
}
