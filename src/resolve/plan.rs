//! The difference between the installed packages and a solution. Nothing changes a plan once it
//! is made: a command that learns something new makes another one.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use semver::Version;

use super::candidate::{Candidate, Need, NeedKind};
use super::order;
use super::request::{Follow, Keep, Request, Wanted};
use super::solution::{Chosen, Explanation, Solution};
use crate::catalog::Release;
use crate::package::{Dependency, Flags, PackageName, Record, depends};
use crate::store::Installed;

#[derive(Default)]
pub struct Plan {
    /// Each package comes after those that it needs.
    pub steps: Vec<Step>,
    pub remove: Vec<PackageName>,
    /// Packages that the user asked for, and that are installed already.
    pub unchanged: Vec<PackageName>,
    /// Records of which only `requested` or `pinned` changes.
    pub amend: Vec<Record>,
    /// The plan restores a state that has existed, so pins and cycles are no reason against it.
    pub is_restoring: bool,
    /// The packages whose unmet needs are only worth a warning.
    pub allows_unmet_needs: HashSet<PackageName>,
    pub explanation: Explanation,
}

/// One package to install.
pub struct Step {
    pub release: Arc<Release>,
    /// All of its needs, each under the name of the package that meets it.
    pub depends: Vec<Dependency>,
    pub flags: Flags,
    pub from_source: bool,
    /// The package that brings this one along, if the user did not ask for it.
    pub needed_by: Option<PackageName>,
    /// Its tool that is called, if that is why it comes along.
    pub called: Option<String>,
    pub requested: bool,
    pub pinned: bool,
    pub replaces: Option<Version>,
}

impl Plan {
    pub fn between(installed: &Installed, solution: Solution, request: &Request) -> Self {
        let Solution { chosen, explanation } = solution;
        let mut plan = Self { explanation, ..Self::default() };
        (plan.remove, plan.is_restoring) =
            (request.remove.clone(), request.follow == Follow::Nothing);
        let wanted: HashMap<_, _> =
            request.wanted.iter().map(|wanted| (&wanted.name, wanted)).collect();
        for (name, reason) in in_order_of_discovery(&chosen, request) {
            let (old, wanted) = (installed.get(name), wanted.get(name).copied());
            let requested = wanted
                .and_then(|one| one.requested)
                .unwrap_or(old.is_some_and(|old| old.requested));
            let pinned =
                wanted.and_then(|one| one.pinned).unwrap_or(old.is_some_and(|old| old.pinned));
            plan.allows_unmet_needs
                .extend(wanted.filter(|one| one.allows_unmet_needs).map(|_| name.clone()));
            match &chosen[name].candidate {
                Candidate::KeepInstalled(old) => {
                    plan.unchanged.extend(
                        wanted.filter(|one| one.keep == Keep::IfSame).map(|_| name.clone()),
                    );
                    if (requested, pinned) != (old.requested, old.pinned) {
                        plan.amend.push(Record { requested, pinned, ..(*old).clone() });
                    }
                }
                Candidate::Install(release) => plan.steps.push(Step {
                    release: release.clone(),
                    depends: dependencies(name, &chosen[name], plan.is_restoring),
                    flags: flags(request, wanted, old),
                    from_source: wanted.is_some_and(|one| one.from_source),
                    needed_by: reason.map(|(dependant, _)| dependant.clone()),
                    called: reason
                        .map(|(_, need)| need)
                        .filter(|need| need.is_call())
                        .map(|need| need.name.to_string()),
                    requested,
                    pinned,
                    replaces: old.map(|old| old.meta.version.clone()),
                }),
            }
        }
        plan.steps =
            order::dependencies_first(plan.steps, |step| (&step.release.name, &step.depends));
        plan
    }

    pub fn removing(remove: Vec<PackageName>) -> Self {
        Self { remove, ..Self::default() }
    }

    pub fn changes_nothing(&self) -> bool {
        self.steps.is_empty() && self.remove.is_empty() && self.amend.is_empty()
    }

    /// The steps that no other package brought along.
    pub fn asked_for(&self) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(|step| step.needed_by.is_none())
    }
}

/// The package that first needs another one, and its need.
type FirstNeed<'s> = Option<(&'s PackageName, &'s Need)>;

/// The wanted packages, then what they bring along, and then the packages that move for others.
fn in_order_of_discovery<'s>(
    chosen: &'s HashMap<PackageName, Chosen>,
    request: &'s Request,
) -> Vec<(&'s PackageName, FirstNeed<'s>)> {
    let mut found: Vec<(_, FirstNeed)> =
        request.wanted.iter().map(|wanted| (&wanted.name, None)).collect();
    let mut seen: HashSet<&PackageName> = found.iter().map(|(name, _)| *name).collect();
    let is_new = |name: &&PackageName| matches!(chosen[*name].candidate, Candidate::Install(_));
    // This is a stack with the kept packages on top, so that a new package which one of them
    // needs is found through that need.
    let mut rest: Vec<&PackageName> = chosen.keys().collect();
    rest.sort_by_key(|name| Reverse((is_new(name), name.as_str())));
    let mut next = 0;
    while next < found.len() || !rest.is_empty() {
        let Some((name, _)) = found.get(next).copied() else {
            found.extend(rest.pop().filter(|name| seen.insert(name)).map(|name| (name, None)));
            continue;
        };
        next += 1;
        for (need, provider) in &chosen[name].needs {
            let provider =
                provider.as_ref().and_then(|name| chosen.get_key_value(name)).map(|(name, _)| name);
            found.extend(
                provider
                    .filter(is_new)
                    .filter(|one| seen.insert(one))
                    .map(|one| (one, Some((name, need)))),
            );
        }
    }
    found
}

/// The dependencies to record for a package. A call that nothing meets is dropped, except when the
/// plan restores a lock file or a record.
fn dependencies(package: &PackageName, chosen: &Chosen, is_restoring: bool) -> Vec<Dependency> {
    let mut depends = Vec::new();
    for (Need { name: wanted, version, kind }, provider) in &chosen.needs {
        let name = provider.as_ref().filter(|name| *name != wanted).unwrap_or(wanted);
        let inferred = *kind != NeedKind::Declared;
        if !inferred || name != package && (provider.is_some() || is_restoring) {
            let need =
                Dependency { inferred, ..Dependency::declared(name.clone(), version.clone()) };
            depends::add(&mut depends, need, wanted);
        }
    }
    depends
}

/// `--binary` names a folder of one package, so it passes neither to dependencies nor to later
/// versions.
fn flags(request: &Request, wanted: Option<&Wanted>, old: Option<&Record>) -> Flags {
    let old = old.map(|old| old.flags.clone()).unwrap_or_default();
    let binary = request.flags.binary.clone().filter(|_| wanted.is_some());
    match wanted.and_then(|wanted| wanted.flags.clone()) {
        Some(exact) => exact,
        None if request.flags.is_empty() => Flags { binary, ..old },
        None => Flags { binary, failed_folders: old.failed_folders, ..request.flags.clone() },
    }
}
