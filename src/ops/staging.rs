//! Builds the packages of a plan in a scratch folder, for an install, a test or a pack.

use tempfile::TempDir;

use super::Context;
use crate::build::{Builder, Flags, Library};
use crate::error::{Error, Result};
use crate::host::session::ScratchProject;
use crate::package::{Kind, kind};
use crate::plan::install::{Plan, Planner, Step};
use crate::source::{self, Obtained};
use crate::store::{Incoming, PostHook, Record};

pub struct Staging<'a> {
    context: &'a Context<'a>,
    flags: &'a Flags,
    libraries: Vec<Library<'a>>,
    pub project: ScratchProject,
    pub scratch: TempDir,
}

pub struct Staged {
    pub incoming: Incoming,
    /// Why each tool that did not describe its interface did not.
    pub undescribed: Vec<String>,
}

impl Context<'_> {
    /// Gets the package that `spec` names, to be built as `flags` say.
    pub(super) fn obtain(&self, verb: &str, spec: &str, flags: &Flags) -> Result<Obtained> {
        let obtained = self.obtain_as_it_is(verb, spec, flags)?;
        Error::new(format!("cannot {verb} {}", source::shown(spec)))
            .unless_empty(obtained.package.faults.clone())?;
        Ok(obtained)
    }

    /// The same, whatever faults its files have.
    pub(super) fn obtain_as_it_is(
        &self,
        verb: &str,
        spec: &str,
        flags: &Flags,
    ) -> Result<Obtained> {
        let obtained = self.sources().obtain(spec).and_then(|mut obtained| {
            if let Some(name) = &flags.binary {
                let folder = kind::named_binaries(&obtained.package.files, name)?;
                obtained.package.choose_binaries(folder);
            }
            Ok(obtained)
        });
        obtained.map_err(|error| error.within(format!("cannot {verb} {}", source::shown(spec))))
    }

    pub(super) fn plan(
        &self,
        installed: &[Record],
        requests: Vec<Obtained>,
        reinstall: bool,
    ) -> Result<Plan> {
        let available = |name: &crate::package::PackageName| self.sources().named(name.as_str());
        Planner { installed, prefix: &self.prefix, available: &available, reinstall }.plan(requests)
    }
}

impl<'a> Staging<'a> {
    pub fn new(
        context: &'a Context<'a>,
        plan: &'a Plan,
        installed: &'a [Record],
        flags: &'a Flags,
    ) -> Result<Self> {
        let packages = || plan.steps.iter().map(|step| &step.obtained.package);
        for flag in flags.unused(&packages().map(|package| &package.kind).collect::<Vec<_>>()) {
            context.reporter.warn(&format!("{flag} does not apply to this build, and is ignored"));
        }
        let planned = packages()
            .filter(|package| package.kind == Kind::Library)
            .map(|package| Library { facts: &package.facts, folder: package.root.clone() });
        let present = installed
            .iter()
            .filter(|record| record.builder == Kind::Library.builder())
            .map(|record| Library {
                facts: &record.facts,
                folder: context.prefix.join(Library::place(&record.facts)),
            });
        let scratch = context.cache.scratch()?;
        let project = ScratchProject::create(&scratch.path().join("project"))?;
        Ok(Self { context, flags, libraries: planned.chain(present).collect(), project, scratch })
    }

    pub fn builder(&self) -> Builder<'_> {
        Builder {
            cache: &self.context.cache,
            reporter: self.context.reporter,
            host: self.context.host.as_ref(),
            prefix: &self.context.prefix,
            project: &self.project,
            flags: self.flags,
            libraries: &self.libraries,
            offline: self.context.mode.offline,
        }
    }

    /// Names all that the builds need and this machine lacks, before any of them starts.
    pub fn check_machine(&self, steps: &[Step]) -> Result<()> {
        let missing = steps.iter().flat_map(|step| self.builder().missing(&step.obtained.package));
        Error::new("this machine cannot build it:").unless_empty(missing.collect())
    }

    pub fn build(&self, step: &Step) -> Result<Staged> {
        let Obtained { package, origin, .. } = &step.obtained;
        let folder = self.scratch.path().join("stage").join(package.facts.name.as_str());
        let built = self.builder().build(package, &folder)?;
        let record = Record {
            facts: package.facts.clone(),
            origin: origin.clone(),
            builder: package.kind.builder().to_owned(),
            requested: step.requested,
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
        Ok(Staged { incoming: Incoming { record, folder, post }, undescribed: built.undescribed })
    }
}
