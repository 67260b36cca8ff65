//! A value for each cell of a rectangle.

use grass_kit::Result;

/// Cells row by row, from the north-west.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid<T> {
    pub rows: usize,
    pub cols: usize,
    pub cells: Vec<T>,
}

impl<T: Copy> Grid<T> {
    /// Fails, where `vec!` would abort, if there is no room. Every index fits a `u32`.
    pub fn filled(rows: usize, cols: usize, value: T) -> Result<Self> {
        let mut cells = Vec::new();
        let count = rows.saturating_mul(cols);
        if u32::try_from(count).is_err() || cells.try_reserve_exact(count).is_err() {
            return Err(format!(
                "{rows} x {cols} cells are too many to hold in memory; choose a smaller or coarser \
                 region with g.region"
            )
            .into());
        }
        cells.resize(count, value);
        Ok(Self { rows, cols, cells })
    }

    pub fn at(&self, row: usize, col: usize) -> T {
        self.cells[row * self.cols + col]
    }

    pub fn at_mut(&mut self, row: usize, col: usize) -> &mut T {
        &mut self.cells[row * self.cols + col]
    }
}

/// A row and a column: of a cell, or of the corner to its north-west.
pub type Place = (usize, usize);
