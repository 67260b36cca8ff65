//! Brings along the addons that a package's scripts call without saying so.

use super::Step;
use super::install::Planner;
use super::providers::Draft;
use crate::package::needs::Call;
use crate::package::{Dependency, Origin, PackageName, PrefixPath, script};
use crate::source::{Obtained, Reach};

impl Planner<'_, '_> {
    pub(super) fn bring_called(&self, draft: &mut Draft<'_>, at: usize) {
        let caller = draft.plan.steps[at].name().clone();
        let mut calls = draft.plan.steps[at].obtained.package.calls.clone();
        calls.retain(|call| self.host.is_none_or(|host| !host.has_tool(&call.tool)));
        // A certain call may open a collection, in which the others can then be looked up.
        calls.sort_by_key(|call| !call.is_certain);
        let (mut absent, mut failure) = (Vec::new(), None);
        for Call { tool, is_certain } in calls {
            // With no GRASS to ask, most calls are to its own tools.
            let is_certain = is_certain && self.host.is_some();
            if draft.provider(&tool).is_none() && self.calls {
                match self.first(
                    &tool,
                    if is_certain { Reach::Needed } else { Reach::AtHand },
                    |_| true,
                ) {
                    Ok(Some(found)) if self.may_bring(draft, &found) => {
                        let step = self.step(found, Some(caller.clone()));
                        draft.push(Step { called: Some(tool.clone()), ..step });
                    }
                    Ok(_) => {}
                    Err(error) => failure = Some(error),
                }
            }
            let provider = draft.provider(&tool).cloned();
            if let Some(name) = &provider {
                self.drop_modules_of(name, draft, at);
            }
            let depends = &mut draft.plan.steps[at].obtained.package.facts.depends;
            match provider {
                Some(name) if name != caller && depends.iter().all(|need| need.name != name) => {
                    depends.push(Dependency::inferred(name));
                }
                None if is_certain && crate::process::find(&tool).is_none() => absent.push(tool),
                _ => {}
            }
        }
        if !absent.is_empty() {
            let why = match failure {
                Some(error) => format!("and could not be looked for\n  {error}"),
                None if self.calls => "and no source at hand has it".to_owned(),
                None => "and --no-deps leaves it out".to_owned(),
            };
            let absent = absent.join(", ");
            draft
                .plan
                .warnings
                .push(format!("{caller} calls {absent}, which is not installed, {why}"));
        }
    }

    /// Some addons import another addon's library, which pip must not be asked for.
    fn drop_modules_of(&self, provider: &PackageName, draft: &mut Draft<'_>, at: usize) {
        let planned = draft.step(provider.as_str()).into_iter();
        let installed = self.record(provider).into_iter().flat_map(|record| record.files.keys());
        let files = planned.flat_map(|step| step.obtained.package.files.names());
        let files =
            files.chain(installed.map(PrefixPath::as_str)).filter(|file| file.ends_with(".py"));
        let theirs: Vec<String> = files.map(|file| script::tool_name(file).to_owned()).collect();
        let modules = &mut draft.plan.steps[at].obtained.package.facts.python;
        modules.retain(|module| module.import.as_ref().is_none_or(|name| !theirs.contains(name)));
    }

    /// A guess replaces nothing, and with no GRASS at hand it does not take a bundled tool for
    /// GRASS's own of that name.
    fn may_bring(&self, draft: &Draft<'_>, found: &Obtained) -> bool {
        draft.provider(found.package.facts.name.as_str()).is_none()
            && (self.host.is_some() || found.origin != Origin::Bundled)
    }
}
