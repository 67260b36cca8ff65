//! Finding the area that each isle and each centroid lies in: the smallest one around it.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::{Bounds, FANOUT, Kind, Paths, Rings, Topology, Tree, index};

/// How many segments of a ring are tested one by one, not found through a tree.
const RUN: usize = 16;

pub(super) fn attach(topology: &mut Topology, paths: &Paths) {
    let Topology { records, bounds, areas, isles, holes, .. } = topology;
    let mut in_areas = Locator::new(areas, paths);
    let mut around = Vec::new();
    for isle in isles.ids() {
        let point = paths.of(isles.sides(isle)[0])[0];
        // The areas that make up the isle have the point on their outline, or outside it.
        let area = in_areas.smallest(isles.bounds[index(isle)], point, Place::Inside);
        around.push(area.unwrap_or(0));
        holes.extend(area.map(|area| (area, isle)));
    }
    holes.sort_unstable();

    let mut in_isles = Locator::new(isles, paths);
    let mut centroids = vec![0; areas.bounds.len()];
    for ((id, record), &bounds) in (1..).zip(records).zip(&*bounds) {
        if record.kind != Kind::Centroid {
            continue;
        }
        let point = [bounds.min[0], bounds.min[1]];
        let Some(area) = in_areas.smallest(bounds, point, Place::Outline) else {
            continue;
        };
        let first_hole = holes.get(holes.partition_point(|hole| hole.0 < area));
        if first_hole.is_some_and(|hole| hole.0 == area)
            && in_isles
                .smallest(bounds, point, Place::Outline)
                .is_some_and(|isle| around[index(isle)] == area)
        {
            continue;
        }
        let centroid = &mut centroids[index(area)];
        if *centroid == 0 {
            *centroid = id;
        }
        record.areas[0] = if *centroid == id { area } else { -area };
    }
    (areas.partner, isles.partner) = (centroids, around);
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Outside,
    Outline,
    Inside,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Candidate {
    Page { level: usize, page: usize },
    Ring(i32),
}

/// Visits the rings around a point from the smallest up, so deep nesting costs no more.
struct Locator<'a> {
    rings: &'a Rings,
    paths: &'a Paths,
    tree: Tree,
    /// For each page of the tree, the rank of the smallest box below it.
    ranks: Vec<Vec<u64>>,
    /// The long rings that have been asked about.
    outlines: HashMap<i32, Outline<'a>>,
    queue: BinaryHeap<Reverse<(u64, Candidate)>>,
}

impl<'a> Locator<'a> {
    fn new(rings: &'a Rings, paths: &'a Paths) -> Self {
        let tree = Tree::new(rings.bounds.len(), |at| rings.bounds[at]);
        let items: Vec<_> = tree.items.iter().map(|at| rings.bounds[*at as usize].rank()).collect();
        let mut ranks: Vec<Vec<u64>> = Vec::new();
        for _ in &tree.levels {
            let pages = ranks.last().unwrap_or(&items).chunks(FANOUT);
            ranks.push(pages.filter_map(|page| page.iter().min().copied()).collect());
        }
        Self { rings, paths, tree, ranks, outlines: HashMap::new(), queue: BinaryHeap::new() }
    }

    /// The smallest ring whose box covers `bounds`, and which has `point` at `least` so far in.
    fn smallest(&mut self, bounds: Bounds, point: [f64; 2], least: Place) -> Option<i32> {
        self.queue.clear();
        self.enqueue(self.tree.levels.len() - 1, 0, &bounds);
        loop {
            match self.queue.pop()?.0.1 {
                Candidate::Page { level, page } => self.enqueue(level, page, &bounds),
                Candidate::Ring(id) if self.place(point, id) >= least => return Some(id),
                Candidate::Ring(_) => {}
            }
        }
    }

    /// Queues those children of a page that cover `bounds`.
    fn enqueue(&mut self, level: usize, page: usize, bounds: &Bounds) {
        for child in self.tree.children(level, page) {
            let (cover, rank, candidate) = match level.checked_sub(1) {
                Some(level) => {
                    let page = Candidate::Page { level, page: child };
                    (&self.tree.levels[level][child], self.ranks[level][child], page)
                }
                None => {
                    let at = self.tree.items[child] as usize;
                    let cover = &self.rings.bounds[at];
                    (cover, cover.rank(), Candidate::Ring(at as i32 + 1))
                }
            };
            if cover.covers(bounds) {
                self.queue.push(Reverse((rank, candidate)));
            }
        }
    }

    fn place(&mut self, point: [f64; 2], ring: i32) -> Place {
        let (sides, paths) = (self.rings.sides(ring), self.paths);
        let is_short = sides.len() <= RUN
            && sides.iter().map(|side| paths.of(*side).len()).sum::<usize>() <= 8 * RUN;
        let mut ray = Ray { from: point, is_inside: false, touches: false };
        if is_short {
            sides.iter().for_each(|side| ray.cross(paths.of(*side)));
        } else {
            self.outlines.entry(ring).or_insert_with(|| Outline::new(sides, paths)).cast(&mut ray);
        }
        ray.place()
    }
}

/// A long ring, cut into runs of segments so that a ray visits only those near it.
struct Outline<'a> {
    runs: Vec<&'a [[f64; 2]]>,
    tree: Tree,
}

impl<'a> Outline<'a> {
    fn new(sides: &[i32], paths: &'a Paths) -> Self {
        let mut runs = Vec::new();
        for path in sides.iter().map(|side| paths.of(*side)) {
            let starts = (0..path.len() - 1).step_by(RUN);
            runs.extend(starts.map(|start| &path[start..path.len().min(start + RUN + 1)]));
        }
        let bounds = |at: usize| {
            Bounds::around(runs[at].iter().map(|&[x, y]: &[f64; 2]| Bounds::at([x, y, 0.0])))
        };
        Self { tree: Tree::new(runs.len(), bounds), runs }
    }

    fn cast(&self, ray: &mut Ray) {
        let [x, y] = ray.from;
        let is_hit = |page: &Bounds| x <= page.max[0] && page.min[1] <= y && y <= page.max[1];
        self.tree.search(&is_hit, &mut |at| ray.cross(self.runs[at]));
    }
}

/// A ray to the east, which crosses a ring an odd number of times if it starts inside.
struct Ray {
    from: [f64; 2],
    is_inside: bool,
    touches: bool,
}

impl Ray {
    fn cross(&mut self, path: &[[f64; 2]]) {
        let [x, y] = self.from;
        for (&a, &b) in path.iter().zip(&path[1..]) {
            let (low, high) = if a[1] <= b[1] { (a, b) } else { (b, a) };
            if y < low[1] || y > high[1] {
                continue;
            }
            let west = (high[0] - low[0]) * (y - low[1]) - (high[1] - low[1]) * (x - low[0]);
            self.touches |= west == 0.0 && a[0].min(b[0]) <= x && x <= a[0].max(b[0]);
            self.is_inside ^= west > 0.0 && y < high[1];
        }
    }

    fn place(&self) -> Place {
        match (self.touches, self.is_inside) {
            (true, _) => Place::Outline,
            (_, true) => Place::Inside,
            _ => Place::Outside,
        }
    }
}
