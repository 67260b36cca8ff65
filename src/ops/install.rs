//! `install`: obtain, plan, execute.

use std::collections::HashSet;

use super::execute::{Failed, Manner, Outcome, execute};
use super::planning::{fitted, sound, warn_of_unused};
use super::{Context, python};
use crate::error::{Error, Result};
use crate::package::{Flags, PackageName, Record};
use crate::plan::install::Planner;
use crate::source::{self, Choice, Offer};

#[derive(Debug, Clone, Default, clap::Args)]
pub struct Request {
    /// A folder, an archive, a script, a URL, a git URL, NAME or NAME@VERSION
    #[arg(required = true, value_name = "SPEC")]
    pub specs: Vec<String>,
    #[command(flatten)]
    pub choice: Choice,
    /// Leave out the addons that the packages' scripts call
    #[arg(long)]
    pub no_deps: bool,
    /// Install missing Python modules too, with pip, inside the prefix
    #[arg(long)]
    pub with_python_deps: bool,
    /// They are not asked for by the user.
    #[arg(skip)]
    pub as_dependencies: bool,
    #[command(flatten)]
    pub manner: Manner,
    #[command(flatten)]
    pub flags: Flags,
}

pub fn install(context: &Context<'_>, request: &Request) -> Result<Outcome> {
    let Request { specs, flags, manner, .. } = request;
    let installed = context.installed()?;
    let sources = context.sources(&request.choice)?;
    let (mut requests, mut failed) = (Vec::new(), Vec::new());
    let checked = |offer: Offer| match offer {
        Offer::AtHand(obtained) => sound(*obtained).map(Offer::from),
        published => Ok(published),
    };
    for (spec, offers) in specs.iter().zip(sources.offers_for(specs)) {
        match offers.and_then(|offers| offers.into_iter().map(checked).collect::<Result<Vec<_>>>())
        {
            Ok(offers) => requests.push(offers),
            Err(error) => failed.push((source::shown(spec), error)),
        }
    }
    if !manner.keep_going {
        refuse(&mut failed)?;
    }
    let asked: HashSet<PackageName> =
        requests.iter().flatten().map(|offer| offer.name().clone()).collect();
    let present = installed
        .iter()
        .map(|record| &record.facts)
        .filter(|facts| request.with_python_deps && asked.contains(&facts.name));
    let lacking = python::lacking(context, present)?;
    let planner = Planner {
        reinstall: &|name| context.mode.force || lacking.iter().any(|(lacks, _)| lacks == name),
        calls: !request.no_deps,
        keep_going: manner.keep_going,
        prepare: Box::new(|obtained| {
            let own = if asked.contains(&obtained.package.facts.name) {
                flags
            } else {
                &Flags::default()
            };
            sound(fitted(context, obtained, own)?)
        }),
        ..context.planner(&installed, &sources, flags)
    };
    let mut plan = planner.plan(planner.wants(requests)?)?;
    let unchanged: HashSet<&PackageName> = plan.unchanged.iter().map(|facts| &facts.name).collect();
    let is_now_wanted =
        |record: &&Record| !record.requested && unchanged.contains(&record.facts.name);
    plan.amending = installed
        .iter()
        .filter(is_now_wanted)
        .map(|record| Record { requested: true, ..record.clone() })
        .collect();
    plan.steps.iter_mut().for_each(|step| step.requested &= !request.as_dependencies);
    warn_of_unused(flags, &mut plan);
    let mut failed: Vec<Failed> =
        failed.into_iter().map(|(name, error)| Failed { name, error: error.with_hint() }).collect();
    if request.with_python_deps && !context.mode.dry_run {
        failed.extend(python::bring(context, &sources, &installed, &mut plan, manner.keep_going)?);
    } else {
        python::warn(context, &mut plan);
    }
    let mut outcome = execute(
        context,
        plan,
        &installed,
        Manner { afresh: context.mode.force, command: "install", ..*manner },
    )?;
    outcome.failed.splice(..0, failed);
    Ok(outcome)
}

/// Fails with every spec that could not be obtained.
fn refuse(failed: &mut Vec<(String, Error)>) -> Result<()> {
    match failed.len() {
        0 => Ok(()),
        1 => failed
            .drain(..)
            .try_for_each(|(spec, error)| Err(error.within(format!("cannot install {spec}")))),
        count => Err(Error::new(format!("cannot install {count} of the packages"))
            .because_all(
                failed.iter().map(|(spec, error)| format!("{spec}: {}", error.with_hint())),
            )
            .hint("--keep-going installs the others")),
    }
}
