//! `install`: obtain, plan, build, apply.

use semver::Version;
use serde::Serialize;

use super::Context;
use super::staging::Staging;
use crate::build::Flags;
use crate::error::{Error, Result};
use crate::package::{PackageName, Tool};
use crate::plan::check::reasons;
use crate::plan::install::{Plan, Step};
use crate::store::{Change, Incoming, Kept, Record};

pub struct Request<'a> {
    pub specs: &'a [String],
    pub flags: &'a Flags,
    pub hooks: bool,
}

#[derive(Default, Serialize)]
pub struct Outcome {
    pub installed: Vec<Installed>,
    pub unchanged: Vec<Unchanged>,
    pub kept: Vec<Kept>,
}

#[derive(Serialize)]
pub struct Installed {
    pub name: PackageName,
    pub version: Version,
    pub replaces: Option<Version>,
    pub needed_by: Option<PackageName>,
    pub commands: Vec<String>,
    /// Its labels under Xtns.
    pub menus: Vec<String>,
    /// Its tools that GRASS's own hide.
    #[serde(skip)]
    pub hidden: Vec<Tool>,
}

#[derive(Serialize)]
pub struct Unchanged {
    pub name: PackageName,
    pub version: Version,
}

pub fn install(context: &Context<'_>, request: &Request<'_>) -> Result<Outcome> {
    let installed = context.installed()?;
    let requests = request.specs.iter().map(|spec| context.obtain("install", spec, request.flags));
    let plan = context.plan(&installed, requests.collect::<Result<_>>()?, context.mode.force)?;
    let unchanged = plan
        .unchanged
        .iter()
        .map(|f| Unchanged { name: f.name.clone(), version: f.version.clone() });
    let mut outcome = Outcome { unchanged: unchanged.collect(), ..Outcome::default() };
    if !plan.steps.is_empty() {
        carry_out(context, request, &plan, &installed, &mut outcome)
            .map_err(|error| error.within(failure(&plan)))?;
    }
    let now_wanted = installed.iter().filter(|record| {
        !context.mode.dry_run
            && !record.requested
            && plan.unchanged.iter().any(|f| f.name == record.facts.name)
    });
    let now_wanted: Vec<&PackageName> = now_wanted.map(|record| &record.facts.name).collect();
    context.with_store(|store| store.mark_requested(&now_wanted))?;
    Ok(outcome)
}

fn failure(plan: &Plan) -> String {
    let asked: Vec<String> = plan
        .steps
        .iter()
        .filter(|step| step.needed_by.is_none())
        .map(|step| step.facts().to_string())
        .collect();
    match asked.len() {
        1..=3 => format!("cannot install {}", asked.join(", ")),
        count => format!("cannot install {count} packages"),
    }
}

fn carry_out(
    context: &Context<'_>,
    request: &Request<'_>,
    plan: &Plan,
    installed: &[Record],
    outcome: &mut Outcome,
) -> Result<()> {
    for overridden in check(context, plan, installed)? {
        context.reporter.warn(&format!("{overridden}; going on because of --force"));
    }
    let staging = Staging::new(context, plan, installed, request.flags)?;
    staging.check_machine(&plan.steps)?;
    if context.mode.dry_run {
        outcome.installed = plan.steps.iter().map(|step| summary(context, step, None)).collect();
        return Ok(());
    }
    context.with_store(|store| store.check_writable())?;
    let build = |step: &Step| -> Result<Incoming> {
        let staged = staging.build(step).map_err(|error| {
            match plan.steps.iter().filter(|s| s.requested).count() {
                1 if step.requested => error,
                _ => error.within(format!("{} did not build", step.facts())),
            }
        })?;
        staged.undescribed.iter().for_each(|why| context.reporter.warn(why));
        Ok(staged.incoming)
    };
    let change = Change {
        uninstall: Vec::new(),
        install: plan.steps.iter().map(build).collect::<Result<_>>()?,
        recheck: &|installed| check(context, plan, installed).map(drop),
        force: context.mode.force,
        hooks: request.hooks,
        verbose: context.mode.verbose,
    };
    outcome.kept = context.with_store(|store| store.apply(&change))?;
    let done = plan.steps.iter().zip(&change.install);
    outcome.installed =
        done.map(|(step, incoming)| summary(context, step, Some(&incoming.record))).collect();
    Ok(())
}

/// Fails with all that stands against the plan, or gives what `--force` overrode.
fn check(context: &Context<'_>, plan: &Plan, installed: &[Record]) -> Result<Vec<String>> {
    let proposal = plan.proposal(installed, context.grass_version());
    let (unmet, clashes) = (reasons(proposal.unmet()), reasons(proposal.clashes()));
    let error = Error::new("the plan does not hold:");
    if context.mode.force || unmet.is_empty() {
        error.hint("uninstall the other package first").unless_empty(clashes)?;
        return Ok(unmet);
    }
    Err(error
        .because_all([unmet, clashes].concat())
        .hint("name what is needed on the same command line; --force installs regardless"))
}

fn summary(context: &Context<'_>, step: &Step, record: Option<&Record>) -> Installed {
    let tools = record.map_or(&[][..], |record| &record.tools);
    Installed {
        name: step.facts().name.clone(),
        version: step.facts().version.clone(),
        replaces: step.replaces.clone(),
        needed_by: step.needed_by.clone(),
        commands: match record {
            Some(_) => tools.iter().map(|tool| tool.name.clone()).collect(),
            None => step.obtained.package.tools.clone(),
        },
        menus: record.map(|record| context.views().menu_labels(record)).unwrap_or_default(),
        hidden: tools.iter().filter(|tool| tool.alias.is_some()).cloned().collect(),
    }
}
