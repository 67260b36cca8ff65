//! The graph that the solver searches: each package's candidates, each candidate's needs, and the
//! packages that could meet each need. It is filled from the catalog as the search reaches it.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::candidate::{Candidate, Need, NeedKind};
use super::request::{Follow, Keep, Request, Wanted};
use crate::catalog::{Catalog, Effort, Release, Releases};
use crate::error::Error;
use crate::grass::Installation;
use crate::package::{Dependency, Origin, PackageName, Record, Requirement};
use crate::store::Installed;

/// What stays the same while the solver runs.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub request: &'a Request,
    pub installed: &'a Installed,
    pub catalog: &'a dyn Catalog,
    pub grass: Option<&'a Installation>,
}

/// What has been allowed so far, because there was no solution without it.
#[derive(Default)]
pub struct Concessions {
    /// Installed packages that may change their version.
    pub movable: HashSet<PackageName>,
    /// Installed packages that have lost files, and that are fetched again if possible.
    pub damaged: HashSet<PackageName>,
    /// Packages whose declared needs may stay unmet. The plan's check reports those.
    pub relaxed: HashSet<PackageName>,
}

pub struct Graph<'a, 'c> {
    pub problem: Problem<'a>,
    pub concessions: &'c Concessions,
    wanted: HashMap<&'a PackageName, &'a Wanted>,
    removed: HashSet<&'a PackageName>,
    candidates: RefCell<HashMap<PackageName, Rc<[Candidate<'a>]>>>,
    /// The packages seen so far that have each tool, by its name in lower case.
    tools: RefCell<HashMap<String, Vec<PackageName>>>,
    providers: RefCell<HashMap<Need, Rc<[PackageName]>>>,
    /// The names that the catalog could not look up.
    pub lookup_errors: RefCell<HashMap<PackageName, Error>>,
}

impl<'a, 'c> Graph<'a, 'c> {
    pub fn new(problem: Problem<'a>, concessions: &'c Concessions) -> Self {
        let Request { wanted, remove, .. } = problem.request;
        let (wanted, removed) =
            (wanted.iter().map(|one| (&one.name, one)).collect(), remove.iter().collect());
        let (candidates, tools, providers, lookup_errors) = Default::default();
        let graph = Self {
            problem,
            concessions,
            wanted,
            removed,
            candidates,
            tools,
            providers,
            lookup_errors,
        };
        problem.request.wanted.iter().for_each(|wanted| drop(graph.candidates(&wanted.name)));
        graph
    }

    fn staying(&self, record: Option<&'a Record>) -> Option<&'a Record> {
        record.filter(|record| !self.removed.contains(&record.meta.name))
    }

    /// What must be there in the end: the wanted packages, and the installed ones that have needs.
    pub fn roots(&self) -> impl Iterator<Item = &'a PackageName> {
        let Problem { request, installed, .. } = self.problem;
        let dependants = installed.iter().filter(|record| constraints(record).next().is_some());
        let dependants =
            dependants.map(|record| &record.meta.name).filter(|name| !self.removed.contains(name));
        request.wanted.iter().map(|wanted| &wanted.name).chain(dependants)
    }

    /// A package's candidates, best first.
    pub fn candidates(&self, name: &PackageName) -> Rc<[Candidate<'a>]> {
        self.candidates_from(name, &[])
    }

    /// `found` are the catalog's releases, which count for a package that is new to the prefix.
    fn candidates_from(&self, name: &PackageName, found: &[Arc<Release>]) -> Rc<[Candidate<'a>]> {
        if let Some(known) = self.candidates.borrow().get(name) {
            return known.clone();
        }
        let Problem { request, installed, .. } = self.problem;
        let record = self.staying(installed.get(name));
        let mut all = match (self.wanted.get(name), record) {
            _ if request.excluded.contains(name) => {
                record.map(Candidate::KeepInstalled).into_iter().collect()
            }
            (Some(wanted), _) => self.of_wanted(wanted, record),

            (_, Some(record)) => self.of_installed(record),
            _ => found
                .iter()
                .filter(|one| !one.is_withdrawn)
                .cloned()
                .map(Candidate::Install)
                .collect(),
        };
        if self.concessions.relaxed.contains(name) {
            all.sort_by_key(|candidate| {
                self.needs(name, candidate).iter().any(|need| self.needs_other_grass(need))
            });
        }
        for candidate in &all {
            let Candidate::Install(release) = candidate else { continue };
            for tool in &release.tools {
                self.tools
                    .borrow_mut()
                    .entry(tool.to_ascii_lowercase())
                    .or_default()
                    .push(name.clone());
            }
        }
        self.candidates.borrow_mut().entry(name.clone()).or_insert(all.into()).clone()
    }

    fn of_wanted(&self, wanted: &Wanted, record: Option<&'a Record>) -> Vec<Candidate<'a>> {
        let mut releases = wanted.releases.clone();
        let Some(record) = record else {
            return releases.into_iter().map(Candidate::Install).collect();
        };
        releases.sort_by_key(|release| !is_same_release(release, record));
        let Problem { request: Request { flags, .. }, installed, grass, .. } = self.problem;
        let candidate = |release: Arc<Release>| {
            let is_same = match release.fetched() {
                Some(fetched) => fetched.package.meta.checksum == record.meta.checksum,
                None => is_same_release(&release, record),
            };
            let can_stay = wanted.keep == Keep::IfSame
                && is_same
                && flags.binary == record.flags.binary
                && (flags.is_empty() || flags.for_builder(&record.builder).matches(&record.flags))
                && installed.is_usable(record, grass);
            if can_stay { Candidate::KeepInstalled(record) } else { Candidate::Install(release) }
        };
        let last_resort =
            (wanted.keep == Keep::AsLastResort).then_some(Candidate::KeepInstalled(record));
        releases.into_iter().map(candidate).chain(last_resort).collect()
    }

    /// An installed package is replaced only from the source that it came from.
    fn of_installed(&self, record: &'a Record) -> Vec<Candidate<'a>> {
        let Problem { request, catalog, .. } = self.problem;
        let (name, keep) = (&record.meta.name, Candidate::KeepInstalled(record));
        let has_versions = matches!(record.origin, Origin::Registry { .. } | Origin::Bundled);
        let may_move = !record.pinned
            && (self.concessions.movable.contains(name)
                || request.moves_dependencies && has_versions);
        let is_damaged = self.concessions.damaged.contains(name);
        if request.follow == Follow::Nothing || !may_move && !is_damaged {
            return vec![keep];
        }
        let releases = catalog
            .find_again(record)
            .unwrap_or_default()
            .into_iter()
            .filter(|one| !one.is_withdrawn);
        let (same, others): (Releases, Releases) =
            releases.partition(|one| one.version == record.meta.version);
        let same = same.into_iter().filter(|_| is_damaged).map(Candidate::Install);
        same.chain([keep])
            .chain(others.into_iter().filter(|_| may_move).map(Candidate::Install))
            .collect()
    }

    /// The needs of a candidate of `package`. Declared ones come first, and mentions last, since a
    /// mention is looked up only in the sources that the others have opened.
    pub fn needs(&self, package: &PackageName, candidate: &Candidate) -> Vec<Need> {
        let Problem { request, installed, grass, .. } = self.problem;
        let release = match candidate {
            Candidate::Install(release) => release,
            Candidate::KeepInstalled(record) => {
                // A need that is unmet already is no reason against the change. If the user asks
                // for the package again, it is worth another look.
                let is_asked_again =
                    self.wanted.get(package).is_some_and(|one| one.keep == Keep::IfSame);
                let counts = |need: &&Dependency| is_asked_again || installed.meets(need, grass);
                return constraints(record)
                    .filter(counts)
                    .flat_map(|need| Need::all_of(need, NeedKind::Call))
                    .collect();
            }
        };
        let any = |name, kind| Need { name, version: Requirement::any(), kind };
        let calls = release.fetched().into_iter().flat_map(|fetched| &fetched.package.calls);
        let calls = calls.filter(|call| {
            request.follow != Follow::Nothing
                && grass.is_none_or(|grass| !grass.sees_tool(&call.tool))
        });
        let calls = calls.filter_map(|call| {
            // With no GRASS to ask, most calls are to its own tools.
            let is_certain = call.is_certain && grass.is_some();
            let kind = if is_certain { NeedKind::Call } else { NeedKind::Mention };
            Some(any(PackageName::parse(&call.tool).ok()?, kind))
        });
        let calls = calls.sorted_by_key(|need| need.kind == NeedKind::Mention);
        let uses = request.uses.get(package).into_iter().flatten();
        let uses = uses.map(|name| any(name.clone(), NeedKind::Use));
        let depends = release.depends.iter().flat_map(|need| Need::all_of(need, NeedKind::Use));
        depends.chain(calls).chain(uses).collect()
    }

    /// Whether GRASS or the site meets a need. A tool counts only if no package has that tool.
    pub fn is_met_by_grass(&self, need: &Need) -> bool {
        self.problem.grass.is_some_and(|grass| grass.meets(&need.name, &need.version))
            && (need.name.is_grass() || self.providers(need).is_empty())
    }

    /// Whether a need asks for another version of GRASS than this one.
    fn needs_other_grass(&self, need: &Need) -> bool {
        need.name.is_grass() && !self.is_met_by_grass(need)
    }

    /// The packages of which some candidate may meet `need`, best first.
    pub fn providers(&self, need: &Need) -> Rc<[PackageName]> {
        if let Some(known) = self.providers.borrow().get(need) {
            return known.clone();
        }
        let providers: Rc<[PackageName]> = self.find_providers(need).into();
        self.providers.borrow_mut().insert(need.clone(), providers.clone());
        providers
    }

    /// The candidates of all of the providers of `need`, whether or not they meet it.
    pub fn candidates_for(&self, need: &Need) -> Vec<Candidate<'a>> {
        self.providers(need).iter().flat_map(|one| self.candidates(one).to_vec()).collect()
    }

    fn find_providers(&self, need: &Need) -> Vec<PackageName> {
        let (Problem { request, installed, grass, .. }, name) = (self.problem, &need.name);
        let is_present =
            |name| self.wanted.contains_key(name) || self.staying(installed.get(name)).is_some();
        if is_present(name) {
            return vec![name.clone()];
        }
        let owner =
            self.staying(installed.with_tool(name.as_str())).map(|record| record.meta.name.clone());
        let seen = self.tools.borrow().get(&name.as_str().to_ascii_lowercase()).cloned();
        let mut providers: Vec<PackageName> =
            owner.into_iter().chain(seen.unwrap_or_default()).collect();
        let may_search = match need.kind {
            _ if grass.is_some_and(|grass| grass.site_meets(name, &need.version)) => false,
            NeedKind::Declared => request.follow != Follow::Nothing,
            NeedKind::Call | NeedKind::Mention => request.follow == Follow::NeedsAndCalls,
            NeedKind::Use => false,
        };
        let is_certain = |package| {
            is_present(package) && self.candidates(package).iter().all(|one| one.provides(name))
        };
        if !may_search {
            providers.retain(|package| {
                self.wanted.contains_key(package) || installed.get(package).is_some()
            });
        } else if !providers.iter().any(is_certain) {
            providers.extend(self.search(need));
        }
        providers.into_iter().unique().collect()
    }

    fn search(&self, need: &Need) -> Option<PackageName> {
        let effort = if need.kind == NeedKind::Mention { Effort::Cheap } else { Effort::Full };
        let found = self.problem.catalog.find(need.name.as_str(), effort);
        let found = found
            .map_err(|error| self.lookup_errors.borrow_mut().insert(need.name.clone(), error))
            .ok()?;
        let best = found.first()?;
        // With no GRASS to ask, a bundled tool may be mistaken for GRASS's own of that name.
        if need.kind == NeedKind::Mention
            && self.problem.grass.is_none()
            && best.origin == Origin::Bundled
        {
            return None;
        }
        self.candidates_from(&best.name, &found);
        Some(best.name.clone())
    }
}

/// The needs of an installed package that a change of another package could break.
fn constraints(record: &Record) -> impl Iterator<Item = &Dependency> {
    record
        .meta
        .depends
        .iter()
        .filter(|need| !need.name.is_grass() && (!need.inferred || !need.tools.is_empty()))
}

fn is_same_release(release: &Release, record: &Record) -> bool {
    release.version == record.meta.version && release.is_from(&record.origin)
}
