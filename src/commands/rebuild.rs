//! `rebuild`: builds again what an upgrade of GRASS or of Python made stale.

use itertools::Itertools;

use super::change::{self, ChangeOptions};
use super::context::{Context, State};
use super::host::offer_to_replace;
use super::outcome::Outcome;
use super::{python, reinstall};
use crate::catalog::SourceOptions;
use crate::error::{Failure, Result};
use crate::package::{Flags, Record};
use crate::resolve::{Follow, Request, Wanted};

/// With no `names`, it rebuilds every stale package. One that has no source is listed as failed,
/// and the others are still rebuilt.
pub fn rebuild(
    context: &Context,
    names: &[String],
    flags: Flags,
    options: ChangeOptions,
) -> Result<Outcome> {
    let state @ State { installed, .. } = &context.state(&SourceOptions::default())?;
    let chosen = match names {
        [] => {
            let wants_pip = python::wants_pip(options.with_python_deps)?;
            let is_due = |record: &&Record| {
                context.is_stale(record)
                    || context.why_python_is_stale(record).is_some()
                    || wants_pip && context.lacks_modules(record, installed).unwrap_or(true)
            };
            let (others, own): (Vec<_>, _) =
                installed.iter().filter(is_due).partition(|one| one.is_foreign());
            if !others.is_empty() {
                let names: Vec<_> = others.iter().map(|record| &record.meta.name).collect();
                let (list, offer) = (names.iter().join(", "), offer_to_replace(&names));
                context.reporter.warn(&format!(
                    "g.extension built {list} for another GRASS, and kept no source\n  {offer}"
                ));
            }
            own
        }
        _ => installed.require_all(names)?,
    };
    let (mut wanted, mut failed) = (Vec::new(), Vec::new());
    for record @ Record { meta, .. } in &chosen {
        let allows_unmet_needs = meta
            .depends
            .iter()
            .any(|need| !need.name.is_grass() && !installed.meets(need, context.grass.as_ref()));
        let found = match reinstall::from_kept_source(context, record) {
            Err(error) if record.is_foreign() => {
                Err(error.with_advice(offer_to_replace(&[&meta.name])))
            }
            Err(_) if record.built_for.is_none() && !meta.python.is_empty() => {
                reinstall::for_environment(state, record)
            }
            found => found,
        };
        match found {
            Ok(found) => wanted.push(Wanted { allows_unmet_needs, ..found }),
            Err(error) if chosen.len() == 1 => {
                return Err(error.context(format!("cannot rebuild {}", meta.name)));
            }
            Err(error) => failed.push(Failure::new(&meta.name, error.full_text())),
        }
    }
    let request = Request { follow: Follow::Nothing, flags, ..Request::of(wanted) };
    let options = ChangeOptions { command: "rebuild", ignore_cache: !names.is_empty(), ..options };
    let mut outcome = change::apply(state, request, options)?;
    outcome.failed.splice(..0, failed);
    Ok(outcome)
}
