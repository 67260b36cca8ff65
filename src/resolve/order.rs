//! Orders and walks packages by what they need.

use std::collections::{HashMap, HashSet};

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;

use crate::package::{Dependency, PackageName, Record};

/// A package's name and its needs.
type Links<'a> = (&'a PackageName, &'a [Dependency]);

/// Node `n` is package `n`. An edge leads from a package to one that it needs.
fn graph<'a>(
    packages: impl Iterator<Item = Links<'a>> + Clone,
    counts: impl Fn(&Dependency) -> bool,
) -> DiGraph<(), ()> {
    let mut graph = DiGraph::new();
    let nodes: HashMap<_, _> =
        packages.clone().map(|(name, _)| (name, graph.add_node(()))).collect();
    for (name, needs) in packages {
        for need in needs.iter().filter(|need| counts(need) && need.name != *name) {
            nodes.get(&need.name).map(|to| graph.add_edge(nodes[name], *to, ()));
        }
    }
    graph
}

/// All nodes that can be reached from `starts`, each after those that it leads to.
fn post_order(graph: &DiGraph<(), ()>, starts: impl Iterator<Item = usize>) -> Vec<usize> {
    let (mut walk, mut order) = (DfsPostOrder::empty(graph), Vec::new());
    for start in starts {
        walk.move_to(NodeIndex::new(start));
        order.extend(std::iter::from_fn(|| walk.next(graph)).map(NodeIndex::index));
    }
    order
}

fn rearranged<T>(items: Vec<T>, order: Vec<usize>) -> Vec<T> {
    let mut items: Vec<Option<T>> = items.into_iter().map(Some).collect();
    order.into_iter().filter_map(|at| items[at].take()).collect()
}

/// Puts each package after those that it needs. Where calls close a cycle, the declared needs
/// decide.
pub fn dependencies_first<T>(items: Vec<T>, links: impl Fn(&T) -> Links<'_>) -> Vec<T> {
    let by_all_needs = post_order(&graph(items.iter().map(&links), |_| true), 0..items.len());
    let declared = graph(items.iter().map(&links), |need| !need.inferred);
    let order = post_order(&declared, by_all_needs.into_iter());
    rearranged(items, order)
}

fn links(record: &Record) -> Links<'_> {
    (&record.meta.name, &record.meta.depends)
}

/// Puts each package before those that it needs, for an uninstall.
pub fn dependants_first(records: Vec<&Record>) -> Vec<&Record> {
    let mut graph = graph(records.iter().copied().map(links), |_| true);
    graph.reverse();
    let order = post_order(&graph, 0..records.len());
    rearranged(records, order)
}

/// The packages that came as dependencies, and that nothing which the user asked for needs.
pub fn unneeded<'a>(records: &[&'a Record]) -> Vec<&'a Record> {
    let asked_for = (0..records.len()).filter(|at| records[*at].requested || records[*at].pinned);
    let graph = graph(records.iter().copied().map(links), |_| true);
    let needed: HashSet<usize> = post_order(&graph, asked_for).into_iter().collect();
    (0..records.len()).filter(|at| !needed.contains(at)).map(|at| records[at]).collect()
}

/// For each group of packages that declare a need of each other, one cycle through it. The cycle
/// starts as early in the list as it can.
pub fn cycles<'a>(packages: &[Links<'a>]) -> Vec<Vec<&'a PackageName>> {
    let graph = graph(packages.iter().copied(), |need| !need.inferred);
    let cycle = |group: Vec<NodeIndex>| {
        let mut path = vec![*group.iter().min()?];
        loop {
            let next = graph.neighbors(*path.last()?).find(|next| group.contains(next))?;
            match path.iter().position(|node| *node == next) {
                Some(start) => {
                    return Some(
                        path[start..].iter().map(|node| packages[node.index()].0).collect(),
                    );
                }
                None => path.push(next),
            }
        }
    };
    petgraph::algo::kosaraju_scc(&graph).into_iter().filter_map(cycle).collect()
}
