//! Tracing rings: follow a boundary, and at each node take the sharpest turn to the right.
//!
//! As in GRASS, a walk makes no ring if it uses both sides of a boundary, as at a dangle, or if it
//! meets two boundaries that leave a node in the same direction.

use std::mem;

use super::{Bounds, End, Kind, NO_ANGLE, Paths, Topology, index};

/// The areas of a map, or its isles.
#[derive(Default)]
pub struct Rings {
    sides: Vec<i32>,
    /// Where each ring's sides end.
    ends: Vec<usize>,
    pub bounds: Vec<Bounds>,
    /// An area's centroid, or the area around an isle. 0 is none.
    pub partner: Vec<i32>,
}

impl Rings {
    pub fn ids(&self) -> impl Iterator<Item = i32> + use<> {
        1..=self.ends.len() as i32
    }

    pub fn sides(&self, id: i32) -> &[i32] {
        let at = index(id);
        &self.sides[at.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[at]]
    }

    fn push(&mut self, sides: &[i32], bounds: Bounds) -> i32 {
        self.sides.extend(sides);
        self.ends.push(self.sides.len());
        self.bounds.push(bounds);
        self.partner.push(0);
        self.ends.len() as i32
    }
}

/// A side's place in a list that has two for each feature.
fn slot(side: i32) -> usize {
    2 * index(side) + usize::from(side > 0)
}

pub(super) fn trace(topology: &mut Topology, paths: &Paths) {
    if paths.points.is_empty() {
        return;
    }
    let (mut next, ambiguous) = turns(topology);
    let mut last_walk = vec![0; topology.records.len()];
    let mut sides = Vec::new();
    for first in (1..=topology.records.len() as i32).flat_map(|id| [-id, id]) {
        sides.clear();
        let (mut side, mut is_sound) = (first, true);
        // Taking each turn as it is used means that no side is walked twice.
        while next[slot(side)] != 0 {
            let is_repeated = mem::replace(&mut last_walk[index(side)], first) == first;
            is_sound &= !is_repeated && !ambiguous[slot(side)];
            sides.push(side);
            side = mem::take(&mut next[slot(side)]);
        }
        if sides.is_empty() || !is_sound {
            continue;
        }
        let bounds = Bounds::around(sides.iter().map(|side| topology.bounds[index(*side)]));
        let id = match clockwise_size(&sides, paths) {
            size if size > 0.0 => topology.areas.push(&sides, bounds),
            size if size < 0.0 => -topology.isles.push(&sides, bounds),
            _ => continue,
        };
        for &side in &sides {
            topology.records[index(side)].areas[usize::from(side > 0)] = id;
        }
    }
}

/// For each side, the one that follows it, and whether another starts in the same direction.
fn turns(topology: &Topology) -> (Vec<i32>, Vec<bool>) {
    let slots = 2 * topology.records.len();
    let (mut next, mut ambiguous) = (vec![0; slots], vec![false; slots]);
    let is_boundary = |end: &&End| {
        end.angle != NO_ANGLE && topology.records[index(end.side)].kind == Kind::Boundary
    };
    for ends in topology.ends.chunk_by(|a, b| a.node == b.node) {
        let ends = ends.iter().filter(is_boundary);
        for (end, after) in ends.clone().zip(ends.cycle().skip(1)) {
            next[slot(-end.side)] = after.side;
            if end.angle == after.angle {
                ambiguous[slot(end.side)] = true;
                ambiguous[slot(after.side)] = true;
            }
        }
    }
    (next, ambiguous)
}

/// Twice what a ring encloses, negative if it runs counter-clockwise.
fn clockwise_size(sides: &[i32], paths: &Paths) -> f64 {
    // Heights are taken from a point of the ring, or a small ring far out would round to nothing.
    let base = paths.of(sides[0])[0][1];
    let under = |p: &[[f64; 2]]| (p[1][0] - p[0][0]) * ((p[0][1] - base) + (p[1][1] - base));
    let along = |&side: &i32| paths.of(side).windows(2).map(under).sum::<f64>();
    sides.iter().map(|side| along(side) * f64::from(side.signum())).sum()
}
