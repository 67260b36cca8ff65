//! Builds all packages of a change in a scratch folder, on all cores.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use super::build_cache::CachedBuild;
use super::builder::BuildError;
use super::choice::builder_for;
use super::context::{BuildContext, BuildEnvironment, Library};
use super::finish::{self, Built};
use super::{diagnose, library, wrapper};
use crate::error::{Error, Failure, Result, bail};
use crate::fetch::FetchedPackage;
use crate::grass::Installation;
use crate::package::python::Environment;
use crate::package::{Flags, Kind, Metadata, PackageName, Record};
use crate::store::{BuiltPackage, PostHook};
use crate::sys::{crash, disk, locked, parallel};

/// A package to build.
pub struct Job {
    /// Its metadata has the dependencies that the solver found.
    pub fetched: FetchedPackage,
    /// Only the flags that its builder uses.
    pub flags: Flags,
    pub requested: bool,
    pub pinned: bool,
    pub python: JobEnvironments,
}

/// A package's Python environments, and their files.
#[derive(Default)]
pub struct JobEnvironments {
    pub all: Vec<Environment>,
    /// Where each of their folders is now.
    pub folders: BTreeMap<String, PathBuf>,
    /// The folders of the one for this session's Python.
    pub search_path: Vec<PathBuf>,
}

impl Job {
    pub fn meta(&self) -> &Metadata {
        &self.fetched.package.meta
    }
}

/// The builds that a command has finished, each with the checksums that it depends on. A plan that
/// is made after a failure does not repeat them.
pub type FinishedBuilds = Mutex<HashMap<PackageName, (Vec<String>, Built)>>;

pub struct Staging<'a> {
    pub environment: &'a BuildEnvironment<'a>,
    jobs: &'a [Job],
    /// Every package that will be installed, and the folder like a prefix that has its files.
    present: HashMap<&'a PackageName, (&'a Metadata, PathBuf)>,
    libraries: Vec<Library<'a>>,
}

impl<'a> Staging<'a> {
    pub fn new(
        environment: &'a BuildEnvironment<'a>,
        jobs: &'a [Job],
        installed: &'a [Record],
    ) -> Self {
        let prefix = environment.prefix;
        let new = jobs
            .iter()
            .map(|job| &job.fetched.package)
            .filter(|package| package.kind == Kind::Library);
        let new = new.map(|package| Library {
            meta: &package.meta,
            folder: package.root.clone(),
            files: Some(&package.files),
        });
        let old = installed.iter().filter(|record| record.builder == Kind::Library.builder());
        let old = old.map(|Record { meta, .. }| Library {
            meta,
            folder: prefix.join(library::folder(&meta.name)),
            files: None,
        });
        let libraries = new.chain(old).collect();
        let old = installed.iter().map(|record| (&record.meta, prefix.to_owned()));
        let new = jobs.iter().map(|job| {
            (job.meta(), environment.scratch.path().join("stage").join(job.meta().name.as_str()))
        });
        let present = old.chain(new).map(|(meta, folder)| (&meta.name, (meta, folder))).collect();
        Self { environment, jobs, present, libraries }
    }

    pub fn context<'s>(&'s self, job: &'s Job) -> BuildContext<'s> {
        let needs = |inferred: bool| {
            let needs = job.meta().depends.iter().filter(move |need| need.inferred == inferred);
            needs.filter_map(|need| self.present.get(&need.name))
        };
        let of_site = || {
            let needs = job.meta().depends.iter().filter(|need| !need.name.is_grass());
            let absent = needs.filter(|need| !self.present.contains_key(&need.name));
            absent.filter_map(|need| self.environment.grass?.site().package(need.name.as_str()))
        };
        let site_prefixes: Vec<PathBuf> = of_site().map(|(_, base)| base.clone()).collect();
        let site_checksums = of_site().map(|(one, base)| format!("{} {base:?}", one.meta.checksum));
        BuildContext {
            environment: self.environment,
            package: &job.fetched.package,
            stage: &self.present[&job.meta().name].1,
            flags: &job.flags,
            environments: &job.python.all,
            modules: &job.python.search_path,
            libraries: &self.libraries,
            dependency_prefixes: needs(false)
                .map(|(_, folder)| folder)
                .chain(&site_prefixes)
                .cloned()
                .collect(),
            dependency_checksums: needs(false)
                .map(|(meta, _)| meta.checksum.clone())
                .chain(site_checksums)
                .collect(),
            site_prefixes,
            called: needs(true).map(|(_, folder)| folder.clone()).collect(),
        }
    }

    /// Names all that the builds need and this machine lacks, before any of them starts.
    pub fn check_machine(&self) -> Result<()> {
        let failures = self.jobs.iter().flat_map(|job| {
            let package = &job.fetched.package;
            let context = self.context(job);
            let missing = builder_for(&context).missing(&context);
            missing.into_iter().map(|reason| Failure::new(&package.meta.name, reason))
        });
        Error::heading(BuildError::MachineLacks).fail_if_any_package(failures.collect())
    }

    /// Builds each package after those that it declares a need of, and gives a result for each
    /// job. Unless `keep_going` is set, no build starts after one has failed, and those get none.
    pub fn build_all(
        &self,
        finished: &FinishedBuilds,
        keep_going: bool,
    ) -> Vec<Option<Result<BuiltPackage>>> {
        let jobs = self.jobs;
        let _busy = (jobs.len() > 2)
            .then(|| self.environment.reporter.busy(&format!("Preparing {} packages", jobs.len())));
        // The jobs are in order of need, so a job's round follows from the rounds before it.
        let (mut positions, mut rounds) = (HashMap::new(), Vec::<usize>::new());
        let mut earlier: Vec<Vec<usize>> = Vec::new();
        for job in jobs {
            // A model's parameters are described by the tools that it calls.
            let waits_for_calls = !job.fetched.package.described.is_empty();
            let needs = job.meta().depends.iter().filter(|need| waits_for_calls || !need.inferred);
            let needs: Vec<usize> =
                needs.filter_map(|need| positions.get(&need.name).copied()).collect();
            positions.insert(&job.meta().name, rounds.len());
            rounds.push(needs.iter().map(|at| rounds[*at] + 1).max().unwrap_or(0));
            earlier.push(needs);
        }
        let mut results: Vec<Option<Result<BuiltPackage>>> = jobs.iter().map(|_| None).collect();
        let stopped = AtomicBool::new(false);
        for round in 0..=rounds.iter().copied().max().unwrap_or(0) {
            let ready: Vec<usize> = (0..jobs.len()).filter(|at| rounds[*at] == round).collect();
            let built = parallel::map(&ready, parallel::cores(), |at| {
                let can_start =
                    earlier[*at].iter().all(|need| matches!(results[*need], Some(Ok(_))));
                let result = (!stopped.load(Ordering::Relaxed)).then(|| match can_start {
                    true => self.build(&jobs[*at], finished),
                    false => bail!(BuildError::DependencyFailed),
                })?;
                stopped.fetch_or(result.is_err() && !keep_going, Ordering::Relaxed);
                Some(result)
            });
            ready.into_iter().zip(built).for_each(|(at, result)| results[at] = result);
        }
        results
    }

    pub fn build(&self, job: &Job, finished: &FinishedBuilds) -> Result<BuiltPackage> {
        let (FetchedPackage { package, origin, .. }, context) = (&job.fetched, self.context(job));
        let (name, folder) = (&package.meta.name, context.stage.to_owned());
        let key = [&context.dependency_checksums[..], std::slice::from_ref(&package.meta.checksum)]
            .concat();
        let finished = || locked(finished);
        let known =
            finished().get(name).filter(|(known, _)| *known == key).map(|(_, built)| built.clone());
        let build = || disk::remove(&folder).and_then(|()| stage(&context));
        let built = known.map_or_else(build, Ok)?;
        finished().insert(name.clone(), (key, built.clone()));
        crash::point("built");

        let mut meta = package.meta.clone();
        match built.tools.as_slice() {
            _ if !meta.description.is_empty() => {}
            [] => {}
            [only] => meta.description.clone_from(&only.description),
            all => meta.description = format!("A set of {} tools", all.len()),
        }
        let record = Record {
            meta,
            origin: origin.clone().redacted(),
            builder: built.builder.to_owned(),
            requested: job.requested,
            pinned: job.pinned,
            flags: Flags { failed_folders: built.failed_folders, ..job.flags.clone() },
            built_for: context.grass.filter(|_| built.links_grass).map(Installation::build_id),
            tools: built.tools,
            files: built.files,
            environments: job.python.all.clone(),
        };
        let binaries =
            if let Kind::Prebuilt(name) = &package.kind { Some(name.clone()) } else { None };
        let post = package.post_hook.clone().map(|script| PostHook {
            script,
            folder: package.root.clone(),
            binaries,
        });
        Ok(BuiltPackage {
            record,
            folder,
            pages: built.pages,
            distributions: job.python.folders.clone(),
            post,
        })
    }
}

/// Fills the staging folder from the build cache or by running the builder, and adds the manuals.
fn stage(context: &BuildContext) -> Result<Built> {
    let BuildContext { package, stage, .. } = *context;
    let builder = builder_for(context);
    // make starts on this core, and takes more from the job server as they become free.
    let needs_core = package.kind.compiles() && !builder.takes_own_cores();
    let _core = needs_core.then(|| context.jobs.acquire());
    let cached = builder.toolchain(context).map(|tools| CachedBuild::of(context, tools));
    let finish = |failed_folders| {
        // The manuals of models are files in this folder until they are staged.
        let scratch =
            (!package.described.is_empty()).then(|| context.cache.scratch()).transpose()?;
        let documented =
            scratch.as_ref().map(|scratch| wrapper::stage(context, scratch.path())).transpose()?;
        let built = finish::finish(context, documented.as_ref().unwrap_or(package))?;
        Ok(Built { failed_folders, builder: builder.name().unwrap_or(built.builder), ..built })
    };
    if !context.ignore_cache && cached.as_ref().map_or(Ok(false), |cached| cached.restore(stage))? {
        context.reporter.detail(&format!("Took the build of {} from the cache", package.meta));
        return finish(Vec::new());
    }
    let failed_folders = builder.build(context)?;
    if !failed_folders.is_empty() {
        return finish(failed_folders);
    }
    finish::check_declared_tools(package, stage)
        .map_err(|error| error.details(diagnose::absent_features(context)))?;
    match cached {
        Some(cached) => cached.keep_while(context.cache, stage, || finish(Vec::new())),
        None => finish(Vec::new()),
    }
}
