//! An R-tree that is packed once from all its items.
//!
//! Every page but the last of its level is full, so a page's place gives its children's.

use std::ops::Range;

/// The entries of a page, as GRASS's files have them.
pub const FANOUT: usize = 9;

#[derive(Clone, Copy, Default)]
pub struct Bounds {
    pub min: [f64; 3],
    pub max: [f64; 3],
}

impl Bounds {
    pub fn at(point: [f64; 3]) -> Self {
        Self { min: point, max: point }
    }

    /// The box around all `parts`, or the origin if there are none.
    pub fn around(parts: impl Iterator<Item = Self>) -> Self {
        let join = |a: Self, b: Self| Self {
            min: [0, 1, 2].map(|axis| a.min[axis].min(b.min[axis])),
            max: [0, 1, 2].map(|axis| a.max[axis].max(b.max[axis])),
        };
        parts.reduce(join).unwrap_or_default()
    }

    /// Whether `other` is within this, seen from above.
    pub fn covers(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.min[axis] && other.max[axis] <= self.max[axis])
    }

    /// A number that orders boxes by their size, seen from above.
    pub fn rank(&self) -> u64 {
        ((self.max[0] - self.min[0]) * (self.max[1] - self.min[1])).abs().to_bits()
    }
}

pub struct Tree {
    /// The items' indexes, in the order of the leaves.
    pub items: Vec<u32>,
    /// The box of each page, from the leaves up to the root.
    pub levels: Vec<Vec<Bounds>>,
}

impl Tree {
    pub fn new(count: usize, bounds: impl Fn(usize) -> Bounds) -> Self {
        let edges = |Bounds { min, max }| [min[0], min[1], max[0], max[1]];
        let mut boxes: Vec<_> = (0..count).map(|at| (edges(bounds(at)), at as u32)).collect();
        arrange(&mut boxes);
        let items: Vec<_> = boxes.iter().map(|(_, item)| *item).collect();
        drop(boxes);
        let leaf = |items: &[u32]| Bounds::around(items.iter().map(|item| bounds(*item as usize)));
        let mut level: Vec<_> = items.chunks(FANOUT).map(leaf).collect();
        // An empty tree still has a root.
        level.resize(level.len().max(1), Bounds::default());
        let mut levels = Vec::new();
        while level.len() > 1 {
            let above = level.chunks(FANOUT).map(|pages| Bounds::around(pages.iter().copied()));
            let above = above.collect();
            levels.push(std::mem::replace(&mut level, above));
        }
        levels.push(level);
        Self { items, levels }
    }

    /// The places of a page's children in the level below, or in `items` for a leaf.
    pub fn children(&self, level: usize, page: usize) -> Range<usize> {
        let below = level.checked_sub(1).map_or(self.items.len(), |below| self.levels[below].len());
        page * FANOUT..below.min((page + 1) * FANOUT)
    }

    /// Visits the items of every leaf that can be reached through pages that `enters` accepts.
    pub fn search(&self, enters: &impl Fn(&Bounds) -> bool, visit: &mut impl FnMut(usize)) {
        self.descend(self.levels.len() - 1, 0, enters, visit);
    }

    fn descend(
        &self,
        level: usize,
        page: usize,
        enters: &impl Fn(&Bounds) -> bool,
        visit: &mut impl FnMut(usize),
    ) {
        for child in self.children(level, page) {
            if level == 0 {
                visit(self.items[child] as usize);
            } else if enters(&self.levels[level - 1][child]) {
                self.descend(level - 1, child, enters, visit);
            }
        }
    }
}

/// Puts like boxes together by halving on the edge that varies most, always between whole subtrees.
/// Edges, unlike centres, also tell apart boxes that lie one inside the other.
fn arrange(boxes: &mut [([f64; 4], u32)]) {
    if boxes.len() <= FANOUT {
        return;
    }
    let subtree = FANOUT.pow((boxes.len() - 1).ilog(FANOUT));
    let middle = boxes.len().div_ceil(subtree) / 2 * subtree;
    let mut ranges = [(f64::MAX, f64::MIN); 4];
    for (edges, _) in &*boxes {
        for ((low, high), edge) in ranges.iter_mut().zip(edges) {
            (*low, *high) = (edge.min(*low), edge.max(*high));
        }
    }
    let spread = ranges.map(|(low, high)| high - low);
    let edge = (1..4).fold(0, |best, edge| if spread[edge] > spread[best] { edge } else { best });
    boxes.select_nth_unstable_by(middle, |a, b| a.0[edge].total_cmp(&b.0[edge]));
    let (first, second) = boxes.split_at_mut(middle);
    arrange(first);
    arrange(second);
}
