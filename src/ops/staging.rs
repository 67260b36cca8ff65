//! Builds the packages of a plan in a scratch folder, for an install, a test or a pack.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use tempfile::TempDir;

use super::Context;
use crate::build::{Builder, Library};
use crate::error::{Doing, Error, Fault, Result};
use crate::host::Host;
use crate::host::python::Python;
use crate::host::session::ScratchProject;
use crate::package::{Facts, Kind, PackageName, Record};
use crate::parallel;
use crate::plan::{Plan, Step};
use crate::source::Obtained;
use crate::store::{Incoming, PostHook};

pub struct Staging<'a> {
    context: &'a Context<'a>,
    /// Every package that will be installed, and the folder like a prefix that has its files.
    present: HashMap<&'a PackageName, (&'a Facts, PathBuf)>,
    libraries: Vec<Library<'a>>,
    python: Python<'a>,
    jobs: jobserver::Client,
    pub afresh: bool,
    pub project: ScratchProject,
    pub scratch: TempDir,
}

impl<'a> Staging<'a> {
    pub fn new(context: &'a Context<'a>, plan: &'a Plan, installed: &'a [Record]) -> Result<Self> {
        let scratch = context.cache.scratch()?;
        let packages = || plan.steps.iter().map(|step| &step.obtained.package);
        let planned =
            packages().filter(|package| package.kind == Kind::Library).map(|package| Library {
                facts: &package.facts,
                folder: package.root.clone(),
                files: Some(&package.files),
            });
        let in_prefix = installed.iter().filter(|record| record.builder == Kind::Library.builder());
        let in_prefix = in_prefix.map(|record| Library {
            facts: &record.facts,
            folder: context.prefix.join(Library::place(&record.facts)),
            files: None,
        });
        let old = installed.iter().map(|record| (&record.facts, context.prefix.clone()));
        let stages = scratch.path().join("stage");
        let new =
            packages().map(|package| (&package.facts, stages.join(package.facts.name.as_str())));
        Ok(Self {
            context,
            present: old.chain(new).map(|(facts, folder)| (&facts.name, (facts, folder))).collect(),
            libraries: planned.chain(in_prefix).collect(),
            python: Python::of(context.host.as_ref()),
            jobs: jobserver::Client::new(parallel::cores()).doing("share", "the cores")?,
            afresh: false,
            project: ScratchProject::create(&scratch.path().join("project"))?,
            scratch,
        })
    }

    pub fn builder<'s>(&'s self, step: &'s Step) -> Builder<'s> {
        let declared = step.facts().depends.iter().filter(|need| !need.inferred);
        let needed: Vec<_> = declared.filter_map(|need| self.present.get(&need.name)).collect();
        let inferred = step
            .facts()
            .depends
            .iter()
            .filter(|need| need.inferred)
            .filter_map(|need| self.present.get(&need.name));
        Builder {
            cache: &self.context.cache,
            reporter: self.context.reporter,
            host: self.context.host.as_ref(),
            python: &self.python,
            prefix: &self.context.prefix,
            project: &self.project,
            flags: &step.flags,
            libraries: &self.libraries,
            neighbours: needed.iter().map(|(_, folder)| folder.clone()).collect(),
            called: inferred.map(|(_, folder)| folder.clone()).collect(),
            upstream: needed.iter().map(|(facts, _)| facts.checksum.clone()).collect(),
            jobs: &self.jobs,
            offline: self.context.mode.offline,
            afresh: self.afresh,
            tolerant: self.context.mode.force,
        }
    }

    /// Names all that the builds need and this machine lacks, before any of them starts.
    pub fn check_machine(&self, steps: &[Step]) -> Result<()> {
        let faults = steps.iter().flat_map(|step| {
            let missing = self.builder(step).missing(&step.obtained.package);
            missing.into_iter().map(|reason| Fault::new(step.name(), reason))
        });
        Error::new("this machine cannot build it:").unless_faultless(faults.collect())
    }

    /// Builds on all cores, each package after those that it declares. A package gets no result
    /// if one of those failed, or if any did and `keep_going` is off.
    pub fn build_all(
        &self,
        steps: &[Step],
        keep_going: bool,
    ) -> Vec<(PackageName, Result<Incoming>)> {
        let _busy = (steps.len() > 2)
            .then(|| self.context.reporter.busy(&format!("Preparing {} packages", steps.len())));
        let (mut results, mut waiting) = (Vec::new(), steps.iter().collect::<Vec<_>>());
        let (mut failed, stopped) = (HashSet::new(), AtomicBool::new(false));
        let needs_any = |step: &Step, names: &HashSet<PackageName>| {
            // A model's parameters are described by the tools that it calls.
            let waits_for_all = !step.obtained.package.described.is_empty();
            step.facts()
                .depends
                .iter()
                .any(|need| (waits_for_all || !need.inferred) && names.contains(&need.name))
        };
        while !waiting.is_empty() {
            let unbuilt = waiting.iter().map(|step| step.name().clone()).collect();
            let (mut later, mut ready): (Vec<&Step>, Vec<&Step>) =
                waiting.iter().partition(|step| needs_any(step, &unbuilt));
            if ready.is_empty() {
                ready.push(later.remove(0));
            }
            let built = parallel::map(&ready, parallel::cores(), |step| {
                let is_skipped = stopped.load(Ordering::Relaxed) || needs_any(step, &failed);
                let result = (!is_skipped).then(|| self.build(step))?;
                stopped.fetch_or(result.is_err() && !keep_going, Ordering::Relaxed);
                Some(result)
            });
            for (step, result) in ready.into_iter().zip(built) {
                if !matches!(result, Some(Ok(_))) {
                    failed.insert(step.name().clone());
                }
                results.extend(result.map(|result| (step.name().clone(), result)));
            }
            waiting = later;
        }
        results
    }

    pub fn build(&self, step: &Step) -> Result<Incoming> {
        let Obtained { package, origin, .. } = &step.obtained;
        let folder = self.scratch.path().join("stage").join(package.facts.name.as_str());
        // The core that a make starts on; it takes more as they fall free.
        let core = package.kind.compiles().then(|| self.jobs.acquire());
        let built = self.builder(step).build(package, &folder)?;
        drop(core);
        crate::crash::point("built");
        let mut facts = package.facts.clone();
        match built.tools.as_slice() {
            [only] if facts.description.is_empty() => {
                facts.description.clone_from(&only.description)
            }
            all @ [_, ..] if facts.description.is_empty() => {
                facts.description = format!("A set of {} tools", all.len())
            }
            _ => {}
        }
        let record = Record {
            facts,
            origin: origin.clone().redacted(),
            builder: package.kind.builder().to_owned(),
            requested: step.requested,
            pinned: step.pinned,
            flags: step.flags.clone(),
            built_for: self.context.host.as_ref().filter(|_| built.links_grass).map(Host::build_id),
            tools: built.tools,
            files: built.files,
        };
        let post = package.post_hook.clone().map(|script| PostHook {
            script,
            folder: package.root.clone(),
            binaries: if let Kind::Prebuilt(name) = &package.kind {
                Some(name.clone())
            } else {
                None
            },
        });
        Ok(Incoming { record, folder, post })
    }
}
