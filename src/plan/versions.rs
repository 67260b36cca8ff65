//! Puts the request, the installed set and the sources' offers to the resolver.
//!
//! Installed packages are first held as they are. Those in a conflict are then let move, within
//! the place that they came from, until it is solved or none is left.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use super::install::Planner;
use super::resolve::{Candidate, Conflict, Resolver, Solution, State};
use crate::error::Result;
use crate::package::{Dependency, Origin, PackageName, Record};
use crate::source::{Offer, Reach};

/// A package that the user asked for.
pub struct Want {
    pub name: PackageName,
    /// Best first. `None` stands for keeping the installed one.
    pub offers: Vec<Option<Offer>>,
}

#[derive(Default)]
pub struct Choices {
    /// What to install, each with the package that needs it if it is no want. Wants come first.
    pub offers: Vec<(Offer, Option<PackageName>)>,
    pub notes: Vec<String>,
    /// Why no versions fit. The offers are then each want's first.
    pub conflict: Vec<String>,
}

struct Search<'a, 's> {
    planner: &'a Planner<'a, 's>,
    wants: HashMap<&'a PackageName, &'a Want>,
    roots: Vec<PackageName>,
    movable: HashSet<PackageName>,
    offers: RefCell<HashMap<PackageName, Vec<Option<Offer>>>>,
}

impl Planner<'_, '_> {
    pub fn choose(&self, wants: &[Want]) -> Result<Choices> {
        let dependants = self.installed.iter().filter(|record| !record.facts.depends.is_empty());
        let mut search = Search {
            planner: self,
            wants: wants.iter().map(|want| (&want.name, want)).collect(),
            roots: wants
                .iter()
                .map(|want| &want.name)
                .chain(dependants.map(|r| &r.facts.name))
                .cloned()
                .collect(),
            movable: self
                .installed
                .iter()
                .filter(|_| self.eager)
                .map(|r| r.facts.name.clone())
                .collect(),
            offers: RefCell::default(),
        };
        let conflict = loop {
            let conflict = match search.solve(None)? {
                Ok(solution) => return search.choices(wants, &solution),
                Err(conflict) => conflict,
            };
            let held = conflict.packages.iter().filter(|name| self.record(name).is_some());
            let held: Vec<PackageName> =
                held.filter(|name| !search.movable.contains(name)).cloned().collect();
            if held.is_empty() {
                break conflict;
            }
            search.offers.get_mut().retain(|name, _| !held.contains(name));
            search.movable.extend(held);
        };
        Ok(Choices {
            offers: wants
                .iter()
                .filter_map(|want| Some((want.offers.first()?.clone()?, None)))
                .collect(),
            conflict: if conflict.had_choice { conflict.sentences } else { Vec::new() },
            notes: Vec::new(),
        })
    }
}

impl Search<'_, '_> {
    /// With `only`, that package may have no other version than the one at that place.
    fn solve(&self, only: Option<(&PackageName, usize)>) -> Result<Result<Solution, Conflict>> {
        let supply = |name: &PackageName| {
            if !self.offers.borrow().contains_key(name) {
                let offers = self.look_up(name)?;
                self.offers.borrow_mut().insert(name.clone(), offers);
            }
            let all = &self.offers.borrow()[name];
            let is_open =
                |at: &usize| only.is_none_or(|(held, place)| held != name || place == *at);
            Ok((0..all.len())
                .filter(is_open)
                .filter_map(|at| self.candidate(name, all[at].as_ref()))
                .collect())
        };
        let roots = self.roots.iter().chain(only.map(|(name, _)| name)).cloned().collect();
        Resolver::new(roots, self.planner.host.map(|host| &host.version), &supply).solve()
    }

    fn look_up(&self, name: &PackageName) -> Result<Vec<Option<Offer>>> {
        let sources = self.planner.sources;
        let offers = match (self.wants.get(name), self.planner.record(name)) {
            (Some(want), _) => return Ok(want.offers.clone()),
            (None, Some(record)) => {
                let has_versions =
                    matches!(record.origin, Origin::Registry { .. } | Origin::Bundled);
                let may_move = has_versions && !record.pinned && self.movable.contains(name);
                let others = may_move
                    .then(|| sources.successors(&record.origin, name.as_str()).ok())
                    .flatten();
                let others = others
                    .into_iter()
                    .flatten()
                    .filter(|offer| *offer.version() != record.facts.version);
                return Ok([None].into_iter().chain(others.map(Some)).collect());
            }
            (None, None) => sources.offers_or_none(name.as_str(), Reach::Needed)?,
        };
        Ok(offers
            .into_iter()
            .filter(|offer| offer.name() == name && !offer.is_withdrawn())
            .map(Some)
            .collect())
    }

    fn candidate(&self, name: &PackageName, offer: Option<&Offer>) -> Option<Candidate> {
        if let Some(offer) = offer {
            return Some(Candidate {
                version: offer.version().clone(),
                depends: offer.depends().to_vec(),
                state: State::Available,
            });
        }
        let Record { facts, pinned, origin, .. } = self.planner.record(name)?;
        // What --force left unmet is not this change's business.
        let holds = |need: &&Dependency| {
            self.planner.record(&need.name).is_some_and(|other| other.satisfies(&need.version))
        };
        let state = match origin {
            Origin::GExtension => State::Unversioned,
            _ if *pinned => State::Pinned,
            _ => State::Installed,
        };
        Some(Candidate {
            version: facts.version.clone(),
            depends: facts.depends.iter().filter(holds).cloned().collect(),
            state,
        })
    }

    fn choices(&self, wants: &[Want], solution: &Solution) -> Result<Choices> {
        let chosen =
            |name: &PackageName| self.offers.borrow().get(name)?.get(*solution.get(name)?)?.clone();
        let mut choices = Choices::default();
        let mut seen: HashSet<PackageName> = wants.iter().map(|want| want.name.clone()).collect();
        choices.offers.extend(wants.iter().filter_map(|want| Some((chosen(&want.name)?, None))));
        // An installed package that moves for another's sake is reached from no want.
        let mut moved: Vec<Offer> = self.movable.iter().filter_map(chosen).collect();
        moved.sort_by(|a, b| b.name().as_str().cmp(a.name().as_str()));
        let mut next = 0;
        while next < choices.offers.len() || !moved.is_empty() {
            let Some((offer, _)) = choices.offers.get(next).cloned() else {
                let unseen = moved.pop().filter(|offer| seen.insert(offer.name().clone()));
                choices.offers.extend(unseen.map(|offer| (offer, None)));
                continue;
            };
            next += 1;
            for need in offer.depends().iter().filter(|need| seen.insert(need.name.clone())) {
                choices
                    .offers
                    .extend(chosen(&need.name).map(|found| (found, Some(offer.name().clone()))));
            }
        }
        for want in wants.iter().filter(|want| solution.get(&want.name).is_some_and(|at| *at > 0)) {
            if let (Some(Some(best)), Err(conflict)) =
                (want.offers.first(), self.solve(Some((&want.name, 0)))?)
            {
                let reasons = conflict.sentences.join("\n  ");
                choices.notes.push(format!(
                    "{} {} is not chosen:\n  {reasons}",
                    want.name,
                    best.version()
                ));
            }
        }
        Ok(choices)
    }
}
