//! `upgrade`: moves packages to the newest versions that fit, each within the source it came from.

use itertools::Itertools;
use semver::Version;
use serde::Serialize;

use super::change::{self, ChangeOptions};
use super::context::{Context, State};
use super::outcome::Outcome;
use crate::catalog::{Catalog, CatalogError, Releases, SourceOptions};
use crate::error::{Error, Result, bail};
use crate::fetch::VerifyError;
use crate::package::{Origin, PackageName, Record, version};
use crate::resolve::{Keep, Request, Wanted};
use crate::sys::parallel;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("cannot upgrade {0}: it is pinned at {1}")]
#[diagnostic(help("`gem unpin {0}` lets it move"))]
struct Pinned(PackageName, Version);

#[derive(Serialize)]
pub struct Outdated {
    pub name: PackageName,
    pub version: Version,
    pub newest: Version,
    pub pinned: bool,
}

/// With no `names`, all that is installed and not pinned.
pub fn upgrade(context: &Context, names: &[String], options: ChangeOptions) -> Result<Outcome> {
    let state = &context.state(&SourceOptions::default())?;
    let mut wanted = Vec::new();
    for (Record { meta, pinned, .. }, releases) in newer(state, names)? {
        match (pinned, names) {
            (false, _) => wanted.push(Wanted::new(&meta.name, releases, Keep::AsLastResort)),
            (true, []) => context
                .reporter
                .note(&format!("{} stays at {}, because it is pinned", meta.name, meta.version)),
            (true, _) => bail!(Pinned(meta.name.clone(), meta.version.clone())),
        }
    }
    let skips_unreachable = names.len() != 1;
    let request = Request { moves_dependencies: true, ..Request::of(wanted) };
    change::apply(
        state,
        request,
        ChangeOptions { command: "upgrade", skips_unreachable, ..options },
    )
}

pub fn outdated(context: &Context, names: &[String]) -> Result<Vec<Outdated>> {
    let state = &context.state(&SourceOptions::default())?;
    let outdated = |(record, newer): (&Record, Releases)| Outdated {
        name: record.meta.name.clone(),
        version: record.meta.version.clone(),
        newest: newer[0].version.clone(),
        pinned: record.pinned,
    };
    Ok(newer(state, names)?.into_iter().map(outdated).collect())
}

/// The packages that have newer releases, each with those. A package whose source is gone or
/// cannot be reached gets a warning, unless it is the only one that the user named.
fn newer<'a>(state: &'a State, names: &[String]) -> Result<Vec<(&'a Record, Releases)>> {
    let State { context, installed, sources } = state;
    let has_source = |record: &&Record| {
        !matches!(record.origin, Origin::Pip { .. } | Origin::GExtension | Origin::OldGem { .. })
    };
    let chosen = match names {
        [] => installed.iter().filter(has_source).collect(),
        _ => installed.require_all(names)?,
    };
    sources.prefetch_again(&chosen);
    let found = parallel::map(&chosen, 4, |record| sources.find_again(record));
    // The user must act on a registry that was removed or is not trusted. That is an error if it
    // leaves nothing to check.
    let needs_action = |error: &Error| {
        error.downcast::<VerifyError>().is_some()
            || matches!(error.downcast(), Some(CatalogError::RegistryRemoved { .. }))
    };
    let must_fail =
        names.len() == 1 || found.iter().all(|one| one.as_ref().is_err_and(needs_action));
    let mut newer = Vec::new();
    let mut unreachable = Vec::new();
    for (record, releases) in chosen.into_iter().zip(found) {
        let name = record.meta.name.as_str();
        match releases {
            Ok(mut releases) => {
                releases.retain(|new| {
                    !new.is_withdrawn && version::is_upgrade(&record.meta.version, &new.version)
                });
                newer.extend((!releases.is_empty()).then_some((record, releases)));
            }
            Err(error) if must_fail => {
                return Err(error.context(format!("cannot look for a newer {name}")));
            }
            Err(error) => unreachable.push((error.full_text(), name)),
        }
    }
    // One server that is down would otherwise give the same warning for each of its packages.
    for (reason, names) in unreachable.into_iter().into_group_map().into_iter().sorted() {
        let stay = if names.len() == 1 { "it stays as it is" } else { "they stay as they are" };
        let reason = reason.replace('\n', "\n  ");
        context
            .reporter
            .warn(&format!("cannot look for a newer {}, so {stay}\n  {reason}", names.join(", ")));
    }
    Ok(newer)
}
