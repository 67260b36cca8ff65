//! One change to the prefix, from taking the lock to writing the views.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::Store;
use super::database::{Commit, Database};
use super::foreign::make_manual_folder;
use super::history::Entry;
use super::hooks::Hooks;
use super::journal::Mover;
use super::survey::{Kept, Survey, survey};
use crate::crash::point;
use crate::error::{Doing, Error, Result};
use crate::package::{PackageName, PrefixPath, Record};
use crate::{interrupt, parallel, probe};

/// A built package, ready to move in.
pub struct Incoming {
    pub record: Record,
    /// Holds the record's files, laid out as in the prefix.
    pub folder: PathBuf,
    pub post: Option<PostHook>,
}

pub struct PostHook {
    pub script: String,
    /// The package's own folder, where the script runs.
    pub folder: PathBuf,
    /// The folder of binaries that was installed, if any.
    pub binaries: Option<String>,
}

pub struct Change<'a> {
    pub uninstall: Vec<PackageName>,
    /// In order of dependency. Each replaces the installed package of its name.
    pub install: Vec<&'a Incoming>,
    /// Records that a rollback brings back, and where each of their files waits.
    pub returning: Vec<Record>,
    pub returning_files: Vec<(PrefixPath, PathBuf)>,
    /// Files of no package that are set aside.
    pub discarding: Vec<PrefixPath>,
    /// Records of which only `requested` or `pinned` changes.
    pub amending: &'a [Record],
    pub entry: Entry<'a>,
    /// Checks the plan again under the lock, since another gem may have been faster.
    pub recheck: &'a dyn Fn(&[Record]) -> Result<()>,
    pub force: bool,
    pub hooks: bool,
    pub verbose: bool,
}

/// What a change did.
#[derive(Default)]
pub struct Applied {
    /// The records that arrived, with their tools' answers.
    pub records: Vec<Record>,
    /// The user's files that it kept.
    pub kept: Vec<Kept>,
}

impl Default for Change<'_> {
    fn default() -> Self {
        Self {
            uninstall: Vec::new(),
            install: Vec::new(),
            returning: Vec::new(),
            returning_files: Vec::new(),
            discarding: Vec::new(),
            amending: &[],
            entry: Entry::None,
            recheck: &|_| Ok(()),
            force: false,
            hooks: false,
            verbose: false,
        }
    }
}

impl Change<'_> {
    pub(super) fn arriving(&self) -> Vec<&Record> {
        self.install.iter().map(|incoming| &incoming.record).chain(&self.returning).collect()
    }
}

impl Store<'_> {
    /// Makes the whole change or none of it.
    pub fn apply(&self, change: &Change<'_>) -> Result<Applied> {
        let state = self.state("");
        let absent: Vec<&Path> = state.ancestors().take_while(|folder| !folder.exists()).collect();
        let outcome = interrupt::check().and_then(|()| self.lock()).and_then(|lock| {
            // In this order, so that a signal waits until the lock is given up.
            let (_changing, _lock) = (interrupt::changing(), lock);
            let _busy = self.reporter.busy("Changing the prefix");
            point("locked");
            let is_first = !self.database_path().exists();
            // Reading the new scripts takes about as long as the moves wait for the disk.
            let (install, plain) = (&change.install, OnceLock::new());
            let read = || drop(plain.set(self.plain_scripts(install)));
            let outcome = parallel::beside(read, || self.apply_locked(change, &plain)).1;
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

    fn apply_locked(
        &self,
        change: &Change<'_>,
        plain: &OnceLock<HashSet<&str>>,
    ) -> Result<Applied> {
        let database = self.open()?.map_or_else(|| Database::create(&self.database_path()), Ok)?;
        let installed = self.settled(&database)?;
        let outcome = self.move_files(&database, &installed, change, plain);
        match (outcome, self.settle(&database)) {
            (Ok(applied), Err(error)) => {
                self.reporter.warn(&format!("{error}\n  the next gem command will tidy up"));
                Ok(applied)
            }
            (Err(error), Err(undoing)) => Err(error
                .because(format!("undoing the change failed too: {undoing}"))
                .hint("once that is mended, any gem command restores the earlier state")),
            (outcome, Ok(())) => outcome,
        }
    }

    fn move_files(
        &self,
        database: &Database,
        installed: &[Record],
        change: &Change<'_>,
        plain: &OnceLock<HashSet<&str>>,
    ) -> Result<Applied> {
        (change.recheck)(installed)?;
        let arriving = change.arriving();
        let mut present: HashMap<_, _> =
            installed.iter().map(|record| (&record.facts.name, record)).collect();
        let names = change.uninstall.iter().chain(arriving.iter().map(|record| &record.facts.name));
        let leaving: Vec<&Record> = names.filter_map(|name| present.remove(name)).collect();
        let staying: Vec<&Record> =
            installed.iter().filter(|r| present.contains_key(&r.facts.name)).collect();

        if !arriving.is_empty() {
            make_manual_folder(self.prefix)?;
        }
        let mut survey = survey(self.prefix, &staying, &leaving, change)?;
        let moves_nothing =
            leaving.is_empty() && arriving.is_empty() && change.discarding.is_empty();
        let entry = match change.entry {
            Entry::RollsBack(number) if database.undoable()?.last() != Some(&number) => {
                return Err(Error::new("another gem has changed the prefix meanwhile")
                    .hint("see `gem history`"));
            }
            Entry::Command(_) if moves_nothing => Entry::None,
            entry => entry,
        };
        if let Entry::Command(_) = entry {
            survey.intent.number = Some(database.next_number()?);
        }
        let earlier = self.find_earlier(database, installed, &mut survey.intent)?;
        self.move_and_run_hooks(database, &survey, &staying, &leaving, change)?;
        let is_due = |record: &&Record| record.tools.iter().any(|tool| self.prober.is_due(tool));
        let due = staying.iter().copied().filter(|_| self.prober.can_ask_again()).filter(is_due);
        let mut records: Vec<Record> = arriving.iter().copied().chain(due).cloned().collect();
        for tool in records.iter_mut().flat_map(|record| &mut record.tools) {
            if plain.wait().contains(tool.path.as_str()) {
                tool.probe = Some(probe::verdict(self.prober.host, Ok(())));
            }
        }
        // The new scripts have been read, and those that are still due must be run.
        let (new, others) = records.split_at_mut(change.install.len());
        self.prober.ask_knowing(new, |tool| self.prober.is_due(tool), &HashSet::new())?;
        self.prober.ask(others, |tool| self.prober.is_due(tool))?;
        let probed = records.split_off(arriving.len());
        interrupt::commit()?;
        database.commit(&Commit {
            intent: &survey.intent,
            leaving: &leaving,
            arriving: &records.iter().collect::<Vec<_>>(),
            amending: change.amending,
            probed: &probed,
            earlier,
            entry,
        })?;
        probe::warn_of(records.iter().chain(&probed).flat_map(|r| &r.tools), self.reporter);
        Ok(Applied { records, kept: survey.kept })
    }

    /// The new scripts whose header g.parser has accepted, and that need not be run.
    fn plain_scripts<'i>(&self, install: &[&'i Incoming]) -> HashSet<&'i str> {
        let mut staged = HashMap::new();
        for Incoming { record, folder, .. } in install {
            let unasked = record.tools.iter().filter(|tool| tool.probe.is_none());
            staged.extend(unasked.map(|tool| (folder.join(&tool.path), tool.path.as_str())));
        }
        let plain = self.prober.plain_scripts(staged.keys().cloned().collect());
        plain.iter().filter_map(|file| staged.get(file).copied()).collect()
    }

    pub(super) fn move_and_run_hooks(
        &self,
        database: &Database,
        survey: &Survey,
        staying: &[&Record],
        leaving: &[&Record],
        change: &Change<'_>,
    ) -> Result<()> {
        let (work, arriving) = (self.state("work"), change.arriving());
        let mover = Mover { intent: &survey.intent, prefix: self.prefix, work: work.clone() };
        let hooks = Hooks {
            prefix: self.prefix,
            work: &work,
            force: change.force,
            verbose: change.verbose,
            reporter: self.reporter,
        };
        mover.prepare(&survey.sources)?;
        if !arriving.is_empty() {
            reserve(&work.join("reserve"), staying.iter().chain(&arriving).copied())?;
        }
        point("prepared");
        database.begin(&survey.intent)?;
        point("begun");
        mover.set_aside()?;
        // Before the new files arrive: GEM's stock hook deletes the package's tools by name.
        if change.hooks {
            leaving.iter().try_for_each(|record| hooks.uninstall(record))?;
        }
        mover.move_in()?;
        if change.hooks {
            change.install.iter().try_for_each(|incoming| {
                hooks.post(incoming).map_err(|error| error.blame(&incoming.record.facts.name))
            })?;
        }
        point("hooks run");
        Ok(())
    }
}

/// Takes about the room that the views of `records` need, so that a full disk shows while the
/// change can still be undone.
fn reserve<'a>(path: &Path, records: impl Iterator<Item = &'a Record>) -> Result<()> {
    let size = |record: &Record| {
        4096 + 2 * record.facts.texts.info.len()
            + record.facts.texts.license.len()
            + 400 * record.files.len()
    };
    let bytes = 32 * 1024 + records.map(size).sum::<usize>() as u64;
    let opened = fs::File::create(path).doing("write", path)?;
    match rustix::fs::fallocate(opened, rustix::fs::FallocateFlags::empty(), 0, bytes) {
        Err(errno @ (rustix::io::Errno::NOSPC | rustix::io::Errno::DQUOT)) => {
            Err::<(), std::io::Error>(errno.into()).doing("write", path)
        }
        _ => Ok(()),
    }
}
