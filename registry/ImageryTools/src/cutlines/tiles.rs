//! Tiles as sets of whole cells. Each cell has one tile, so there can be no gap and no overlap.

use grass_kit::Result;

use super::fences::{EAST, Fences, SOUTH};
use super::grid::{Grid, Place};

const UNSET: u32 = u32::MAX;

#[derive(Debug, PartialEq)]
pub struct Tiles {
    /// Each cell's tile, counted from 0 in reading order. A tile's cells are joined by their sides.
    pub of_cell: Grid<u32>,
    pub count: usize,
}

impl Tiles {
    /// Cuts along the north-west corners of the lines' cells, and on to the far side of the region.
    pub fn cut(
        (rows, cols): (usize, usize),
        eastward: &[Vec<Place>],
        southward: &[Vec<Place>],
    ) -> Result<Self> {
        let mut fences = Fences::around(rows, cols)?;
        for (lines, (down, right)) in [(eastward, (0, 1)), (southward, (1, 0))] {
            for line in lines {
                line.windows(2).for_each(|pair| fences.join(pair[0], pair[1]));
                if let Some(&(row, col)) = line.last() {
                    fences.join((row, col), (row + down, col + right));
                }
            }
        }
        let mut tiles = Self { of_cell: Grid::filled(rows, cols, UNSET)?, count: 0 };
        for index in 0..rows * cols {
            if tiles.of_cell.cells[index] == UNSET {
                tiles.flood(&fences, (index / cols, index % cols));
            }
        }
        Ok(tiles)
    }

    fn flood(&mut self, fences: &Fences, seed: Place) {
        let tile = self.count as u32;
        self.count += 1;
        *self.of_cell.at_mut(seed.0, seed.1) = tile;
        // A queue holds only the flood's rim, where a stack would hold much of the tile.
        let mut pending = std::collections::VecDeque::from([seed]);
        while let Some((row, col)) = pending.pop_front() {
            for (corner, way, next) in [
                ((row, col), EAST, (row.wrapping_sub(1), col)),
                ((row, col), SOUTH, (row, col.wrapping_sub(1))),
                ((row + 1, col), EAST, (row + 1, col)),
                ((row, col + 1), SOUTH, (row, col + 1)),
            ] {
                if !fences.leaves(corner, way) && self.of_cell.at(next.0, next.1) == UNSET {
                    *self.of_cell.at_mut(next.0, next.1) = tile;
                    pending.push_back(next);
                }
            }
        }
    }

    fn cells(&self) -> impl Iterator<Item = (Place, usize)> {
        self.of_cell.cells.chunks(self.of_cell.cols).enumerate().flat_map(|(row, tiles)| {
            tiles.iter().enumerate().map(move |(col, &tile)| ((row, col), tile as usize))
        })
    }

    /// Visits each cell side that parts two tiles, with its corners and the tiles.
    pub(super) fn for_each_border(&self, mut visit: impl FnMut([Place; 2], [usize; 2])) {
        self.cells().for_each(|((row, col), tile)| {
            let north = self.of_cell.at(row.saturating_sub(1), col) as usize;
            let west = self.of_cell.at(row, col.saturating_sub(1)) as usize;
            if north != tile {
                visit([(row, col), (row, col + 1)], [tile, north]);
            }
            if west != tile {
                visit([(row, col), (row + 1, col)], [tile, west]);
            }
        });
    }

    /// The corners along each boundary. Boundaries meet only at their ends.
    pub fn boundaries(&self) -> Result<Vec<Vec<Place>>> {
        let mut fences = Fences::around(self.of_cell.rows, self.of_cell.cols)?;
        self.for_each_border(|[one, other], _| fences.join(one, other));
        Ok(fences.into_boundaries())
    }

    /// For each tile, its cell nearest to its centre of gravity, which may itself lie outside.
    pub fn middles(&self) -> Vec<Place> {
        let mut sums = vec![[0.0; 3]; self.count];
        self.cells().for_each(|((row, col), tile)| {
            let [rows, cols, count] = sums[tile];
            sums[tile] = [rows + row as f64, cols + col as f64, count + 1.0];
        });
        let mut nearest = vec![(f64::INFINITY, (0, 0)); self.count];
        self.cells().for_each(|((row, col), tile)| {
            let [rows, cols, count] = sums[tile];
            let away = (row as f64 * count - rows).powi(2) + (col as f64 * count - cols).powi(2);
            if away < nearest[tile].0 {
                nearest[tile] = (away, (row, col));
            }
        });
        nearest.into_iter().map(|(_, place)| place).collect()
    }
}
