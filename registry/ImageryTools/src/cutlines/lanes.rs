//! Least-cost lines across the region, each kept to its lane by costly borders.
//!
//! One search serves all lines of a heading. It spreads from every start at once, so a line that
//! finds a lane border worth crossing ends at its neighbour's start.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use grass_kit::Result;
use grass_kit::message::Progress;

use super::friction::{Friction, Ground};
use super::grid::{Grid, Place};

/// The cost so far and the step that led there.
pub const SEARCH_BYTES_PER_CELL: usize = size_of::<f64>() + 1;

const STEPS: [(isize, isize); 8] =
    [(0, 1), (1, 0), (0, -1), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1)];
const NO_STEP: u8 = u8::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Heading {
    East,
    South,
}

/// The lanes of one heading.
#[derive(Debug)]
pub struct Lanes {
    heading: Heading,
    /// The first and the last cell that each line is given.
    pub ends: Vec<(Place, Place)>,
    /// For each row, or each column if the heading is south.
    is_border: Vec<bool>,
}

impl Lanes {
    /// Lanes for the lines that part the region into so many strips, of one cell at least.
    pub fn new(heading: Heading, strips: usize, rows: usize, cols: usize) -> Self {
        let breadth = if heading == Heading::East { rows } else { cols };
        let strips = strips.clamp(1, breadth);
        let mut is_border = vec![false; breadth];
        for strip in 0..strips {
            is_border[(2 * strip + 1) * breadth / (2 * strips)] = true;
        }
        let mut ends = Vec::new();
        for at in (1..strips).map(|line| line * breadth / strips) {
            is_border[at] = false;
            ends.push(match heading {
                Heading::East => ((at, 0), (at, cols - 1)),
                Heading::South => ((0, at), (rows - 1, at)),
            });
        }
        Self { heading, ends, is_border }
    }

    /// The friction of a cell for lines of this heading.
    pub fn friction(&self, ground: &Grid<Ground>, friction: &Friction, (row, col): Place) -> f64 {
        if self.is_border[if self.heading == Heading::East { row } else { col }] {
            friction.lane_border
        } else {
            friction.of(ground.at(row, col))
        }
    }

    /// The cells of each line, from its start. As in r.cost, a step costs its length times the mean
    /// friction of its two cells. `aspect` is a cell's height over its width. `progress` advances
    /// by the number of cells.
    pub fn search(
        &self,
        ground: &Grid<Ground>,
        friction: &Friction,
        aspect: f64,
        progress: &Progress,
    ) -> Result<Vec<Vec<Place>>> {
        let Grid { rows, cols, .. } = *ground;
        let half_lengths =
            STEPS.map(|(down, right)| (down as f64 * aspect).hypot(right as f64) / 2.0);
        let mut costs = Grid::filled(rows, cols, f64::INFINITY)?;
        let mut arrivals = Grid::filled(rows, cols, NO_STEP)?;
        let mut frontier = Frontier::default();
        for &((row, col), _) in &self.ends {
            *costs.at_mut(row, col) = 0.0;
            frontier.push(0.0, (row, col));
        }
        let mut settled = 0;
        while let Some((cost, (row, col))) = frontier.pop() {
            if cost > costs.at(row, col) {
                continue;
            }
            let here = self.friction(ground, friction, (row, col));
            for (step, (down, right)) in STEPS.into_iter().enumerate() {
                let (row, col) = (row.wrapping_add_signed(down), col.wrapping_add_signed(right));
                if row >= rows || col >= cols {
                    continue;
                }
                let there = self.friction(ground, friction, (row, col));
                let cost = cost + (here + there) * half_lengths[step];
                if cost < costs.at(row, col) {
                    *costs.at_mut(row, col) = cost;
                    *arrivals.at_mut(row, col) = step as u8;
                    frontier.push(cost, (row, col));
                }
            }
            settled += 1;
            if settled % 4096 == 0 {
                progress.advance(4096);
            }
        }
        progress.advance((rows * cols - settled + settled % 4096) as u64);
        Ok(self.ends.iter().map(|&(_, stop)| retrace(&arrivals, stop)).collect())
    }
}

fn retrace(arrivals: &Grid<u8>, stop: Place) -> Vec<Place> {
    let back = |&(row, col): &Place| {
        let (down, right) = STEPS.get(usize::from(arrivals.at(row, col)))?;
        Some((row.wrapping_add_signed(-down), col.wrapping_add_signed(-right)))
    };
    let mut line: Vec<_> = std::iter::successors(Some(stop), back).collect();
    line.reverse();
    line
}

/// Cells by rising cost. Positive floats sort as their bits do, so an entry is a single integer,
/// which the heap compares without branching.
#[derive(Default)]
struct Frontier(BinaryHeap<Reverse<u128>>);

impl Frontier {
    fn push(&mut self, cost: f64, (row, col): Place) {
        self.0.push(Reverse(u128::from(cost.to_bits()) << 64 | (row as u128) << 32 | col as u128));
    }

    fn pop(&mut self) -> Option<(f64, Place)> {
        let Reverse(entry) = self.0.pop()?;
        let place = ((entry >> 32) as u32 as usize, entry as u32 as usize);
        Some((f64::from_bits((entry >> 64) as u64), place))
    }
}
