//! Runs pubgrub on the graph, and puts its proof of a conflict into sentences.
//!
//! To pubgrub, a version is a position in a list that is in order of preference. A package's list
//! holds its candidates. A need that leaves a choice is a node of its own, whose list holds the
//! packages that could meet it. If the need is optional, one more position stands for "unmet".

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::convert::Infallible;
use std::fmt::{self, Display};

use itertools::Itertools;
use pubgrub::{
    Dependencies, DependencyConstraints, DependencyProvider, DerivationTree, External,
    PackageResolutionStatistics, PubGrubError, Ranges,
};
use semver::Version;

use super::candidate::{Candidate, Need, NeedKind, instead_of_grass};
use super::graph::Graph;
use crate::error::Result;
use crate::package::{PackageName, Record};

type Set = Ranges<usize>;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Root,
    Package(PackageName),
    Need { need: Need, is_optional: bool },
}

/// The position that was chosen for each node.
pub type Choices = pubgrub::Map<Node, usize>;

#[derive(Default)]
pub struct Conflict {
    pub sentences: Vec<String>,
    /// The packages whose needs are part of it.
    pub dependants: HashSet<PackageName>,
    /// Those, and the packages that they need.
    pub packages: HashSet<PackageName>,
}

pub struct Solver<'g, 'a> {
    graph: &'g Graph<'a, 'g>,
    /// The order in which the roots get their preference.
    ranks: HashMap<&'a PackageName, usize>,
    /// One more constraint, to find out why it is not met.
    demand: Option<(Node, Set)>,
}

fn only(position: usize) -> Set {
    Set::between(position, position + 1)
}

impl<'g, 'a> Solver<'g, 'a> {
    pub fn new(graph: &'g Graph<'a, 'g>) -> Self {
        let mut ranks = HashMap::new();
        for (rank, name) in graph.roots().enumerate() {
            ranks.entry(name).or_insert(rank);
        }
        Self { graph, ranks, demand: None }
    }

    pub fn solve(&self) -> Result<Choices, Conflict> {
        pubgrub::resolve(self, Node::Root, 0_usize).map_err(|error| match error {
            PubGrubError::NoSolution(proof) => self.explain(&proof),
            _ => Conflict::default(),
        })
    }

    /// Why `node` cannot have its first choice. The list is empty if it can.
    pub fn why_not(&mut self, node: Node) -> Vec<String> {
        self.demand = Some((node, only(0)));
        self.solve().err().unwrap_or_default().sentences
    }

    /// The node that a need of `package` leads to, and the positions there that meet it.
    pub fn edge(&self, package: &PackageName, need: &Need) -> (Node, Set) {
        let is_optional =
            need.kind != NeedKind::Declared || self.graph.concessions.relaxed.contains(package);
        match &*self.graph.providers(need) {
            [one] if !is_optional && one != package => {
                (Node::Package(one.clone()), self.meeting(need, one))
            }
            _ => (Node::Need { need: need.clone(), is_optional }, Set::full()),
        }
    }

    fn meeting(&self, need: &Need, package: &PackageName) -> Set {
        let candidates = self.graph.candidates(package);
        let positions = (0..candidates.len()).filter(|at| candidates[*at].meets(need));
        positions.fold(Set::empty(), |set, at| set.union(&only(at)))
    }

    fn explain(&self, proof: &DerivationTree<Node, Set, String>) -> Conflict {
        let mut conflict = Conflict::default();
        // Each reason, with the package and the candidates that it applies to.
        let mut reasons: Vec<(&PackageName, String, Vec<Candidate>)> = Vec::new();
        let (mut waiting, mut visited) = (vec![proof], HashSet::new());
        while let Some(step) = waiting.pop() {
            let (name, set, cause) = match step {
                DerivationTree::Derived(derived) => {
                    if derived.shared_id.is_none_or(|id| visited.insert(id)) {
                        waiting.extend([&*derived.cause1, &*derived.cause2]);
                    }
                    continue;
                }
                DerivationTree::External(External::FromDependencyOf(
                    Node::Package(name),
                    set,
                    to,
                    _,
                )) => (name, set, Ok(to)),
                DerivationTree::External(External::Custom(Node::Package(name), set, why)) => {
                    (name, set, Err(why))
                }
                DerivationTree::External(_) => continue,
            };
            conflict.dependants.insert(name.clone());
            conflict.packages.insert(name.clone());
            let candidates = self.graph.candidates(name);
            for (_, candidate) in candidates.iter().enumerate().filter(|(at, _)| set.contains(at)) {
                let why = cause.map_or_else(String::clone, |to| {
                    self.describe_edge(name, candidate, to, &mut conflict)
                });
                match reasons.iter_mut().find(|(known, reason, _)| *known == name && *reason == why)
                {
                    Some((.., all)) => all.push(candidate.clone()),
                    None => reasons.push((name, why, vec![candidate.clone()])),
                }
            }
        }
        let sentence =
            |(name, why, all): (&PackageName, String, Vec<Candidate>)| match all.as_slice() {
                [Candidate::KeepInstalled(record)] => {
                    format!("the installed {} needs {why}", record.meta)
                }
                [one] => format!("{name} {} needs {why}", one.version()),
                _ => format!("{name} {} need {why}", versions(&all)),
            };
        Conflict { sentences: reasons.into_iter().map(sentence).collect(), ..conflict }
    }

    /// What `candidate` needs of the node `to`, and what there is if nothing fits.
    fn describe_edge(
        &self,
        name: &PackageName,
        candidate: &Candidate,
        to: &Node,
        conflict: &mut Conflict,
    ) -> String {
        let mut needs = self.graph.needs(name, candidate);
        needs.retain(|need| !need.name.is_grass() && self.edge(name, need).0 == *to);
        let text = needs.iter().map(ToString::to_string).join(" and ");
        let providers = needs.first().map(|need| self.graph.providers(need)).unwrap_or_default();
        conflict.packages.extend(providers.iter().cloned());
        let all = needs.first().map(|need| self.graph.candidates_for(need)).unwrap_or_default();
        match all.as_slice() {
            _ if all.iter().any(|one| needs.iter().all(|need| one.meets(need))) => text,
            [] if providers.is_empty() => format!("{text}, which no source has"),
            [] => format!("{text}, which cannot be installed"),
            [Candidate::KeepInstalled(Record { meta, pinned: true, .. })] => {
                format!("{text}, and {} is pinned at {}", meta.name, meta.version)
            }
            [Candidate::KeepInstalled(record)] => {
                format!("{text}, and {} is installed", record.meta.version)
            }
            all => format!("{text}, and there is only {}", versions(all)),
        }
    }
}

pub fn versions(candidates: &[Candidate]) -> String {
    let versions: BTreeSet<&Version> = candidates.iter().map(Candidate::version).collect();
    match versions.iter().map(ToString::to_string).collect::<Vec<_>>().as_slice() {
        [first, _, _, _, .., last] => format!("{first} to {last}"),
        all => all.join(", "),
    }
}

impl DependencyProvider for Solver<'_, '_> {
    type P = Node;
    type V = usize;
    type VS = Set;
    type Priority = (u32, Reverse<usize>);
    type M = String;
    type Err = Infallible;

    /// Roots go first, and needs before the other packages, so that a dependency's newest version
    /// does not shut out an addon that is called. A node that keeps causing conflicts goes before
    /// all of them, or the search may take very long.
    fn prioritize(
        &self,
        node: &Node,
        _: &Set,
        statistics: &PackageResolutionStatistics,
    ) -> Self::Priority {
        let (urgency, rank) = (statistics.conflict_count() / 20, self.ranks.len());
        match node {
            Node::Package(name) => {
                (urgency, Reverse(self.ranks.get(name).copied().unwrap_or(usize::MAX)))
            }
            Node::Need { need, .. } => (urgency, Reverse(rank + need.kind as usize)),
            Node::Root => (urgency, Reverse(0)),
        }
    }

    fn choose_version(&self, node: &Node, set: &Set) -> Result<Option<usize>, Infallible> {
        let count = match node {
            Node::Root => 1,
            Node::Package(name) => self.graph.candidates(name).len(),
            Node::Need { need, is_optional } => {
                self.graph.providers(need).len() + usize::from(*is_optional)
            }
        };
        Ok((0..count).find(|at| set.contains(at)))
    }

    fn get_dependencies(
        &self,
        node: &Node,
        at: &usize,
    ) -> Result<Dependencies<Node, Set, String>, Infallible> {
        let mut edges: Vec<(Node, Set)> = Vec::new();
        match node {
            Node::Root => {
                edges.extend(
                    self.graph.roots().map(|name| (Node::Package(name.clone()), Set::full())),
                );
                edges.extend(self.demand.clone());
            }
            Node::Need { need, .. } => {
                let provider = self.graph.providers(need).get(*at).cloned();
                edges.extend(
                    provider.map(|name| (Node::Package(name.clone()), self.meeting(need, &name))),
                );
            }
            Node::Package(name) => {
                for need in self.graph.needs(name, &self.graph.candidates(name)[*at]) {
                    if self.graph.is_met_by_grass(&need) {
                        continue;
                    } else if !need.name.is_grass() {
                        edges.push(self.edge(name, &need));
                    } else if !self.graph.concessions.relaxed.contains(name) {
                        let instead = instead_of_grass(self.graph.problem.grass);
                        return Ok(Dependencies::Unavailable(format!("{need}, {instead}")));
                    }
                }
            }
        }
        let mut constraints = DependencyConstraints::<Node, Set>::default();
        for (to, set) in edges {
            let known = constraints.entry(to).or_insert(Set::full());
            *known = known.intersection(&set);
        }
        Ok(Dependencies::Available(constraints))
    }
}

impl Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Root => f.write_str("the request"),
            Self::Package(name) => name.fmt(f),
            Self::Need { need, .. } => need.fmt(f),
        }
    }
}
