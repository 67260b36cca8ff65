//! `sync`: makes the prefix equal to a lock file, in one change.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use semver::Version;

use super::change::{self, ChangeOptions};
use super::context::{Context, State};
use super::outcome::Outcome;
use super::python::{EnvironmentSource, Pins};
use super::{lock, reinstall};
use crate::catalog::{SourceOptions, earlier_bundles};
use crate::error::{Error, Result, bail};
use crate::fetch::FetchedPackage;
use crate::package::python::{Distribution, LockedEnvironment};
use crate::package::{LockFile, LockedPackage, Metadata, Origin, Package, PackageName, Record};
use crate::resolve::{Follow, Keep, Request, Wanted};
use crate::store::Installed;
use crate::sys::parallel;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum SyncError {
    #[error("cannot sync with {0}")]
    Failed(PathBuf),
    #[error("the lock file says {0}, and its hash is that of {1}")]
    WrongVersion(Version, String),
}

pub fn sync(context: &Context, file: &Path, options: ChangeOptions) -> Result<Outcome> {
    let content = LockFile::read(file)?;
    let pins = pins(context, &content)?;
    let mut locked = content.package;
    let state @ State { installed, .. } = &context.state(&SourceOptions::default())?;
    update_bundled(state, &mut locked)?;

    let is_done = |entry: &LockedPackage| {
        is_met(state, entry) && has_environment(state, entry, pins.get(&entry.name), options)
    };
    let threads = if locked.iter().all(is_done) { 1 } else { 8 };
    let found = parallel::map(&locked, threads, |entry| wanted(state, entry, is_done(entry)));
    let describe = |entry: &LockedPackage, error: &Error| {
        format!("{} {}: {}", entry.name, entry.version, error.full_text())
    };
    let errors = locked
        .iter()
        .zip(&found)
        .filter_map(|(entry, found)| Some(describe(entry, found.as_ref().err()?)));
    Error::from(SyncError::Failed(file.to_owned())).fail_if_any(errors.collect())?;

    let names: HashSet<&PackageName> = locked.iter().map(|entry| &entry.name).collect();
    for entry in &locked {
        let absent = entry.uses.iter().filter(|name| !names.contains(name));
        absent.for_each(|name| context.reporter.warn(&lock::lacks(&entry.name, name)));
    }
    let extra = installed.iter().filter(|old| {
        !names.contains(&old.meta.name) && !matches!(old.origin, Origin::OldGem { .. })
    });
    let request = Request {
        remove: extra.map(|record| record.meta.name.clone()).collect(),
        uses: locked.iter().map(|entry| (entry.name.clone(), entry.uses.clone())).collect(),
        follow: Follow::Nothing,
        ..Request::of(found.into_iter().flatten().collect())
    };
    change::apply(
        state,
        request,
        ChangeOptions { command: "sync", environments: EnvironmentSource::Lock(&pins), ..options },
    )
}

/// Each package's releases for this version of Python or, failing that, for the nearest version.
fn pins(context: &Context, content: &LockFile) -> Result<HashMap<PackageName, Pins>> {
    let mut all = HashMap::new();
    for entry in content.package.iter().filter(|entry| !entry.environment.is_empty()) {
        let here = context.host()?.minor_version();
        let distance = |one: &&LockedEnvironment| {
            one.python
                .rsplit('.')
                .next()
                .and_then(|minor| minor.parse().ok())
                .map_or(u32::MAX, |minor| here.abs_diff(minor))
        };
        // Of those for one version, the one that leaves least to Python itself works in most places.
        let nearest = entry
            .environment
            .iter()
            .min_by_key(|one| (distance(one), Reverse(one.distributions.len())));
        all.extend(nearest.map(|one| {
            let releases =
                one.distributions.iter().filter_map(|name| content.pin(name)).cloned().collect();
            (entry.name.clone(), Pins { releases, unavailable: one.unavailable.clone() })
        }));
    }
    Ok(all)
}

/// Whether the installed package has the lock file's releases in this Python, and no others.
fn has_environment(
    state: &State,
    entry: &LockedPackage,
    pins: Option<&Pins>,
    options: ChangeOptions,
) -> bool {
    let State { context, installed, .. } = state;
    let Some(old) = installed.get(&entry.name) else { return false };
    let may_add = options.with_python_deps == Some(true);
    let own = old.environments.iter().find(|one| context.host().is_ok_and(|host| host.owns(one)));
    let releases = pins.map_or(&[][..], |pins| &pins.releases);
    let is_pinned = |Distribution { pin, .. }: &Distribution| match releases
        .iter()
        .find(|one| one.name == pin.name)
    {
        Some(one) => {
            one.requirement() == pin.requirement()
                && pin.hashes.iter().all(|hash| one.hashes.contains(hash))
        }
        None => may_add || !pin.is_verifiable(),
    };
    own.map_or(releases.is_empty(), |own| own.distributions.iter().all(is_pinned))
        && (pins.is_none() || context.why_python_is_stale(old).is_none())
        && !(may_add && context.lacks_modules(old, installed).unwrap_or(true))
}

/// The installed package that has an entry's content.
fn same_content<'a>(installed: &'a Installed, entry: &LockedPackage) -> Option<&'a Record> {
    let old = installed.get(&entry.name)?;
    (old.meta.checksum.eq_ignore_ascii_case(&entry.hash) && old.meta.version == entry.version)
        .then_some(old)
}

fn is_met(State { context, installed, .. }: &State, entry: &LockedPackage) -> bool {
    // A lock file may have flags for a toolset that make once built, and that needs no build.
    let needs_none = |old: &Record| old.builder == "script" && entry.build.binary.is_none();
    let old = same_content(installed, entry);
    let old = old.filter(|old| needs_none(old) || old.flags.matches(&entry.build));
    old.is_some_and(|old| installed.is_usable(old, context.grass.as_ref()))
}

fn wanted(state: &State, entry: &LockedPackage, is_done: bool) -> Result<Wanted> {
    let keep = Wanted::new(&entry.name, Vec::new(), Keep::AsLastResort);
    let fetch = || match entry.source {
        // pip might have to build such a package before its hash can be checked.
        Origin::Pip { .. } if state.context.mode.dry_run => {
            let meta = Metadata::named(entry.name.clone(), entry.version.clone());
            Ok(FetchedPackage::new(
                Package::without_files(meta, Vec::new()),
                entry.source.clone(),
                None,
            ))
        }
        _ => reinstall::from_origin(state, &entry.source, &entry.name, &entry.hash),
    };
    let old = same_content(&state.installed, entry);
    let wanted = match ((!is_done).then(fetch), old) {
        (None, _) => keep,
        (Some(Ok(found)), _) if found.package.meta.version != entry.version => {
            bail!(SyncError::WrongVersion(entry.version.clone(), found.package.meta.to_string()))
        }
        (Some(Ok(found)), _) => Wanted::exactly(found),
        // The source is gone, and this prefix has the package in a damaged or stale state.
        (Some(Err(error)), Some(old)) => {
            reinstall::from_anywhere(state, old).unwrap_or_else(|_| {
                let title = format!("cannot repair {}, so it stays as it is", old.meta);
                state.context.reporter.warn(&error.context(title).to_string());
                keep
            })
        }
        (Some(Err(error)), None) => return Err(error),
    };
    Ok(Wanted {
        requested: Some(entry.requested),
        pinned: Some(entry.pinned),
        flags: Some(entry.build.clone()),
        allows_unmet_needs: entry.unmet_needs,
        ..wanted
    })
}

/// gem has only its own bundled packages, so they replace those of an earlier release. They are
/// built on each other, so all of them move unless the earlier ones are all installed.
fn update_bundled(state: &State, locked: &mut [LockedPackage]) -> Result<()> {
    let is_earlier = |entry: &&mut LockedPackage| {
        entry.source == Origin::Bundled && earlier_bundles::has(&entry.name, &entry.hash)
    };
    let earlier: Vec<&mut LockedPackage> = locked.iter_mut().filter(is_earlier).collect();
    if earlier.iter().all(|entry| is_met(state, entry)) {
        return Ok(());
    }
    for entry in earlier {
        let meta = state
            .sources
            .fetch_origin(&Origin::Bundled, entry.name.as_str(), u64::MAX)?
            .package
            .meta;
        state.context.reporter.warn(&format!(
            "the lock file has the {} of an earlier gem; taking this gem's {meta}",
            entry.name
        ));
        (entry.version, entry.hash) = (meta.version, meta.checksum);
    }
    Ok(())
}
