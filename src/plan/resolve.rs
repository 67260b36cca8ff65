//! Chooses one version of each package so that all needs hold, or explains why none will do.
//!
//! To pubgrub, a version is a candidate's place in its package's list, which is in order of
//! preference. The root of the search is the name GRASS, which no package may have.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use pubgrub::{
    Dependencies, DependencyConstraints, DependencyProvider, DerivationTree, External,
    PackageResolutionStatistics, PubGrubError, Ranges,
};
use semver::Version;

use crate::error::{Error, Result};
use crate::package::{Dependency, PackageName};

#[derive(Debug, Clone)]
pub struct Candidate {
    pub version: Version,
    pub depends: Vec<Dependency>,
    pub state: State,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum State {
    Available,
    Installed,
    Pinned,
    /// Installed, in a version that nobody knows and that therefore satisfies all.
    Unversioned,
}

pub struct Conflict {
    pub sentences: Vec<String>,
    pub packages: HashSet<PackageName>,
    /// Some package in it has several versions, so no single unmet line tells the story.
    pub had_choice: bool,
}

pub type Solution = HashMap<PackageName, usize>;
type Set = Ranges<usize>;

pub struct Resolver<'a> {
    /// What must be there in the end. The earlier ones get their preference first.
    roots: Vec<PackageName>,
    grass: Option<&'a Version>,
    supply: &'a dyn Fn(&PackageName) -> Result<Vec<Candidate>>,
    known: RefCell<HashMap<PackageName, Rc<[Candidate]>>>,
    ranks: HashMap<PackageName, usize>,
}

impl<'a> Resolver<'a> {
    pub fn new(
        roots: Vec<PackageName>,
        grass: Option<&'a Version>,
        supply: &'a dyn Fn(&PackageName) -> Result<Vec<Candidate>>,
    ) -> Self {
        let ranks =
            roots.iter().cloned().enumerate().rev().map(|(rank, name)| (name, rank)).collect();
        Self { roots, grass, supply, known: RefCell::default(), ranks }
    }

    pub fn solve(&self) -> Result<Result<Solution, Conflict>> {
        match pubgrub::resolve(self, PackageName::host(), 0_usize) {
            Ok(chosen) => Ok(Ok(chosen.into_iter().filter(|(name, _)| !name.is_host()).collect())),
            Err(PubGrubError::NoSolution(tree)) => self.explain(&tree).map(Err),
            Err(
                PubGrubError::ErrorRetrievingDependencies { source, .. }
                | PubGrubError::ErrorChoosingVersion { source, .. }
                | PubGrubError::ErrorInShouldCancel(source),
            ) => Err(source),
        }
    }

    fn candidates(&self, name: &PackageName) -> Result<Rc<[Candidate]>> {
        if let Some(known) = self.known.borrow().get(name) {
            return Ok(known.clone());
        }
        let found: Rc<[Candidate]> = (self.supply)(name)?.into();
        self.known.borrow_mut().insert(name.clone(), found.clone());
        Ok(found)
    }

    fn allowed(&self, need: &Dependency) -> Result<Set> {
        let candidates = self.candidates(&need.name)?;
        let fits = |at: &usize| {
            candidates[*at].state == State::Unversioned
                || need.version.allows(&candidates[*at].version)
        };
        Ok((0..candidates.len())
            .filter(fits)
            .fold(Set::empty(), |set, at| set.union(&Set::between(at, at + 1))))
    }

    fn explain(&self, tree: &DerivationTree<PackageName, Set, String>) -> Result<Conflict> {
        let mut conflict =
            Conflict { sentences: Vec::new(), packages: HashSet::new(), had_choice: false };
        // Each reason, with the package and the versions that have it.
        let mut reasons: Vec<(&PackageName, String, Vec<Candidate>)> = Vec::new();
        let (mut waiting, mut visited) = (vec![tree], HashSet::new());
        while let Some(node) = waiting.pop() {
            let (name, set, needed) = match node {
                DerivationTree::Derived(derived) => {
                    if derived.shared_id.is_none_or(|id| visited.insert(id)) {
                        waiting.extend([&*derived.cause1, &*derived.cause2]);
                    }
                    continue;
                }
                DerivationTree::External(External::FromDependencyOf(name, set, other, _))
                    if !name.is_host() =>
                {
                    (name, set, Ok(other))
                }
                DerivationTree::External(External::Custom(name, set, why)) => (name, set, Err(why)),
                DerivationTree::External(_) => continue,
            };
            let candidates = self.candidates(name)?;
            conflict.packages.extend([name].into_iter().chain(needed.ok()).cloned());
            for (_, candidate) in candidates.iter().enumerate().filter(|(at, _)| set.contains(at)) {
                let why = needed
                    .map_or_else(|why| Ok(why.clone()), |other| self.need_of(candidate, other))?;
                match reasons.iter_mut().find(|(known, reason, _)| *known == name && *reason == why)
                {
                    Some((.., all)) => all.push(candidate.clone()),
                    None => reasons.push((name, why, vec![candidate.clone()])),
                }
            }
        }
        for name in &conflict.packages {
            conflict.had_choice |= self.candidates(name)?.len() > 1;
        }
        for (name, why, all) in reasons {
            conflict.sentences.push(match all.as_slice() {
                [only] if only.state != State::Available => {
                    format!("the installed {name} {} needs {why}", only.version)
                }
                [only] => format!("{name} {} needs {why}", only.version),
                _ => format!("{name} {} need {why}", listed(&all)),
            });
        }
        Ok(conflict)
    }

    /// What `candidate` needs of `other`, and what there is if nothing fits.
    fn need_of(&self, candidate: &Candidate, other: &PackageName) -> Result<String> {
        let needs: Vec<&Dependency> =
            candidate.depends.iter().filter(|need| need.name == *other).collect();
        let text = needs.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ");
        let allowed = needs.iter().try_fold(Set::full(), |set, need| {
            Ok::<_, Error>(set.intersection(&self.allowed(need)?))
        })?;
        Ok(match &*self.candidates(other)? {
            _ if !allowed.is_empty() => text,
            [] => format!("{text}, which no source has"),
            [only] if only.state == State::Pinned => {
                format!("{text}, and {other} is pinned at {}", only.version)
            }
            [only] if only.state == State::Installed => {
                format!("{text}, and {} is installed", only.version)
            }
            all => format!("{text}, and there is only {}", listed(all)),
        })
    }
}

fn listed(candidates: &[Candidate]) -> String {
    let mut versions: Vec<&Version> =
        candidates.iter().map(|candidate| &candidate.version).collect();
    versions.sort();
    versions.dedup();
    match versions.as_slice() {
        [first, _, _, _, .., last] => format!("{first} to {last}"),
        all => all.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "),
    }
}

impl DependencyProvider for Resolver<'_> {
    type P = PackageName;
    type V = usize;
    type VS = Set;
    type Priority = (u32, Reverse<usize>);
    type M = String;
    type Err = Error;

    fn prioritize(
        &self,
        name: &PackageName,
        _: &Set,
        statistics: &PackageResolutionStatistics,
    ) -> Self::Priority {
        // A package that keeps causing conflicts goes first, or the search may take very long.
        (
            statistics.conflict_count() / 20,
            Reverse(self.ranks.get(name).copied().unwrap_or(usize::MAX)),
        )
    }

    fn choose_version(&self, name: &PackageName, set: &Set) -> Result<Option<usize>> {
        let count = if name.is_host() { 1 } else { self.candidates(name)?.len() };
        Ok((0..count).find(|at| set.contains(at)))
    }

    fn get_dependencies(
        &self,
        name: &PackageName,
        at: &usize,
    ) -> Result<Dependencies<PackageName, Set, String>> {
        if name.is_host() {
            return Ok(Dependencies::Available(
                self.roots.iter().map(|root| (root.clone(), Set::full())).collect(),
            ));
        }
        let mut needs = DependencyConstraints::<PackageName, Set>::default();
        for need in &self.candidates(name)?[*at].depends {
            match self.grass {
                _ if need.name == *name && self.allowed(need)?.contains(at) => {}
                _ if need.name == *name => {
                    return Ok(Dependencies::Unavailable(format!("{need}, which it is not")));
                }
                _ if !need.name.is_host() => {
                    let set = needs.entry(need.name.clone()).or_insert(Set::full());
                    *set = set.intersection(&self.allowed(need)?);
                }
                Some(version) if need.version.allows(version) => {}
                Some(version) => {
                    return Ok(Dependencies::Unavailable(format!("{need}, and this is {version}")));
                }
                None => {
                    return Ok(Dependencies::Unavailable(format!(
                        "{need}, and no GRASS was found"
                    )));
                }
            }
        }
        Ok(Dependencies::Available(needs))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::package::Requirement;

    fn name(number: usize) -> PackageName {
        PackageName::parse(&format!("P{number}")).unwrap()
    }

    /// Up to five packages of up to three versions. The number after the last stands for GRASS.
    fn universe(random: &mut fastrand::Rng) -> Vec<Vec<Candidate>> {
        let count = random.usize(1..=5);
        let candidate = |random: &mut fastrand::Rng, major| {
            let need = |_| {
                let other = random.usize(0..=count);
                let range =
                    format!("{}{}", ["", "<", "=", "<="][random.usize(0..4)], random.u8(1..=3));
                let other = if other == count { PackageName::host() } else { name(other) };
                Dependency::declared(other, Requirement::parse(&range).unwrap())
            };
            let depends = (0..major % 2 + count as u64 / 3).map(need).collect();
            Candidate { version: Version::new(major, 0, 0), depends, state: State::Available }
        };
        (0..count)
            .map(|_| (1..=random.u64(0..=3)).rev().map(|major| candidate(random, major)).collect())
            .collect()
    }

    #[test]
    fn it_agrees_with_brute_force() {
        let (grass, mut solved) = (Version::new(2, 0, 0), 0);
        for seed in 0..5000 {
            let all = universe(&mut fastrand::Rng::with_seed(seed));
            let number = |name: &PackageName| name.as_str()[1..].parse::<usize>().unwrap();
            let roots = 1 + usize::from(all.len() > 3);
            let holds = |choice: &[Option<usize>]| {
                let version = |name: &PackageName| match name.is_host() {
                    true => Some(&grass),
                    false => Some(&all[number(name)][choice[number(name)]?].version),
                };
                let mut needs = choice
                    .iter()
                    .zip(&all)
                    .filter_map(|(at, of)| Some(&of[(*at)?].depends))
                    .flatten();
                choice[..roots].iter().all(Option::is_some)
                    && needs.all(|need| {
                        version(&need.name).is_some_and(|found| need.version.allows(found))
                    })
            };
            let choices = (0..4_usize.pow(all.len() as u32)).map(|code| {
                (0..all.len())
                    .map(|at| Some(code >> (2 * at) & 3).filter(|v| *v < all[at].len()))
                    .collect::<Vec<_>>()
            });
            let best = choices.filter(|choice| holds(choice)).map(|choice| choice[0]).min();

            let supply = |name: &PackageName| Ok(all[number(name)].clone());
            match Resolver::new((0..roots).map(name).collect(), Some(&grass), &supply)
                .solve()
                .unwrap()
            {
                Ok(solution) => {
                    let choice: Vec<_> =
                        (0..all.len()).map(|at| solution.get(&name(at)).copied()).collect();
                    assert!(holds(&choice), "seed {seed}");
                    assert_eq!(Some(choice[0]), best, "seed {seed}");
                    solved += 1;
                }
                Err(conflict) => {
                    assert_eq!(best, None, "seed {seed}");
                    assert!(
                        !conflict.sentences.is_empty() || all[..roots].iter().any(Vec::is_empty),
                        "seed {seed}"
                    );
                }
            }
        }
        assert!((1000..4000).contains(&solved), "{solved}");
    }
}
