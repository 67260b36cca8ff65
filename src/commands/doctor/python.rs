//! Examines the addons' Python modules, and moves those that all scripts of a prefix share.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use super::finding::{Finding, FindingKind};
use crate::catalog::SourceOptions;
use crate::commands::change::{self, ChangeOptions};
use crate::commands::context::{Context, State};
use crate::commands::python::{self, EnvironmentSource};
use crate::commands::reinstall;
use crate::error::{ErrorContext, Result};
use crate::package::python::Environment;
use crate::package::{PackageName, Record};
use crate::python::legacy;
use crate::resolve::{Follow, Request};
use crate::store::distributions::{self, Unpacked};

pub fn examine(context: &Context, records: &[Record]) -> Result<Vec<Finding>> {
    let (mut findings, mut damage) = (Vec::new(), HashMap::new());
    for record in records.iter().filter(|one| !one.meta.python.is_empty() || legacy::is_shared(one))
    {
        let (name, checker) = (&record.meta.name, context.checker(Some(records))?);
        let count = findings.len();
        for folder in distributions::used_by(record).unique() {
            if let Some((kind, path)) =
                damage.entry(folder).or_insert_with(|| damaged_file(context, folder))
            {
                let what = if *kind == FindingKind::Missing { "is missing" } else { "was changed" };
                findings.push(
                    Finding::new(*kind, Some(name), format!("{path}, of {name}, {what}"))
                        .about(path),
                );
            }
        }
        let finding = |kind, message| Finding::new(kind, Some(name), message);
        findings.extend(
            legacy::fault(record, checker.host)
                .map(|harm| finding(FindingKind::Python, harm).about(name)),
        );
        let mut missing = checker.missing(&record.meta.python, &record.environments);
        if let Some(why) = context.why_python_is_stale(record) {
            findings.push(finding(FindingKind::Stale, format!("{why}; `gem rebuild` mends that")));
            missing.take_fetched();
        }
        if findings.len() == count && !context.mode.dry_run {
            let own = checker
                .host
                .environment(&record.environments)
                .into_iter()
                .flat_map(Environment::folders);
            let folders = own
                .map(|folder| context.prefix.join(distributions::IN_USE).join(folder))
                .collect_vec();
            let failures = context.failing_imports(&record.meta, &record.environments, &folders)?;
            findings.extend(failures.into_iter().map(|text| finding(FindingKind::Python, text)));
        }
        let command = python::fetch_command(context, name);
        findings.extend(missing.warning(name, &command).map(|text| Finding {
            is_fault: missing.is_fault(),
            ..finding(FindingKind::Python, text)
        }));
        let note = |text| Finding { is_fault: false, ..finding(FindingKind::Python, text) };
        findings.extend(missing.note(name, &command).map(note));
    }
    Ok(findings)
}

fn damaged_file(context: &Context, folder: &str) -> Option<(FindingKind, String)> {
    let folder = format!("{}/{folder}", distributions::IN_USE);
    let Some(unpacked) = Unpacked::read(context.prefix.join(&folder)) else {
        return Some((FindingKind::Missing, folder));
    };
    let path = format!("{folder}/{}", unpacked.damaged_file()?);
    Some((
        if context.prefix.join(&path).exists() {
            FindingKind::Changed
        } else {
            FindingKind::Missing
        },
        path,
    ))
}

/// Removes the `python-NAME` packages that do harm and those that are built on them, and gives
/// their users environments of their own, in one change.
pub fn move_shared_packages(context: &Context) -> Result<()> {
    let state @ State { installed, .. } = &context.state(&SourceOptions::default())?;
    let (shared, addons): (Vec<&Record>, Vec<&Record>) =
        installed.iter().partition(|one| legacy::is_shared(one));
    let is_harmful =
        |one: &&&Record| context.host().is_ok_and(|host| legacy::fault(one, host).is_some());
    let mut leaving: HashSet<&PackageName> =
        shared.iter().filter(is_harmful).map(|one| &one.meta.name).collect();
    let uses = |record: &Record, names: &HashSet<&PackageName>| {
        record.meta.depends.iter().any(|need| names.contains(&need.name))
            || shared
                .iter()
                .any(|one| names.contains(&one.meta.name) && legacy::serves(one, &record.meta))
    };
    while let Some(next) =
        shared.iter().find(|one| !leaving.contains(&one.meta.name) && uses(one, &leaving))
    {
        leaving.insert(&next.meta.name);
    }
    if leaving.is_empty() {
        return Ok(());
    }
    let find = |one: &&Record| {
        reinstall::for_environment(state, one)
            .with_context(|| format!("cannot reinstall {}", one.meta.name))
    };
    let wanted = addons
        .iter()
        .filter(|one| !one.is_foreign() && uses(one, &leaving))
        .map(find)
        .try_collect()?;
    let remove = leaving.into_iter().cloned().sorted_by_key(ToString::to_string).collect();
    let environments = EnvironmentSource::SharedPackages;
    let options = ChangeOptions {
        command: "doctor",
        no_hooks: true,
        environments,
        ..ChangeOptions::default()
    };
    change::apply(
        state,
        Request { remove, follow: Follow::Nothing, ..Request::of(wanted) },
        options,
    )
    .map(drop)
}
