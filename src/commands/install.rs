//! `install`: installs the packages that the user names, with what they need.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use semver::Version;

use super::change::{self, ChangeOptions};
use super::context::{Context, State};
use super::outcome::Outcome;
use super::{python, reinstall};
use crate::catalog::{Catalog, CatalogError, Effort, Release, Releases, SourceOptions};
use crate::error::{Error, Failure, Result, bail};
use crate::fetch::spec;
use crate::package::{Flags, PackageName, Record};
use crate::resolve::{Follow, Keep, Request, Wanted};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum InstallError {
    #[error(
        "two different packages are named {name}\none is {name} {first}, the other {name} {second}"
    )]
    SameName { name: PackageName, first: Version, second: Version },
    #[error("cannot install {0} of the packages")]
    #[diagnostic(help("--keep-going installs the others"))]
    SeveralFailed(usize),
}

#[derive(Debug, Clone, Default)]
pub struct InstallOptions {
    pub specs: Vec<String>,
    pub sources: SourceOptions,
    pub flags: Flags,
    pub no_deps: bool,
    /// They are needed by other packages, and not asked for by the user.
    pub as_dependencies: bool,
    pub change: ChangeOptions<'static>,
}

pub fn install(context: &Context, options: &InstallOptions) -> Result<Outcome> {
    let state @ State { installed, .. } = &context.state(&options.sources)?;
    let (mut wanted, not_found) = find(state, &options.specs, options.change.keep_going)?;

    let wants_pip = python::wants_pip(options.change.with_python_deps)?;
    for one in &mut wanted {
        one.requested = (!options.as_dependencies).then_some(true);
        // A package that is installed gets its Python modules by being installed again.
        let lacks_modules = match installed.get(&one.name) {
            Some(old) => {
                context.why_python_is_stale(old).is_some()
                    || wants_pip && context.lacks_modules(old, installed)?
            }
            None => false,
        };
        let is_incomplete = || lacks_modules || !options.no_deps && lacks_called_addon(state, one);
        if !context.mode.force && !is_incomplete() {
            one.keep = Keep::IfSame;
        }
    }
    if wants_pip && !options.no_deps {
        wanted.extend(used_packages_without_modules(state, &wanted)?);
    }
    let follow = if options.no_deps { Follow::DeclaredNeeds } else { Follow::NeedsAndCalls };
    let request = Request { follow, flags: options.flags.clone(), ..Request::of(wanted) };
    let how =
        ChangeOptions { command: "install", ignore_cache: context.mode.force, ..options.change };
    let mut outcome = change::apply(state, request, how)?;
    outcome.failed.splice(..0, not_found);
    Ok(outcome)
}

/// The installed packages that the wanted ones use, and that lack Python modules.
fn used_packages_without_modules(state: &State, wanted: &[Wanted]) -> Result<Vec<Wanted>> {
    let State { context, installed, .. } = state;
    let mut queue: Vec<&Record> = Vec::new();
    for package in wanted.iter().filter_map(|one| Some(&one.releases[0].fetched()?.package)) {
        let met = package.meta.depends.iter().filter(|need| installed.meets(need, None));
        let names = met
            .map(|need| need.name.as_str())
            .chain(package.calls.iter().map(|call| call.tool.as_str()));
        queue.extend(names.filter_map(|name| installed.find(name)));
    }
    let (mut seen, mut found) =
        (wanted.iter().map(|one| &one.name).collect::<HashSet<_>>(), Vec::new());
    while let Some(record) = queue.pop() {
        if seen.insert(&record.meta.name) {
            queue.extend(record.meta.depends.iter().filter_map(|need| installed.get(&need.name)));
            if context.lacks_modules(record, installed)? {
                found.extend(reinstall::for_environment(state, record).ok());
            }
        }
    }
    Ok(found)
}

/// Whether an installed package calls an available addon that is not among its dependencies, as
/// after `--no-deps`.
fn lacks_called_addon(State { context, installed, sources }: &State, wanted: &Wanted) -> bool {
    let (Some(old), Some(grass)) = (installed.get(&wanted.name), &context.grass) else {
        return false;
    };
    let calls = wanted.releases[0].fetched().into_iter().flat_map(|one| &one.package.calls);
    let is_left_out = |tool: &str| match installed.find(tool).map(|owner| &owner.meta.name) {
        Some(name) => {
            *name != old.meta.name && old.meta.depends.iter().all(|need| need.name != *name)
        }
        None => sources.find(tool, Effort::Full).is_ok_and(|all| !all.is_empty()),
    };
    calls
        .filter(|call| call.is_certain && !grass.sees_tool(&call.tool))
        .any(|call| is_left_out(&call.tool))
}

/// A name that no source has may be an installed package's, or that of one of GRASS's own tools.
fn find_elsewhere(state: &State, spec: &str, error: Error) -> Result<Releases> {
    let is_of_grass = state.context.grass.as_ref().is_some_and(|grass| grass.has_tool(spec));
    match (error.downcast(), state.installed.find(spec)) {
        (Some(CatalogError::Unknown(_)), Some(record)) if !record.is_foreign() => {
            state.sources.find_again(record)
        }
        (Some(CatalogError::Unknown(_)), _) if is_of_grass => {
            Err(error
                .with_advice(format!("{spec} is one of GRASS's own tools, and needs no install")))
        }
        _ => Err(error),
    }
}

/// The packages that `specs` mean, each once. With `keep_going`, it also gives the specs that mean
/// none; without, it fails with all of them.
pub(super) fn find(
    state: &State,
    specs: &[String],
    keep_going: bool,
) -> Result<(Vec<Wanted>, Vec<Failure>)> {
    let (mut wanted, mut errors) = (Vec::new(), Vec::new());
    let mut seen: HashMap<PackageName, Arc<Release>> = HashMap::new();
    let checksum =
        |release: &Release| release.fetched().map(|one| one.package.meta.checksum.clone());
    for (spec, found) in specs.iter().zip(state.sources.find_specs(specs)) {
        let checked = |all: Releases| {
            all[0].fetched().map_or(Ok(()), |one| one.package.validate()).map(|()| all)
        };
        let releases =
            match found.or_else(|error| find_elsewhere(state, spec, error)).and_then(checked) {
                Ok(releases) => releases,
                Err(error) => {
                    errors.push((spec::redacted(spec), error));
                    continue;
                }
            };
        let best = releases[0].clone();
        match seen.insert(best.name.clone(), best.clone()) {
            None => wanted.push(Wanted::new(&best.name, releases, Keep::Never)),
            Some(first) if first.version == best.version && checksum(&first) == checksum(&best) => {
            }
            Some(first) => bail!(InstallError::SameName {
                name: best.name.clone(),
                first: first.version.clone(),
                second: best.version.clone()
            }),
        }
    }
    match errors.as_slice() {
        [(spec, error)] if !keep_going => {
            Err(error.clone().context(format!("cannot install {spec}")))
        }
        [_, _, ..] if !keep_going => {
            let details =
                errors.iter().map(|(spec, error)| format!("{spec}: {}", error.full_text()));
            Err(Error::from(InstallError::SeveralFailed(errors.len())).details(details))
        }
        _ => Ok((
            wanted,
            errors.iter().map(|(spec, error)| Failure::new(spec, error.full_text())).collect(),
        )),
    }
}
