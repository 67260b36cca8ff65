//! `upgrade`: moves packages to the newest versions that fit, each within the place it came from.

use semver::Version;
use serde::Serialize;

use super::execute::{Manner, Outcome, execute};
use super::{Context, python};
use crate::error::{Error, Result};
use crate::package::{Flags, Origin, PackageName, Record};
use crate::parallel;
use crate::plan::install::Planner;
use crate::plan::uninstall;
use crate::plan::versions::Want;
use crate::source::{Choice, Offer, Sources};

#[derive(Serialize)]
pub struct Outdated {
    pub name: PackageName,
    pub version: Version,
    pub newest: Version,
    pub pinned: bool,
}

/// With no `names`, all that is installed and not pinned.
pub fn upgrade(context: &Context<'_>, names: &[String], manner: Manner) -> Result<Outcome> {
    let installed = context.installed()?;
    let sources = context.sources(&Choice::default())?;
    let mut wants = Vec::new();
    for (record, newer) in newer(context, &sources, &installed, names)? {
        let name = record.facts.name.clone();
        if record.pinned && !names.is_empty() {
            return Err(Error::new(format!(
                "cannot upgrade {name}: it is pinned at {}",
                record.facts.version
            ))
            .hint(format!("`gem unpin {name}` lets it move")));
        } else if record.pinned {
            context
                .reporter
                .note(&format!("{name} stays at {}, because it is pinned", record.facts.version));
        } else {
            wants.push(Want { name, offers: newer.into_iter().map(Some).chain([None]).collect() });
        }
    }
    let flags = Flags::default();
    let mut plan = Planner {
        eager: true,
        keep_going: manner.keep_going,
        ..context.planner(&installed, &sources, &flags)
    }
    .plan(wants)?;
    plan.unchanged.clear();
    for step in &mut plan.steps {
        step.requested =
            installed.iter().any(|old| old.facts.name == *step.name() && old.requested);
    }
    python::warn(context, &mut plan);
    execute(context, plan, &installed, manner)
}

pub fn outdated(context: &Context<'_>, names: &[String]) -> Result<Vec<Outdated>> {
    let installed = context.installed()?;
    let sources = context.sources(&Choice::default())?;
    let outdated = |(record, newer): (&Record, Vec<Offer>)| Outdated {
        name: record.facts.name.clone(),
        version: record.facts.version.clone(),
        newest: newer[0].version().clone(),
        pinned: record.pinned,
    };
    Ok(newer(context, &sources, &installed, names)?.into_iter().map(outdated).collect())
}

/// The packages for which there is something newer, each with that, best first.
fn newer<'a>(
    context: &Context<'_>,
    sources: &Sources<'_>,
    installed: &'a [Record],
    names: &[String],
) -> Result<Vec<(&'a Record, Vec<Offer>)>> {
    let can_move = |record: &&Record| {
        !matches!(record.origin, Origin::Pip { .. } | Origin::GExtension | Origin::OldGem { .. })
    };
    let chosen = if names.is_empty() {
        installed.iter().filter(can_move).collect()
    } else {
        uninstall::plan(installed, names)?
    };
    sources.prefetch_successors(&chosen.iter().map(|record| &record.origin).collect::<Vec<_>>());
    let found = parallel::map(&chosen, 4, |record| {
        sources.successors(&record.origin, record.facts.name.as_str())
    });
    let mut newer = Vec::new();
    for (record, offers) in chosen.into_iter().zip(found) {
        let old = &record.facts.version;
        let is_newer = |offer: &Offer| match offer.version() {
            // With no version there is only the content's hash to go by.
            new if new.cmp_precedence(&Version::new(0, 0, 0)).is_eq() => {
                new != old && old.cmp_precedence(new).is_eq()
            }
            new => new.cmp_precedence(old).is_gt() && (new.pre.is_empty() || !old.pre.is_empty()),
        };
        let is_local = matches!(record.origin, Origin::Folder { .. } | Origin::Archive { .. });
        match offers
            .map_err(|error| error.within(format!("cannot look for a newer {}", record.facts.name)))
        {
            Ok(offers) => {
                newer.push((record, offers.into_iter().filter(is_newer).collect::<Vec<_>>()))
            }
            // A download that was tidied away must not hold up everything else.
            Err(error) if is_local && names.is_empty() => context.reporter.warn(&error.to_string()),
            Err(error) => return Err(error),
        }
    }
    newer.retain(|(_, offers)| !offers.is_empty());
    Ok(newer)
}
