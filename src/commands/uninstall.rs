//! `uninstall`: removes exactly what the uninstall record lists.

use std::collections::HashSet;

use itertools::Itertools;
use semver::Version;
use serde::Serialize;

use super::context::{Context, Mode};
use crate::error::{ErrorContext, Result, bail};
use crate::package::{Origin, PackageName, PrefixPath, Record};
use crate::resolve::{Check, Plan, order};
use crate::store::{Change, HistoryAction, Installed, Kept};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("cannot uninstall {0}\nit was installed by {1}, which gem only reads")]
#[diagnostic(help("installing a package of that name takes its place"))]
struct ReadOnly(PackageName, Origin);

#[derive(Serialize)]
pub struct Uninstalled {
    pub removed: Vec<Removed>,
    pub kept: Vec<Kept>,
    /// Dependencies that stay, and that nothing needs any more.
    pub unneeded: Vec<PackageName>,
}

#[derive(Serialize)]
pub struct Removed {
    pub name: PackageName,
    pub version: Version,
    pub files: Vec<PrefixPath>,
}

pub fn uninstall(context: &Context, names: &[String], hooks: bool) -> Result<Uninstalled> {
    let installed = context.installed()?;
    remove(context, &installed, installed.require_all(names)?, hooks)
}

/// Removes the dependencies that nothing needs any more.
pub fn autoremove(context: &Context, hooks: bool) -> Result<Uninstalled> {
    let installed = context.installed()?;
    remove(context, &installed, order::unneeded(&installed.iter().collect::<Vec<_>>()), hooks)
}

fn remove(
    context: &Context,
    installed: &Installed,
    leaving: Vec<&Record>,
    hooks: bool,
) -> Result<Uninstalled> {
    if let Some(Record { meta, origin, .. }) =
        leaving.iter().find(|one| matches!(one.origin, Origin::OldGem { .. }))
    {
        bail!(ReadOnly(meta.name.clone(), origin.clone()));
    }
    let leaving = order::dependants_first(leaving);
    let plan = Plan::removing(leaving.iter().map(|record| record.meta.name.clone()).collect());
    let what = match plan.remove.len() {
        0..=3 => plan.remove.iter().join(", "),
        count => format!("{count} packages"),
    };
    let kept = commit(context, installed, &plan, hooks)
        .with_context(|| format!("cannot uninstall {what}"))?;
    let kept_paths: HashSet<&PrefixPath> = kept.iter().map(|kept| &kept.path).collect();
    let removed = |record: &&Record| Removed {
        name: record.meta.name.clone(),
        version: record.meta.version.clone(),
        files: record.files.keys().filter(|path| !kept_paths.contains(path)).cloned().collect(),
    };
    let gone: HashSet<&PackageName> = plan.remove.iter().collect();
    let rest: Vec<&Record> =
        installed.iter().filter(|one| !gone.contains(&one.meta.name)).collect();
    let unneeded = order::unneeded(&rest).iter().map(|one| one.meta.name.clone()).collect();
    Ok(Uninstalled { removed: leaving.iter().map(removed).collect(), kept, unneeded })
}

fn commit(context: &Context, installed: &Installed, plan: &Plan, hooks: bool) -> Result<Vec<Kept>> {
    let Mode { force, verbose, dry_run, .. } = context.mode;
    let check = |installed: &Installed| Check::new(plan, installed, None).run(force);
    check(installed)?.iter().for_each(|warning| context.reporter.warn(warning));
    if dry_run || plan.changes_nothing() {
        return Ok(Vec::new());
    }
    let (uninstall, entry) = (plan.remove.clone(), HistoryAction::Command("uninstall"));
    let recheck = &|installed: &Installed| check(installed).map(drop);
    let change = Change {
        uninstall,
        entry,
        recheck: Some(recheck),
        force,
        hooks,
        verbose,
        ..Change::default()
    };
    Ok(context.store().apply(&change)?.kept)
}
