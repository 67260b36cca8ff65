//! The two edge detectors. Every comparison with NaN is false, so NULL cells are never edges.

use std::f64::consts::{SQRT_2, TAU};

use super::blur;
use crate::cutlines::friction::Ground;
use crate::cutlines::grid::Grid;

#[derive(Clone, Copy, Debug)]
pub enum Detector {
    /// Where the Laplacian of Gaussian changes sign as fast as at a step of height `threshold`.
    /// `width` is that of the filter's central lobe, in cells.
    ZeroCrossing { threshold: f64, width: f64 },
    /// Ridges of the smoothed slope, in values per cell: those above `high`, and what joins them
    /// above `low`.
    Canny { low: f64, high: f64, sigma: f64 },
}

impl Detector {
    fn sigma(self) -> f64 {
        match self {
            Self::ZeroCrossing { width, .. } => width / (2.0 * SQRT_2),
            Self::Canny { sigma, .. } => sigma,
        }
    }

    /// How far away a cell can be and still affect the verdict on another.
    pub(super) fn reach(self) -> usize {
        blur::radius(self.sigma()).saturating_add(2)
    }

    /// Smooths `image`, and gives the verdict on a cell by its row and column.
    pub(super) fn prepare(self, mut image: Grid<f64>) -> impl Fn(usize, usize) -> Ground {
        blur::smooth(&mut image, self.sigma());
        let mut response = image.clone();
        for row in 0..image.rows {
            for col in 0..image.cols {
                let [north, south, west, east] = neighbours(&image, row, col);
                let here = image.at(row, col);
                *response.at_mut(row, col) = match self {
                    Self::ZeroCrossing { .. } => (north + south) + (west + east) - 4.0 * here,
                    Self::Canny { .. } if here.is_nan() => here,
                    Self::Canny { .. } => {
                        ((east - west).powi(2) + (south - north).powi(2)).sqrt() / 2.0
                    }
                };
            }
        }
        let change_at_unit_step = 1.0 / (self.sigma().powi(3) * TAU.sqrt());
        move |row, col| match self {
            Self::ZeroCrossing { threshold, .. } => {
                let here = response.at(row, col);
                // Of the two cells at a crossing, the one nearer to zero is the edge.
                let crosses = |there: f64| {
                    (here < 0.0) != (there < 0.0)
                        && here.abs() <= there.abs()
                        && (here - there).abs() > threshold * change_at_unit_step
                };
                let is_edge = neighbours(&response, row, col).into_iter().any(crosses);
                if is_edge { Ground::Edge } else { Ground::Plain }
            }
            Self::Canny { low, high, .. } => {
                let slope = response.at(row, col);
                match slope >= low && is_ridge(&image, &response, row, col) {
                    true if slope >= high => Ground::Edge,
                    true => Ground::Faint,
                    false => Ground::Plain,
                }
            }
        }
    }
}

/// North, south, west and east. At the rim a cell is its own neighbour.
fn neighbours(grid: &Grid<f64>, row: usize, col: usize) -> [f64; 4] {
    [(-1, 0), (1, 0), (0, -1), (0, 1)].map(|(down, right)| beside(grid, row, col, down, right))
}

fn beside(grid: &Grid<f64>, row: usize, col: usize, down: isize, right: isize) -> f64 {
    let row = row.saturating_add_signed(down).min(grid.rows - 1);
    grid.at(row, col.saturating_add_signed(right).min(grid.cols - 1))
}

/// Whether the slope is steeper here than one cell uphill and downhill.
fn is_ridge(image: &Grid<f64>, slopes: &Grid<f64>, row: usize, col: usize) -> bool {
    let [north, south, west, east] = neighbours(image, row, col);
    let (dy, dx) = (south - north, east - west);
    let (down, right) = (dy.signum() as isize, dx.signum() as isize);
    let (straight, share) =
        if dx.abs() >= dy.abs() { ((0, right), dy / dx) } else { ((down, 0), dx / dy) };
    let towards = |sign: isize| {
        let straight = beside(slopes, row, col, sign * straight.0, sign * straight.1);
        straight + share.abs() * (beside(slopes, row, col, sign * down, sign * right) - straight)
    };
    slopes.at(row, col) >= towards(1) && slopes.at(row, col) > towards(-1)
}

/// Makes edges of the faint cells that lead to an edge, and forgets the others.
pub(super) fn settle_faint(ground: &mut Grid<Ground>) {
    let mut pending = Vec::new();
    for index in 0..ground.cells.len() {
        if ground.cells[index] == Ground::Edge {
            pending.push((index / ground.cols, index % ground.cols));
        }
        while let Some((row, col)) = pending.pop() {
            for row in row.saturating_sub(1)..ground.rows.min(row + 2) {
                for col in col.saturating_sub(1)..ground.cols.min(col + 2) {
                    if ground.at(row, col) == Ground::Faint {
                        *ground.at_mut(row, col) = Ground::Edge;
                        pending.push((row, col));
                    }
                }
            }
        }
    }
    ground.cells.iter_mut().filter(|cell| **cell == Ground::Faint).for_each(|c| *c = Ground::Plain);
}
