//! `uninstall`: removes exactly what the uninstall record lists.

use std::collections::HashSet;

use semver::Version;
use serde::Serialize;

use super::Context;
use crate::error::{Error, Result};
use crate::package::{Origin, PackageName, PrefixPath, Record};
use crate::plan::check::{Proposal, reasons};
use crate::plan::uninstall::{orphans, plan};
use crate::store::history::Entry;
use crate::store::{Change, Kept};

#[derive(Serialize)]
pub struct Outcome {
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

pub fn uninstall(context: &Context<'_>, names: &[String], hooks: bool) -> Result<Outcome> {
    let installed = context.installed()?;
    let leaving = plan(&installed, names)?;
    if let Some(record) =
        leaving.iter().find(|record| matches!(record.origin, Origin::OldGem { .. }))
    {
        return Err(Error::new(format!("cannot uninstall {}", record.facts.name))
            .because(format!("it was installed by {}, which gem only reads", record.origin))
            .hint("installing a package of that name takes its place"));
    }
    let names: Vec<PackageName> = leaving.iter().map(|record| record.facts.name.clone()).collect();
    let kept = remove(context, &installed, &names, hooks).map_err(|error| {
        let names: Vec<&str> = names.iter().map(PackageName::as_str).collect();
        let what =
            if names.len() > 3 { format!("{} packages", names.len()) } else { names.join(", ") };
        error.within(format!("cannot uninstall {what}"))
    })?;
    let kept_paths: HashSet<&PrefixPath> = kept.iter().map(|kept| &kept.path).collect();
    let removed = leaving.iter().map(|record| Removed {
        name: record.facts.name.clone(),
        version: record.facts.version.clone(),
        files: record.files.keys().filter(|path| !kept_paths.contains(path)).cloned().collect(),
    });
    let removed = removed.collect();
    let names: HashSet<PackageName> = names.into_iter().collect();
    let rest: Vec<Record> =
        installed.iter().filter(|r| !names.contains(&r.facts.name)).cloned().collect();
    Ok(Outcome {
        removed,
        kept,
        unneeded: orphans(&rest).iter().map(|r| r.facts.name.clone()).collect(),
    })
}

/// Removes the dependencies that nothing needs any more.
pub fn autoremove(context: &Context<'_>, hooks: bool) -> Result<Outcome> {
    let names: Vec<String> =
        orphans(&context.installed()?).iter().map(|r| r.facts.name.to_string()).collect();
    uninstall(context, &names, hooks)
}

fn remove(
    context: &Context<'_>,
    installed: &[Record],
    names: &[PackageName],
    hooks: bool,
) -> Result<Vec<Kept>> {
    let broken =
        |installed: &[Record]| reasons(Proposal::new(installed, Vec::new(), names, None).broken());
    let check = |installed: &[Record]| match context.mode.force {
        true => Ok(()),
        false => Error::new("it is needed:")
            .hint("uninstall them together; --force uninstalls regardless")
            .unless_empty(broken(installed)),
    };
    check(installed)?;
    for reason in broken(installed) {
        context.reporter.warn(&format!("{reason}; going on because of --force"));
    }
    if context.mode.dry_run || names.is_empty() {
        return Ok(Vec::new());
    }
    let change = Change {
        uninstall: names.to_vec(),
        entry: Entry::Command("uninstall"),
        recheck: &check,
        force: context.mode.force,
        hooks,
        verbose: context.mode.verbose,
        ..Change::default()
    };
    Ok(context.with_store(|store| store.apply(&change))?.kept)
}
