//! `install`: installs the packages that the user names, with what they need.

use std::collections::HashMap;
use std::sync::Arc;

use semver::Version;

use super::change::{self, ChangeOptions};
use super::context::{Context, State};
use super::outcome::Outcome;
use crate::catalog::{Release, Releases, SourceOptions, Sources};
use crate::error::{Error, Failure, Result, bail};
use crate::fetch::spec;
use crate::package::{Flags, Metadata, PackageName};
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
    pub change: ChangeOptions,
}

pub fn install(context: &Context, options: &InstallOptions) -> Result<Outcome> {
    let state @ State { installed, sources, .. } = &context.state(&options.sources)?;
    let (mut wanted, not_found) = find(sources, &options.specs, options.change.keep_going)?;

    // A package that is installed gets its Python modules by being installed again.
    let present = wanted.iter().filter_map(|one| installed.get(&one.name)).map(|old| &old.meta);
    let present: Vec<&Metadata> = present.filter(|_| options.change.with_python_deps).collect();
    let lacking = context.python_modules().missing(&present)?;
    for one in &mut wanted {
        one.requested = (!options.as_dependencies).then_some(true);
        if !context.mode.force && lacking.iter().all(|missing| missing.package != one.name) {
            one.keep = Keep::IfSame;
        }
    }
    let follow = if options.no_deps { Follow::DeclaredNeeds } else { Follow::NeedsAndCalls };
    let request = Request { follow, flags: options.flags.clone(), ..Request::of(wanted) };
    let how =
        ChangeOptions { command: "install", ignore_cache: context.mode.force, ..options.change };
    let mut outcome = change::apply(state, request, how)?;
    outcome.failed.splice(..0, not_found);
    Ok(outcome)
}

/// The packages that `specs` mean, each once. With `keep_going`, it also gives the specs that mean
/// none; without, it fails with all of them.
pub(super) fn find(
    sources: &Sources,
    specs: &[String],
    keep_going: bool,
) -> Result<(Vec<Wanted>, Vec<Failure>)> {
    let (mut wanted, mut errors) = (Vec::new(), Vec::new());
    let mut seen: HashMap<PackageName, Arc<Release>> = HashMap::new();
    let checksum =
        |release: &Release| release.fetched().map(|one| one.package.meta.checksum.clone());
    for (spec, found) in specs.iter().zip(sources.find_specs(specs)) {
        let checked = |all: Releases| {
            all[0].fetched().map_or(Ok(()), |one| one.package.validate()).map(|()| all)
        };
        let releases = match found.and_then(checked) {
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
