//! `lock`: writes the exact installed set to a file, and says what `sync` could not reproduce.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::context::Context;
use crate::catalog::{SourceOptions, Sources, earlier_bundles};
use crate::error::{Result, bail};
use crate::fetch::spec;
use crate::package::python::{Distribution, Environment, LockedEnvironment, Pin};
use crate::package::{Dependency, LockFile, LockedPackage, Origin, PackageName, Record};
use crate::store::Installed;
use crate::store::distributions::{self, Unpacked};
use crate::sys::{disk, parallel};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{0} exists and is not a lock file")]
#[diagnostic(help("--force overwrites it"))]
struct NotALockFile(PathBuf);

pub fn lock(context: &Context, file: &Path) -> Result<Vec<LockedPackage>> {
    let is_other = |text: String| !text.trim().is_empty() && !text.contains("format = ");
    if !context.mode.force && file.exists() && disk::read_text(file).map_or(true, is_other) {
        bail!(NotALockFile(file.to_owned()));
    }
    let (ours, foreign): (Vec<Record>, Vec<Record>) =
        context.installed()?.into_records().into_iter().partition(|record| !record.is_foreign());
    for Record { meta, .. } in foreign {
        context.reporter.warn(&format!(
            "{} is left out, because its source is unknown: install it with gem",
            meta.name
        ));
    }
    let locked = Installed::new(&context.prefix, ours);
    let content = LockFile::new(
        file,
        locked.iter().map(|record| entry(context, &locked, record)).collect(),
        pins(context, &locked),
    )?;
    if !context.mode.dry_run {
        content.write(file)?;
    }
    // This comes last, because the lock file may lie in a package's folder and so change its hash.
    let sources = context.sources(&SourceOptions::default())?;
    let problems =
        parallel::map(&locked, parallel::cores().max(4), |record| why_not_synced(&sources, record));
    for (record, problem) in
        locked.iter().zip(problems).filter_map(|(record, problem)| Some((record, problem?)))
    {
        context.reporter.warn(&format!(
            "`gem sync` cannot install {} elsewhere: {}\n  {}",
            record.meta.name,
            problem.replace('\n', "\n  "),
            remedy(&record.origin)
        ));
    }
    Ok(content.package)
}

fn entry(context: &Context, locked: &Installed, record: &Record) -> LockedPackage {
    let (uses, declared): (Vec<&Dependency>, Vec<_>) =
        record.meta.depends.iter().partition(|need| need.inferred);
    // With no GRASS at hand, a need of GRASS cannot be judged.
    let is_unmet = |need: &&Dependency| {
        !locked.meets(need, context.grass.as_ref())
            && (context.grass.is_some() || !need.name.is_grass())
    };
    let unmet: Vec<String> =
        declared.into_iter().filter(is_unmet).map(ToString::to_string).collect();
    if !unmet.is_empty() {
        let (name, unmet) = (&record.meta.name, unmet.join(" and "));
        context.reporter.warn(&format!(
            "{name} needs {unmet}, which the lock file lacks; `gem sync` installs it regardless"
        ));
    }
    for need in uses.iter().filter(|need| locked.get(&need.name).is_none()) {
        context.reporter.warn(&lacks(&record.meta.name, &need.name));
    }
    LockedPackage {
        name: record.meta.name.clone(),
        version: record.meta.version.clone(),
        hash: record.meta.checksum.clone(),
        requested: record.requested,
        pinned: record.pinned,
        uses: uses.into_iter().map(|need| need.name.clone()).collect(),
        unmet_needs: !unmet.is_empty(),
        source: record.origin.clone(),
        build: record.flags.clone(),
        environment: record
            .environments
            .iter()
            .map(|one| environment(context, &record.meta.name, one))
            .collect(),
    }
}

fn environment(
    context: &Context,
    name: &PackageName,
    environment: &Environment,
) -> LockedEnvironment {
    let (pinned, unpinned): (Vec<&Pin>, Vec<&Pin>) =
        environment.distributions.iter().map(|one| &one.pin).partition(|pin| pin.is_verifiable());
    if !unpinned.is_empty() {
        context.reporter.warn(&format!("the lock file lacks {}, which {name} needs, because no hash is known\n  `gem rebuild {name} --with-python-deps --force` and `gem lock` add that", unpinned.iter().join(", ")));
    }
    LockedEnvironment {
        python: environment.python.clone(),
        distributions: pinned.into_iter().map(Pin::requirement).collect(),
        unavailable: environment.unavailable.keys().cloned().collect(),
    }
}

/// Each release that an environment has, with the hashes of its wheels for other Pythons too.
fn pins(context: &Context, locked: &Installed) -> Vec<Pin> {
    let mut pins = BTreeMap::<String, Pin>::new();
    let all =
        locked.iter().flat_map(|record| &record.environments).flat_map(|one| &one.distributions);
    for Distribution { pin, folder, .. } in
        all.filter(|one| one.pin.is_verifiable()).unique_by(|one| &one.folder)
    {
        let unpacked = Unpacked::read(context.prefix.join(distributions::IN_USE).join(folder));
        let known = pins.entry(pin.requirement()).or_insert_with(|| pin.clone());
        known.from_source |= pin.from_source;
        known.hashes.extend(unpacked.map_or(pin.hashes.clone(), |one| one.manifest.pin.hashes));
        known.hashes = std::mem::take(&mut known.hashes).into_iter().sorted().dedup().collect();
    }
    pins.into_values().collect()
}

/// Gets a package as `sync` would, if its source can change. A commit and a registry's archive
/// cannot, so for those it only checks that a source on this machine still exists.
fn why_not_synced(sources: &Sources, Record { meta, origin, .. }: &Record) -> Option<String> {
    let local_file = match origin {
        Origin::Git { url, .. } => spec::file_url_path(url)?,
        Origin::Registry { url, file, .. } if !url.contains("://") => Path::new(url).join(file),
        Origin::Registry { .. } | Origin::Pip { .. } => return None,
        Origin::Bundled if earlier_bundles::has(&meta.name, &meta.checksum) => return None,
        _ => {
            return sources
                .fetch_exactly(origin, &meta.name, &meta.checksum)
                .err()
                .map(|error| error.to_string());
        }
    };
    (!local_file.exists()).then(|| format!("{} no longer exists", local_file.display()))
}

pub(super) fn lacks(caller: &PackageName, called: &PackageName) -> String {
    format!(
        "{caller} calls {called}, which the lock file lacks\n  `gem install {called} --force` and `gem lock` add it"
    )
}

fn remedy(origin: &Origin) -> &'static str {
    match origin {
        Origin::Url { .. } => {
            "gem stores a URL without its query and password, which may be secrets. If the server \
             needs them, download the file, install that with --force, and lock again."
        }
        _ => "Install it with --force from a source that will stay as it is, and lock again.",
    }
}
