//! `rebuild`: builds again, from the source kept in the prefix, what a GRASS upgrade made stale.

use super::Context;
use super::execute::{Manner, Outcome, execute};
use crate::build;
use crate::error::{Error, Result};
use crate::package::{Flags, Record};
use crate::plan::{Plan, Step, uninstall};
use crate::source::{Choice, Sources};

/// With no `names`, all that is stale.
pub fn rebuild(
    context: &Context<'_>,
    names: &[String],
    flags: &Flags,
    manner: Manner,
) -> Result<Outcome> {
    let installed = context.installed()?;
    let chosen = match names {
        [] => installed.iter().filter(|record| context.is_stale(record)).collect(),
        _ => uninstall::plan(&installed, names)?,
    };
    let sources = context.sources(&Choice::default())?;
    let mut plan = Plan::default();
    for record in chosen {
        let step = step(context, &sources, record, flags);
        plan.steps.push(
            step.map_err(|error| error.within(format!("cannot rebuild {}", record.facts.name)))?,
        );
    }
    plan.sort();
    execute(
        context,
        plan,
        &installed,
        Manner { afresh: !names.is_empty(), command: "rebuild", ..manner },
    )
}

pub(super) fn step(
    context: &Context<'_>,
    sources: &Sources<'_>,
    record: &Record,
    flags: &Flags,
) -> Result<Step> {
    let kept = build::kept_source(&record.facts.name);
    if !record.files.contains_key(kept.as_str()) {
        return Err(Error::new(
            "gem keeps the source only of what it built against GRASS's libraries",
        )
        .hint("`gem install --force` builds any package anew"));
    }
    let mut obtained = sources.local(&context.prefix.join(kept))?;
    if !obtained.package.choose_source() {
        return Err(Error::new("it came with binaries and no source")
            .hint("install a version for this GRASS"));
    }
    obtained.origin = record.origin.clone();
    obtained.package.facts = record.facts.clone();
    Ok(Step { requested: record.requested, ..Step::new(obtained, flags, Some(record), None) })
}
