//! Finds the packages and versions that the prefix should have after a change.

use std::collections::{HashMap, HashSet};

use super::candidate::{Candidate, Need, NeedKind};
use super::error::PlanError;
use super::graph::{Concessions, Graph, Problem};
use super::request::{Follow, Wanted};
use super::solver::{Choices, Node, Solver, versions};
use crate::error::{Error, Result};
use crate::package::PackageName;

pub struct Solution<'a> {
    /// The wanted packages, what they need, and the installed packages that the search touched.
    pub chosen: HashMap<PackageName, Chosen<'a>>,
    pub explanation: Explanation,
}

/// What the user is told about a solution.
#[derive(Default)]
pub struct Explanation {
    /// Why no choice of versions meets all declared needs, where there was a choice to make.
    pub conflict: Vec<String>,
    /// Why wanted packages did not get their best versions.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    pub missing_calls: Vec<MissingCall>,
    /// For each declared need that is not met, what the sources have of that name.
    pub unavailable: HashMap<PackageName, String>,
}

pub struct Chosen<'a> {
    pub candidate: Candidate<'a>,
    /// Each need, and the package that provides its name, if there is one.
    pub needs: Vec<(Need, Option<PackageName>)>,
}

/// A tool that a package calls, and that no package will provide.
#[derive(Clone)]
pub struct MissingCall {
    pub caller: PackageName,
    pub tool: String,
    /// The end of the sentence "It is not installed, and ...".
    pub reason: String,
}

/// Installed packages are first held as they are. Those in a conflict are then allowed to move. If
/// that does not help, the needs in the conflict are made optional. So there is always a solution,
/// and the plan's check reports every need that it leaves unmet.
pub fn resolve(problem: Problem<'_>) -> Result<Solution<'_>> {
    let (mut concessions, mut explanation) = (Concessions::default(), Explanation::default());
    loop {
        let graph = Graph::new(problem, &concessions);
        let mut solver = Solver::new(&graph);
        let conflict = match solver.solve() {
            Err(conflict) => conflict,
            Ok(choices) => {
                let chosen = read_choices(&graph, &solver, &choices);
                let damaged = damaged_dependencies(problem, &chosen);
                if damaged.is_subset(&concessions.damaged) {
                    let mut solution = Solution { chosen, explanation };
                    solution.explain(&graph, &mut solver, &choices);
                    return Ok(solution);
                }
                concessions.damaged.extend(damaged);
                continue;
            }
        };
        let had_choice = conflict.packages.iter().any(|name| graph.candidates(name).len() > 1);
        let held: HashSet<_> = conflict
            .packages
            .into_iter()
            .filter(|name| problem.installed.get(name).is_some())
            .collect();
        if !held.is_subset(&concessions.movable) {
            concessions.movable.extend(held);
        } else if !conflict.dependants.is_subset(&concessions.relaxed) {
            concessions.relaxed.extend(conflict.dependants);
            explanation.conflict.extend(conflict.sentences.into_iter().filter(|_| had_choice));
        } else {
            return Err(Error::heading(PlanError::Unmet).details(conflict.sentences));
        }
    }
}

fn read_choices<'a>(
    graph: &Graph<'a, '_>,
    solver: &Solver<'_, 'a>,
    choices: &Choices,
) -> HashMap<PackageName, Chosen<'a>> {
    let choice = |name: &PackageName| {
        Some(graph.candidates(name)[*choices.get(&Node::Package(name.clone()))?].clone())
    };
    let provider = |package: &PackageName, need: &Need| {
        let providers =
            if need.name.is_grass() { Default::default() } else { graph.providers(need) };
        let picked = match (!providers.is_empty()).then(|| solver.edge(package, need).0)? {
            Node::Package(name) => Some(name),
            node => providers.get(*choices.get(&node)?).cloned(),
        };
        // A need whose version is not met still belongs to the package that has its name.
        let is_present = |name: &&PackageName| match choice(name) {
            Some(candidate) => candidate.provides(&need.name),
            None => graph.problem.installed.get(name).is_some(),
        };
        picked.or_else(|| {
            providers.iter().filter(|_| need.kind == NeedKind::Declared).find(is_present).cloned()
        })
    };
    let mut chosen = HashMap::new();
    for (node, at) in choices {
        let Node::Package(name) = node else { continue };
        let candidate = graph.candidates(name)[*at].clone();
        let needs = graph
            .needs(name, &candidate)
            .into_iter()
            .map(|need| (need.clone(), provider(name, &need)));
        chosen.insert(name.clone(), Chosen { needs: needs.collect(), candidate });
    }
    // With --no-deps nothing is searched for, but a call may be met by a declared dependency.
    let mut owners = HashMap::new();
    for (name, one) in &chosen {
        if let Candidate::Install(release) = &one.candidate {
            owners.extend(release.tools.iter().map(|tool| (tool.clone(), name.clone())));
        }
    }
    for (need, provider) in chosen.values_mut().flat_map(|one| &mut one.needs) {
        *provider = provider.take().or_else(|| owners.get(need.name.as_str()).cloned());
    }
    chosen
}

/// The installed packages that a new one needs, and that have lost files.
fn damaged_dependencies(
    problem: Problem,
    chosen: &HashMap<PackageName, Chosen>,
) -> HashSet<PackageName> {
    let new = chosen.values().filter(|one| matches!(one.candidate, Candidate::Install(_)));
    let declared =
        new.flat_map(|one| &one.needs).filter(|(need, _)| need.kind == NeedKind::Declared);
    let needed: HashSet<&PackageName> = declared.flat_map(|(_, provider)| provider).collect();
    let is_damaged = |name: &&PackageName| {
        problem.installed.get(name).is_some_and(|old| !problem.installed.is_intact(old))
    };
    needed.into_iter().filter(is_damaged).cloned().collect()
}

impl<'a> Solution<'a> {
    /// Says why better versions were passed over, and why needs stay unmet.
    fn explain(&mut self, graph: &Graph<'a, '_>, solver: &mut Solver<'_, 'a>, choices: &Choices) {
        let request = graph.problem.request;
        for Wanted { name, .. } in &request.wanted {
            let node = Node::Package(name.clone());
            if let (Some(Candidate::Install(best)), Some(1..)) =
                (graph.candidates(name).first(), choices.get(&node))
                && let reasons @ [_, ..] = solver.why_not(node).as_slice()
            {
                self.explanation.notes.push(format!(
                    "{name} {} is not chosen:\n  {}",
                    best.version,
                    reasons.join("\n  ")
                ));
            }
        }
        let mut chosen: Vec<_> = self.chosen.iter().collect();
        chosen.sort_by_key(|(name, _)| name.as_str());
        for (name, Chosen { needs, .. }) in chosen {
            for (need, _) in needs.iter().filter(|(_, provider)| provider.is_none()) {
                let error = graph.lookup_errors.borrow().get(&need.name).cloned();
                let reason = match (need.kind, error) {
                    (NeedKind::Declared, Some(error)) => {
                        self.explanation.warnings.push(format!(
                            "cannot look for {}: {}",
                            need.name,
                            error.full_text()
                        ));
                        continue;
                    }
                    (NeedKind::Declared, _)
                        if request.follow != Follow::Nothing && !need.name.is_grass() =>
                    {
                        let all = graph.candidates_for(need);
                        let found = match all.as_slice() {
                            _ if graph.providers(need).is_empty() => "no source has it".to_owned(),
                            [_, ..] if !all.iter().any(|one| one.meets(need)) => {
                                format!("there is only {}", versions(&all))
                            }
                            _ => continue,
                        };
                        self.explanation.unavailable.insert(need.name.clone(), found);
                        continue;
                    }
                    (NeedKind::Call, Some(error)) => format!("could not be looked for\n  {error}"),
                    (NeedKind::Call, _) if request.follow != Follow::NeedsAndCalls => {
                        "--no-deps leaves it out".to_owned()
                    }
                    (NeedKind::Call, _) if graph.providers(need).is_empty() => {
                        "no source at hand has it".to_owned()
                    }
                    (NeedKind::Call, _) => match solver
                        .why_not(solver.edge(name, need).0)
                        .as_slice()
                    {
                        [] => format!("the new version of {} lacks it", graph.providers(need)[0]),
                        reasons => format!("cannot be installed\n  {}", reasons.join("\n  ")),
                    },
                    _ => continue,
                };
                self.explanation.missing_calls.push(MissingCall {
                    caller: name.clone(),
                    tool: need.name.to_string(),
                    reason,
                });
            }
        }
    }
}
