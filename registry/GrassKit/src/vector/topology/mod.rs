//! Topology: where features meet, what boundaries enclose, and what lies in each area.
//!
//! Everything is numbered from 1, in the order that v.build gives. A *side* is a boundary's number
//! with a sign: positive for its right side, walked forward, and negative for its left, walked
//! backward. So the sides of an area run clockwise, and those of an isle the other way.

mod attach;
mod rings;
mod tree;

use std::collections::HashMap;
use std::io;

pub use rings::Rings;
pub use tree::{Bounds, FANOUT, Tree};

use super::Kind;

/// The angle that GRASS gives to a feature which never leaves its node.
const NO_ANGLE: f32 = -9.0;

/// Where in its list the thing with this number, or this side, is.
pub fn index(id: i32) -> usize {
    id.unsigned_abs() as usize - 1
}

pub struct Record {
    pub kind: Kind,
    /// Its place in `coor`.
    pub offset: u64,
    /// Where a line or boundary starts and ends.
    pub nodes: [i32; 2],
    /// What is left and right of a boundary, negative for an isle. For a centroid the first is its
    /// area, negative if that has a centroid already.
    pub areas: [i32; 2],
}

/// A feature as it leaves a node.
pub struct End {
    pub node: i32,
    /// Negative at the feature's last point.
    pub side: i32,
    pub angle: f32,
}

#[derive(Default)]
pub struct Topology {
    pub is_3d: bool,
    pub records: Vec<Record>,
    /// The box of each record.
    pub bounds: Vec<Bounds>,
    pub nodes: Vec<[f64; 3]>,
    /// By node, and counter-clockwise around each.
    pub ends: Vec<End>,
    pub areas: Rings,
    pub isles: Rings,
    /// Sorted pairs of an area and an isle in it.
    holes: Vec<(i32, i32)>,
}

impl Topology {
    pub fn isles_of(&self, area: i32) -> impl ExactSizeIterator<Item = i32> {
        let start = self.holes.partition_point(|hole| hole.0 < area);
        let end = self.holes.partition_point(|hole| hole.0 <= area);
        self.holes[start..end].iter().map(|hole| hole.1)
    }

    pub fn centroid_of(&self, area: i32) -> Option<i32> {
        Some(self.areas.partner[index(area)]).filter(|centroid| *centroid != 0)
    }
}

/// The points of all boundaries, in the plane.
#[derive(Default)]
struct Paths {
    points: Vec<[f64; 2]>,
    /// Where each record's points end.
    ends: Vec<usize>,
}

impl Paths {
    fn of(&self, side: i32) -> &[[f64; 2]] {
        let at = index(side);
        &self.points[at.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[at]]
    }
}

pub struct Builder {
    topology: Topology,
    node_at: HashMap<[u64; 2], i32>,
    paths: Paths,
}

impl Builder {
    pub fn new(is_3d: bool) -> Self {
        let topology = Topology { is_3d, ..Topology::default() };
        Self { topology, node_at: HashMap::new(), paths: Paths::default() }
    }

    /// Registers a feature, and gives its number.
    pub fn add(&mut self, kind: Kind, points: &[[f64; 3]], offset: u64) -> io::Result<i32> {
        // Each feature may bring two nodes, which need numbers too.
        if self.topology.records.len() >= i32::MAX as usize / 2 {
            return Err(io::Error::other("it has too many features for GRASS's format"));
        }
        let id = self.topology.records.len() as i32 + 1;
        let is_3d = self.topology.is_3d;
        let points = points.iter().map(|&[x, y, z]| [x, y, if is_3d { z } else { 0.0 }]);
        // Faces and kernels have nodes too, but no direction from them.
        let reach = if matches!(kind, Kind::Line | Kind::Boundary) { points.len() } else { 1 };
        let nodes = match kind.is_single() {
            true => [0; 2],
            false => [
                self.add_end(id, points.clone().take(reach)),
                self.add_end(-id, points.clone().rev().take(reach)),
            ],
        };
        if kind == Kind::Boundary {
            self.paths.points.extend(points.clone().map(|[x, y, _]| [x, y]));
        }
        self.paths.ends.push(self.paths.points.len());
        self.topology.bounds.push(Bounds::around(points.map(Bounds::at)));
        self.topology.records.push(Record { kind, offset, nodes, areas: [0; 2] });
        Ok(id)
    }

    fn add_end(&mut self, side: i32, mut points: impl Iterator<Item = [f64; 3]>) -> i32 {
        let Topology { nodes, ends, .. } = &mut self.topology;
        let start = points.next().unwrap_or_default();
        // GRASS joins ends whatever their heights. Adding zero makes one key of 0 and -0.
        let key = [start[0], start[1]].map(|value| (value + 0.0).to_bits());
        let node = *self.node_at.entry(key).or_insert_with(|| {
            nodes.push(start);
            nodes.len() as i32
        });
        let next = points.find(|point| point[..2] != start[..2]);
        let angle = next.map_or(NO_ANGLE, |[x, y, _]| (y - start[1]).atan2(x - start[0]) as f32);
        ends.push(End { node, side, angle });
        node
    }

    pub fn finish(self) -> Topology {
        let Self { mut topology, node_at, paths } = self;
        drop(node_at);
        topology.ends.sort_by(|a, b| a.node.cmp(&b.node).then(a.angle.total_cmp(&b.angle)));
        rings::trace(&mut topology, &paths);
        attach::attach(&mut topology, &paths);
        topology
    }
}
