//! Carries out a plan as one change: check, build, apply.

use std::collections::{HashMap, HashSet};

use semver::Version;
use serde::Serialize;

use super::Context;
use super::staging::Staging;
use crate::error::{Error, Fault, Result};
use crate::package::{PackageName, Record, Tool};
use crate::plan::check::reasons;
use crate::plan::{Plan, Step};
use crate::source::{self, LeftOut, Obtained};
use crate::store::history::Entry;
use crate::store::{Applied, Change, Incoming, Kept};
use crate::{disk, parallel};

/// How to carry out a plan.
#[derive(Debug, Clone, Copy, Default, clap::Args)]
pub struct Manner {
    /// Install the packages that succeed, and list the others
    #[arg(short, long)]
    pub keep_going: bool,
    /// Do not run the packages' `post` and `uninstall` scripts
    #[arg(long)]
    pub no_hooks: bool,
    /// Build even if the cache has the result.
    #[arg(skip)]
    pub afresh: bool,
    /// What the history calls the change.
    #[arg(skip = "install")]
    pub command: &'static str,
}

#[derive(Default, Serialize)]
pub struct Outcome {
    pub installed: Vec<Installed>,
    pub unchanged: Vec<Named>,
    pub removed: Vec<Named>,
    pub kept: Vec<Kept>,
    pub failed: Vec<Failed>,
}

#[derive(Serialize)]
pub struct Installed {
    pub name: PackageName,
    pub version: Version,
    pub replaces: Option<Version>,
    pub needed_by: Option<PackageName>,
    /// Its tool that `needed_by` calls, if that is why it came.
    pub called: Option<String>,
    pub commands: Vec<String>,
    /// Its labels under Xtns.
    pub menus: Vec<String>,
    /// Its tools that GRASS's own hide.
    #[serde(skip)]
    pub hidden: Vec<Tool>,
    #[serde(skip)]
    pub left_out: Vec<LeftOut>,
}

#[derive(Serialize)]
pub struct Named {
    pub name: PackageName,
    pub version: Version,
}

#[derive(Serialize)]
pub struct Failed {
    pub name: String,
    pub error: String,
}

struct Execution<'a> {
    context: &'a Context<'a>,
    installed: &'a [Record],
    manner: Manner,
    plan: Plan,
    outcome: Outcome,
}

pub fn execute(
    context: &Context<'_>,
    plan: Plan,
    installed: &[Record],
    manner: Manner,
) -> Result<Outcome> {
    plan.warnings.iter().for_each(|warning| context.reporter.warn(warning));
    plan.notes.iter().for_each(|note| context.reporter.note(note));
    let failure = failure(&plan);
    let mut execution = Execution { context, installed, manner, plan, outcome: Outcome::default() };
    execution.run().map_err(|error| error.within(failure))?;
    let Execution { plan, mut outcome, .. } = execution;
    let named = |facts: &crate::package::Facts| Named {
        name: facts.name.clone(),
        version: facts.version.clone(),
    };
    outcome.unchanged = plan.unchanged.iter().map(named).collect();
    let removing: HashSet<&PackageName> = plan.removing.iter().collect();
    let removed = installed.iter().filter(|record| removing.contains(&record.facts.name));
    outcome.removed = removed.map(|record| named(&record.facts)).collect();
    Ok(outcome)
}

fn failure(plan: &Plan) -> String {
    let asked = plan.steps.iter().filter(|step| step.needed_by.is_none());
    let asked: Vec<String> = asked.map(|step| step.facts().to_string()).collect();
    match asked.len() {
        0 => "cannot change the prefix".to_owned(),
        1..=3 => format!("cannot install {}", asked.join(", ")),
        count => format!("cannot install {count} packages"),
    }
}

impl Execution<'_> {
    fn run(&mut self) -> Result<()> {
        let unobtained = std::mem::take(&mut self.plan.failed);
        if !unobtained.is_empty() {
            self.give_up(&unobtained);
        }
        if self.is_empty() {
            return Ok(());
        }
        let (context, installed) = (self.context, self.installed);
        let overridden = self.persevere(|this| {
            let overridden = this.check(installed)?;
            if this.plan.steps.iter().any(|step| step.obtained.package.kind.compiles()) {
                Staging::new(context, &this.plan, installed)?.check_machine(&this.plan.steps)?;
            }
            Ok(overridden)
        })?;
        for reason in overridden {
            context.reporter.warn(&format!("{reason}; going on because of --force"));
        }
        if context.mode.dry_run {
            self.outcome.installed =
                self.plan.steps.iter().map(|step| self.summary(step, None)).collect();
            return Ok(());
        }
        context.with_store(|store| store.check_writable())?;
        let mut staging = Staging::new(context, &self.plan, installed)?;
        staging.afresh = self.manner.afresh;
        let results = staging.build_all(&self.plan.steps, self.manner.keep_going);
        let (_scratch, project) = (staging.scratch, staging.project);
        let mut built = HashMap::new();
        for (name, result) in results {
            match result {
                Ok(incoming) => drop(built.insert(name, incoming)),
                Err(error) if self.manner.keep_going => self.give_up(&error.blame(&name).faults),
                Err(error) => return Err(self.failed_build(&name, error)),
            }
        }
        let steps = self.plan.steps.iter();
        let sources: Vec<Obtained> = steps.map(|step| step.obtained.clone()).collect();
        // The change mostly waits for the disk, which leaves time for what it does not depend on.
        let chores = || {
            sources.iter().for_each(|obtained| source::keep(&context.cache, obtained));
            let _ = disk::remove(project.folder());
        };
        let Applied { records, kept } =
            parallel::beside(chores, || self.persevere(|this| this.apply(&mut built))).1?;
        self.outcome.kept = kept;
        let records: HashMap<_, _> = records.iter().map(|r| (&r.facts.name, r)).collect();
        let record = |step: &Step| records.get(step.name()).copied();
        self.outcome.installed =
            self.plan.steps.iter().map(|s| self.summary(s, record(s))).collect();
        Ok(())
    }

    fn is_empty(&self) -> bool {
        self.plan.steps.is_empty() && self.plan.removing.is_empty() && self.plan.amending.is_empty()
    }

    /// With `--keep-going`, tries again without the packages that are at fault.
    fn persevere<T>(&mut self, mut attempt: impl FnMut(&Self) -> Result<T>) -> Result<T> {
        loop {
            let before = self.plan.steps.len();
            let error = match attempt(self) {
                Err(error) if self.manner.keep_going => error,
                outcome => return outcome,
            };
            self.give_up(&error.faults);
            if self.plan.steps.len() == before {
                return Err(error);
            }
        }
    }

    fn give_up(&mut self, faults: &[Fault]) {
        for Fault { package, reason } in faults {
            match self.outcome.failed.iter_mut().find(|failed| failed.name == *package) {
                Some(failed) => failed.error.extend(["\n", reason]),
                None => self
                    .outcome
                    .failed
                    .push(Failed { name: package.clone(), error: reason.clone() }),
            }
        }
        self.plan.drop_steps(|step| faults.iter().any(|fault| step.name().is(&fault.package)));
    }

    fn failed_build(&self, name: &PackageName, error: Error) -> Error {
        let asked: Vec<&Step> =
            self.plan.steps.iter().filter(|step| step.needed_by.is_none()).collect();
        let Some(step) = self.plan.steps.iter().find(|step| step.name() == name) else {
            return error;
        };
        match (asked.as_slice(), &step.needed_by) {
            ([_], None) => error,
            (_, Some(caller)) if step.called.is_some() => error.within(format!(
                "{name}, which {caller} calls, did not build; --no-deps leaves it out"
            )),
            _ => error.within(format!("{} did not build", step.facts())),
        }
    }

    /// Fails with all that stands against the plan, or gives what `--force` overrode.
    fn check(&self, installed: &[Record]) -> Result<Vec<String>> {
        let proposal = self.plan.proposal(installed, self.context.grass_version());
        if self.plan.repairs {
            return Ok(Vec::new());
        }
        let pins = if self.plan.overrides_pins { Vec::new() } else { proposal.unpinned() };
        let unmet = [proposal.unmet(), proposal.broken(), pins, proposal.cycles()].concat();
        let clashes = proposal.clashes();
        let error = Error::new("the plan does not hold:");
        if self.context.mode.force || unmet.is_empty() {
            error.hint("uninstall the other package first").unless_faultless(clashes)?;
            return Ok(reasons(unmet));
        }
        if !self.plan.conflict.is_empty() && !self.manner.keep_going {
            return Err(error
                .because_all(&self.plan.conflict)
                .because("so no choice of versions meets all needs")
                .because_all(reasons(clashes))
                .hint("uninstall or unpin what stands in the way; --force installs regardless"));
        }
        let hint = "name what is needed on the same command line; --force installs regardless";
        error.hint(hint).unless_faultless([unmet, clashes].concat()).map(|()| Vec::new())
    }

    fn apply(&self, built: &mut HashMap<PackageName, Incoming>) -> Result<Applied> {
        self.check(self.installed)?;
        let planned = self.plan.steps.iter().map(Step::name);
        let present: HashSet<&PackageName> =
            planned.chain(self.installed.iter().map(|record| &record.facts.name)).collect();
        for incoming in built.values_mut() {
            incoming
                .record
                .facts
                .depends
                .retain(|need| !need.inferred || present.contains(&need.name));
        }
        let install = self.plan.steps.iter().map(|step| {
            let unbuilt = || Error::new("a package that it needs did not build").blame(step.name());
            built.get(step.name()).ok_or_else(unbuilt)
        });
        let change = Change {
            uninstall: self.plan.removing.clone(),
            install: install.collect::<Result<_>>()?,
            recheck: &|installed| self.check(installed).map(drop),
            force: self.context.mode.force,
            hooks: !self.manner.no_hooks,
            verbose: self.context.mode.verbose,
            amending: &self.plan.amending,
            entry: Entry::Command(self.manner.command),
            ..Change::default()
        };
        if self.is_empty() {
            Ok(Applied::default())
        } else {
            self.context.with_store(|store| store.apply(&change))
        }
    }

    fn summary(&self, step: &Step, record: Option<&Record>) -> Installed {
        let tools = record.map_or(&[][..], |record| &record.tools);
        Installed {
            name: step.name().clone(),
            version: step.facts().version.clone(),
            replaces: step.replaces.clone(),
            needed_by: step.needed_by.clone(),
            called: step.called.clone(),
            commands: match record {
                Some(_) => tools.iter().map(|tool| tool.name.clone()).collect(),
                None => step.obtained.package.tools.clone(),
            },
            menus: record
                .map(|record| self.context.views().menu_labels(record))
                .unwrap_or_default(),
            left_out: step.obtained.left_out.clone(),
            hidden: tools.iter().filter(|tool| tool.alias.is_some()).cloned().collect(),
        }
    }
}
