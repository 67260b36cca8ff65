//! Borders that run along the sides of cells, from corner to corner.

use grass_kit::Result;

use super::grid::{Grid, Place};

/// The ways out of a corner, as bits.
pub const EAST: u8 = 1;
pub const SOUTH: u8 = 2;
const WEST: u8 = 4;
const NORTH: u8 = 8;

/// For each corner, the ways in which a fence leaves it.
pub struct Fences(Grid<u8>);

impl Fences {
    /// A fence around so many cells, and none among them.
    pub fn around(rows: usize, cols: usize) -> Result<Self> {
        let mut fences = Self(Grid::filled(rows + 1, cols + 1, 0)?);
        for (row, col) in (0..rows).flat_map(|row| [(row, 0), (row, cols)]) {
            fences.join((row, col), (row + 1, col));
        }
        for (row, col) in (0..cols).flat_map(|col| [(0, col), (rows, col)]) {
            fences.join((row, col), (row, col + 1));
        }
        Ok(fences)
    }

    /// Joins neighbouring corners. A diagonal goes round the same side whichever way it is walked,
    /// so that lines which share a stretch leave no slivers.
    pub fn join(&mut self, one: Place, other: Place) {
        let (upper, lower) = (one.min(other), one.max(other));
        if upper.1 != lower.1 {
            *self.0.at_mut(upper.0, upper.1.min(lower.1)) |= EAST;
            *self.0.at_mut(upper.0, upper.1.max(lower.1)) |= WEST;
        }
        if upper.0 != lower.0 {
            *self.0.at_mut(upper.0, lower.1) |= SOUTH;
            *self.0.at_mut(lower.0, lower.1) |= NORTH;
        }
    }

    pub fn leaves(&self, (row, col): Place, way: u8) -> bool {
        self.0.at(row, col) & way != 0
    }

    /// Every stretch of fence once, split wherever three or four meet, with a point at each bend.
    pub fn into_boundaries(mut self) -> Vec<Vec<Place>> {
        const NODE: u8 = 16;
        let Grid { rows, cols, .. } = self.0;
        self.0.cells.iter_mut().filter(|ways| ways.count_ones() > 2).for_each(|ways| *ways |= NODE);
        for (row, col) in [(0, 0), (0, cols - 1), (rows - 1, 0), (rows - 1, cols - 1)] {
            *self.0.at_mut(row, col) |= NODE;
        }
        let mut boundaries = Vec::new();
        // What the first pass leaves are rings that touch nothing else.
        for wanted in [NODE, EAST] {
            for start in (0..rows).flat_map(|row| (0..cols).map(move |col| (row, col))) {
                while self.leaves(start, wanted) && self.leaves(start, !NODE) {
                    let (mut line, mut here, mut heading) = (Vec::new(), start, 0);
                    while line.is_empty() || !(here == start || self.leaves(here, NODE)) {
                        let (way, next) = self.take_down(here);
                        if way != heading {
                            line.push(here);
                        }
                        (here, heading) = (next, way);
                    }
                    line.push(here);
                    boundaries.push(line);
                }
            }
        }
        boundaries
    }

    /// Removes one fence that leaves a corner, and gives its way and its other end.
    fn take_down(&mut self, (row, col): Place) -> (u8, Place) {
        let way = 1 << self.0.at(row, col).trailing_zeros();
        let (back, next) = match way {
            EAST => (WEST, (row, col + 1)),
            SOUTH => (NORTH, (row + 1, col)),
            WEST => (EAST, (row, col - 1)),
            _ => (SOUTH, (row - 1, col)),
        };
        *self.0.at_mut(row, col) &= !way;
        *self.0.at_mut(next.0, next.1) &= !back;
        (way, next)
    }
}
