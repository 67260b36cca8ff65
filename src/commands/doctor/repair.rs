//! Examines the prefix, and with `--fix` repairs it.

use std::collections::HashSet;

use serde::Serialize;

use super::examine::examine;
use super::finding::{Finding, FindingKind};
use super::python::move_shared_packages;
use crate::catalog::SourceOptions;
use crate::commands::change::{self, ChangeOptions};
use crate::commands::context::{Context, State};
use crate::commands::install::{self, InstallOptions};
use crate::commands::python::wants_pip;
use crate::commands::reinstall;
use crate::error::Result;
use crate::package::PrefixPath;
use crate::resolve::{Follow, Request};
use crate::store::{Change, HistoryAction, Kept};

#[derive(Default, Serialize)]
pub struct Diagnosis {
    pub healthy: bool,
    pub findings: Vec<Finding>,
    pub fixed: Vec<Finding>,
    pub kept: Vec<Kept>,
}

pub fn doctor(context: &Context, fix: bool) -> Result<Diagnosis> {
    let fix = fix && !context.mode.dry_run;
    let mut diagnosis = Diagnosis::default();
    if let Some(damage) = context.store().find_damage()? {
        let finding = Finding::new(FindingKind::Database, None, damage.to_string());
        if !fix {
            return Ok(Diagnosis { findings: vec![finding], ..diagnosis });
        }
        context.store().rebuild_database()?;
        diagnosis.fixed.push(finding);
    }
    diagnosis.findings = examine(context, !context.mode.dry_run)?;
    if fix && !diagnosis.findings.is_empty() {
        diagnosis.kept = repair(context, &diagnosis.findings)?;
        // The repair has just recorded what each tool answers.
        let before = std::mem::replace(&mut diagnosis.findings, examine(context, false)?);
        let left: HashSet<&Finding> = diagnosis.findings.iter().collect();
        diagnosis.fixed.extend(before.into_iter().filter(|finding| !left.contains(finding)));
    }
    diagnosis.healthy = diagnosis.findings.iter().all(|finding| !finding.is_fault);
    Ok(diagnosis)
}

/// What cannot be repaired gets a warning, and the rest is still repaired.
fn repair(context: &Context, findings: &[Finding]) -> Result<Vec<Kept>> {
    let warn = |what: &dyn std::fmt::Display, why: &str| {
        context.reporter.warn(&format!("cannot repair {what}: {why}"))
    };
    let subjects = |kind| {
        findings
            .iter()
            .filter(move |finding| finding.kind == kind)
            .filter_map(|f| f.subject.clone())
    };
    if context.mode.force {
        let discarding = subjects(FindingKind::Stray)
            .filter_map(|path| PrefixPath::try_from(path).ok())
            .collect();
        let entry = HistoryAction::Command("doctor");
        context.store().apply(&Change { discarding, entry, ..Change::default() })?;
    }

    if let Err(error) = move_shared_packages(context) {
        warn(&"the shared Python modules", &error.full_text());
    }
    let installed = context.installed()?;
    let is_absent =
        |name: &String| !name.eq_ignore_ascii_case("GRASS") && installed.find(name).is_none();
    let specs: Vec<String> = subjects(FindingKind::Depends).filter(is_absent).collect();
    let options = ChangeOptions { keep_going: true, ..ChangeOptions::default() };
    if !specs.is_empty() {
        let needed = InstallOptions { specs, change: options, ..InstallOptions::default() };
        match install::install(context, &InstallOptions { as_dependencies: true, ..needed }) {
            Ok(outcome) => outcome.failed.iter().for_each(|one| warn(&one.name, &one.error)),
            Err(error) => warn(&"the dependencies", &error.full_text()),
        }
    }

    let state @ State { installed, .. } = &context.state(&SourceOptions::default())?;
    let wants_pip = wants_pip(None)?;
    let needs_files = |finding: &&Finding| match finding.kind {
        FindingKind::Python => {
            wants_pip
                && finding
                    .package
                    .iter()
                    .filter_map(|name| installed.get(name))
                    .any(|record| context.lacks_modules(record, installed).unwrap_or(false))
        }
        FindingKind::Missing | FindingKind::Changed | FindingKind::Stale => true,
        FindingKind::Hidden => finding.subject.is_none(),
        _ => false,
    };
    let damaged: HashSet<_> =
        findings.iter().filter(needs_files).flat_map(|one| &one.package).collect();
    let wanted = installed
        .iter()
        .filter(|one| !one.is_foreign() && damaged.contains(&one.meta.name))
        .filter_map(|record| {
            let found = reinstall::from_anywhere(state, record);
            found.inspect_err(|error| warn(&record.meta.name, &error.full_text())).ok()
        });
    let request = Request { follow: Follow::Nothing, ..Request::of(wanted.collect()) };
    let options = ChangeOptions { command: "doctor", no_hooks: true, ..options };
    let outcome = change::apply(state, request, options)?;
    outcome.failed.iter().for_each(|one| warn(&one.name, &one.error));

    context.views().drop_empty_menu_cache()?;
    if let Err(error) = context.store().restore(true) {
        warn(&"the views", &error.full_text());
    }
    Ok(outcome.kept)
}
