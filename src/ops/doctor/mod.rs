//! `doctor`: finds what is wrong with a prefix, and repairs what it can.

mod examine;

use examine::examine;
use serde::Serialize;

use super::execute::{Manner, execute};
use super::install::{Request, install};
use super::planning::fitted;
use super::{Context, lock, rebuild};
use crate::error::Result;
use crate::package::{PackageName, PrefixPath, Record};
use crate::plan::{Plan, Step};
use crate::source::{Choice, Sources};
use crate::store::history::Entry;
use crate::store::{Change, Kept};

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Trouble {
    Database,
    Missing,
    Changed,
    Stray,
    Depends,
    Stale,
    Python,
    Hidden,
    View,
    Interface,
}

#[derive(Clone, Serialize)]
pub struct Finding {
    pub kind: Trouble,
    pub package: Option<PackageName>,
    /// The file, or the needed package.
    pub subject: Option<String>,
    pub message: String,
    /// Otherwise it is only worth knowing.
    pub is_fault: bool,
}

impl Finding {
    fn new(kind: Trouble, package: Option<&PackageName>, message: String) -> Self {
        Self { kind, package: package.cloned(), subject: None, message, is_fault: true }
    }
}

#[derive(Default, Serialize)]
pub struct Diagnosis {
    pub healthy: bool,
    pub findings: Vec<Finding>,
    pub fixed: Vec<Finding>,
    pub kept: Vec<Kept>,
}

pub fn doctor(context: &Context<'_>, fix: bool) -> Result<Diagnosis> {
    let fix = fix && !context.mode.dry_run;
    let mut diagnosis = Diagnosis::default();
    if let Some(damage) = context.with_store(|store| store.damage())? {
        let finding = Finding::new(Trouble::Database, None, damage.to_string());
        if !fix {
            return Ok(Diagnosis { findings: vec![finding], ..diagnosis });
        }
        context.with_store(|store| store.recover())?;
        diagnosis.fixed.push(finding);
    }
    diagnosis.findings = examine(context, !context.mode.dry_run)?;
    if fix && !diagnosis.findings.is_empty() {
        diagnosis.kept = repair(context, &diagnosis.findings)?;
        // The repair has just recorded what each tool answers.
        let before = std::mem::replace(&mut diagnosis.findings, examine(context, false)?);
        let left: std::collections::HashSet<&String> =
            diagnosis.findings.iter().map(|finding| &finding.message).collect();
        diagnosis
            .fixed
            .extend(before.into_iter().filter(|finding| !left.contains(&finding.message)));
    }
    diagnosis.healthy = diagnosis.findings.iter().all(|finding| !finding.is_fault);
    Ok(diagnosis)
}

/// What cannot be repaired is a warning, and holds up nothing else.
fn repair(context: &Context<'_>, findings: &[Finding]) -> Result<Vec<Kept>> {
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
        let discarding =
            subjects(Trouble::Stray).filter_map(|path| PrefixPath::try_from(path).ok()).collect();
        context.with_store(|store| {
            store.apply(&Change {
                discarding,
                entry: Entry::Command("doctor"),
                ..Change::default()
            })
        })?;
    }
    let installed = context.installed()?;
    let is_absent = |name: &String| {
        !name.eq_ignore_ascii_case("GRASS") && installed.iter().all(|r| !r.facts.name.is(name))
    };
    let specs: Vec<String> = subjects(Trouble::Depends).filter(is_absent).collect();
    if !specs.is_empty() {
        let request = Request {
            specs,
            manner: Manner { keep_going: true, ..Manner::default() },
            as_dependencies: true,
            ..Request::default()
        };
        match install(context, &request) {
            Ok(outcome) => {
                outcome.failed.iter().for_each(|failed| warn(&failed.name, &failed.error))
            }
            Err(error) => warn(&"the dependencies", &error.with_hint()),
        }
    }
    let (installed, sources) = (context.installed()?, context.sources(&Choice::default())?);
    let mut plan = Plan { repairs: true, ..Plan::default() };
    for record in &installed {
        let needs_files = |finding: &Finding| match finding.kind {
            Trouble::Missing | Trouble::Changed | Trouble::Stale => true,
            Trouble::Hidden => finding.subject.is_none(),
            _ => false,
        };
        if findings.iter().any(|finding| {
            finding.package.as_ref() == Some(&record.facts.name) && needs_files(finding)
        }) {
            match reinstall(context, &sources, record) {
                Ok(step) => plan.steps.push(step),
                Err(error) => warn(&record.facts.name, &error.with_hint()),
            }
        }
    }
    plan.sort();
    let outcome = execute(
        context,
        plan,
        &installed,
        Manner { keep_going: true, no_hooks: true, afresh: false, command: "doctor" },
    )?;
    outcome.failed.iter().for_each(|failed| warn(&failed.name, &failed.error));
    context.views().drop_empty_menu_cache()?;
    let restored = context.with_store(|store| store.restore(true));
    restored.err().inspect(|error| warn(&"the views", &error.with_hint()));
    Ok(outcome.kept)
}

/// The very same package: from the cache, else from the prefix, else from where it came.
fn reinstall(context: &Context<'_>, sources: &Sources<'_>, record: &Record) -> Result<Step> {
    let Record { facts, origin, flags, .. } = record;
    let cached =
        sources.kept(&facts.checksum).and_then(|obtained| fitted(context, obtained, flags).ok());
    let mut obtained = match cached {
        Some(obtained) if !context.is_stale(record) => obtained,
        _ => match rebuild::step(context, sources, record, flags) {
            Ok(step)
                if context.is_stale(record)
                    || step.obtained.package.kind.builder() == record.builder =>
            {
                return Ok(step);
            }
            _ => lock::exactly(context, sources, origin, &facts.name, &facts.checksum, flags)?,
        },
    };
    (obtained.origin, obtained.package.facts) = (origin.clone(), facts.clone());
    Ok(Step { requested: record.requested, ..Step::new(obtained, flags, Some(record), None) })
}
