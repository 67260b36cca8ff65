//! `lock` and `sync`: write the exact installed set to a file, and make a prefix equal to one.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use semver::Version;
use serde::{Deserialize, Serialize};

use super::Context;
use super::execute::{Manner, Outcome, execute};
use super::planning::{fitted, sound};
use crate::error::{Doing, Error, Result};
use crate::host::python::Python;
use crate::package::{Dependency, Flags, Origin, PackageName, Record};
use crate::plan::{Plan, Step};
use crate::source::pip::Pip;
use crate::source::{Choice, Obtained, Selection, Sources, earlier_bundles};
use crate::{disk, parallel, settings_file};

const FORMAT: u32 = 1;
const HEADING: &str = "# Written by `gem lock`. `gem sync` makes a prefix equal to it.\n";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: u32,
    #[serde(default)]
    package: Vec<Locked>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Locked {
    name: PackageName,
    #[serde(deserialize_with = "crate::package::version::deserialize")]
    version: Version,
    /// Of the names and contents of the package's files.
    hash: String,
    requested: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pinned: bool,
    /// The needs that gem found in its scripts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    uses: Vec<PackageName>,
    source: Origin,
    #[serde(default, skip_serializing_if = "Flags::is_empty")]
    build: Flags,
}

impl Locked {
    fn is_met_by(&self, old: &Record, context: &Context<'_>) -> bool {
        old.facts.checksum.eq_ignore_ascii_case(&self.hash)
            && old.facts.version == self.version
            && old.flags == self.build
            && !context.is_stale(old)
            && old.is_whole(&context.prefix)
    }
}

/// The folder that paths in the file start from, so that it can move with its packages.
fn base(file: &Path) -> Result<PathBuf> {
    let full = std::path::absolute(file).doing("use", file)?;
    let folder = full.parent().unwrap_or(&full);
    Ok(folder.canonicalize().unwrap_or_else(|_| folder.to_owned()))
}

fn with_path(mut origin: Origin, change: impl Fn(&Path) -> PathBuf) -> Origin {
    if let Origin::Folder { path, .. } | Origin::Archive { path } = &mut origin {
        *path = change(Path::new(path)).to_string_lossy().into_owned();
    }
    origin
}

pub fn lock(context: &Context<'_>, file: &Path) -> Result<Vec<Locked>> {
    let base = base(file)?;
    let is_other = |text: String| !text.trim().is_empty() && !text.contains("format = ");
    if !context.mode.force && file.exists() && disk::read_text(file).map_or(true, is_other) {
        return Err(Error::new(format!("{} exists and is not a lock file", file.display()))
            .hint("--force overwrites it"));
    }
    let mut package = Vec::new();
    for Record { facts, origin, requested, pinned, flags, .. } in context.installed()? {
        if matches!(origin, Origin::GExtension | Origin::OldGem { .. }) {
            context.reporter.warn(&format!(
                "{} is left out, because its source is unknown: install it with gem",
                facts.name
            ));
            continue;
        }
        package.push(Locked {
            uses: facts
                .depends
                .into_iter()
                .filter(|need| need.inferred)
                .map(|need| need.name)
                .collect(),
            source: with_path(origin, |path| {
                path.strip_prefix(&base).map_or(path.to_owned(), |inner| Path::new(".").join(inner))
            }),
            name: facts.name,
            version: facts.version,
            hash: facts.checksum,
            requested,
            pinned,
            build: flags,
        });
    }
    let content = File { format: FORMAT, package };
    let text = toml::to_string(&content).map_err(|cause| Error::new(cause.to_string()))?;
    if !context.mode.dry_run {
        disk::publish(file, format!("{HEADING}{text}").as_bytes())?;
    }
    Ok(content.package)
}

pub fn sync(context: &Context<'_>, file: &Path, manner: Manner) -> Result<Outcome> {
    let mut locked = settings_file::read::<File>(file, FORMAT)?.package;
    let installed = context.installed()?;
    update_bundled(context, &mut locked, &installed)?;
    let mut names = HashSet::new();
    if let Some(twice) = locked.iter().find(|entry| !names.insert(&entry.name)) {
        return Err(Error::new(format!("{} lists {} twice", file.display(), twice.name)));
    }
    let present: HashMap<&PackageName, &Record> =
        installed.iter().map(|r| (&r.facts.name, r)).collect();
    let mut plan = Plan { overrides_pins: true, ..Plan::default() };
    let mut wanted = Vec::new();
    for entry in &locked {
        match present.get(&entry.name).filter(|old| entry.is_met_by(old, context)) {
            Some(old) if (old.requested, old.pinned) == (entry.requested, entry.pinned) => {}
            Some(old) => plan.amending.push(Record {
                requested: entry.requested,
                pinned: entry.pinned,
                ..(*old).clone()
            }),
            None => wanted.push(entry),
        }
    }
    let extra = installed
        .iter()
        .filter(|r| !names.contains(&r.facts.name) && !matches!(r.origin, Origin::OldGem { .. }));
    plan.removing = extra.map(|record| record.facts.name.clone()).collect();
    if !wanted.is_empty() {
        let (sources, base) = (context.sources(&Choice::default())?, base(file)?);
        let found = parallel::map(&wanted, 8, |entry| {
            let source = with_path(entry.source.clone(), |path| base.join(path));
            exactly(context, &sources, &source, &entry.name, &entry.hash, &entry.build)
        });
        let mut faults = Vec::new();
        for (entry, found) in wanted.into_iter().zip(found) {
            match found {
                Ok(found) if found.package.facts.version == entry.version => {
                    plan.steps.push(step(entry, found, present.get(&entry.name).copied()))
                }
                Ok(found) => faults.push(format!(
                    "{}: the lock file says {}, and its hash is that of {}",
                    entry.name, entry.version, found.package.facts
                )),
                Err(error) => {
                    faults.push(format!("{} {}: {}", entry.name, entry.version, error.with_hint()))
                }
            }
        }
        Error::new(format!("cannot sync with {}", file.display())).unless_empty(faults)?;
        plan.sort();
        super::python::warn_unless_planned(context, &mut plan);
    }
    execute(context, plan, &installed, manner)
}

/// gem has only its own bundled packages, so they stand in for those of an earlier release. They
/// are built on each other, and so move together, unless the earlier ones are all installed.
fn update_bundled(
    context: &Context<'_>,
    locked: &mut [Locked],
    installed: &[Record],
) -> Result<()> {
    let is_earlier = |entry: &&mut Locked| {
        entry.source == Origin::Bundled && earlier_bundles::has(&entry.name, &entry.hash)
    };
    let earlier: Vec<&mut Locked> = locked.iter_mut().filter(is_earlier).collect();
    let is_installed =
        |entry: &&mut Locked| installed.iter().any(|old| entry.is_met_by(old, context));
    if earlier.iter().all(is_installed) {
        return Ok(());
    }
    let sources = context.offline_sources(&Choice::default())?;
    for entry in earlier {
        let facts = sources.again(&Origin::Bundled, entry.name.as_str())?.package.facts;
        context.reporter.warn(&format!(
            "the lock file has the {} of an earlier gem; taking this gem's {facts}",
            entry.name
        ));
        (entry.version, entry.hash) = (facts.version, facts.checksum);
    }
    Ok(())
}

fn step(entry: &Locked, mut obtained: Obtained, old: Option<&Record>) -> Step {
    obtained.package.facts.depends.extend(entry.uses.iter().cloned().map(Dependency::inferred));
    let flags = entry.build.for_kind(&obtained.package.kind);
    Step {
        requested: entry.requested,
        pinned: entry.pinned,
        flags,
        ..Step::new(obtained, &entry.build, old, None)
    }
}

/// The package from `source`, if its content still has this `hash`.
pub(super) fn exactly(
    context: &Context<'_>,
    sources: &Sources<'_>,
    source: &Origin,
    name: &PackageName,
    hash: &str,
    flags: &Flags,
) -> Result<Obtained> {
    let python = Python::of(context.host.as_ref());
    let obtained = match source {
        Origin::Pip { requirement } => {
            Pip { sources, python: &python, prefix: &context.prefix }.obtain(requirement)?
        }
        Origin::Folder { path, .. } => {
            let fits = |found: &Obtained| found.package.facts.checksum.eq_ignore_ascii_case(hash);
            let whole = || Obtained::in_working_folder(path.as_ref(), Selection::Everything);
            match sources.again(source, name.as_str()) {
                Ok(found) if fits(&found) => found,
                other => whole().ok().filter(fits).map_or(other, Ok)?,
            }
        }
        _ => sources.again(source, name.as_str())?,
    };
    let facts = &obtained.package.facts;
    if !facts.checksum.eq_ignore_ascii_case(hash) || facts.name != *name {
        return Err(Error::new(format!("the content at {source} differs from the recorded hash")));
    }
    sound(fitted(context, obtained, flags)?)
}
