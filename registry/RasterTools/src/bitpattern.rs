//! Testing the bits of integer cells.

use grass_kit::raster::Value;

/// The bits to look at, and the values that they must have.
#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    pub positions: i32,
    pub value: i32,
}

impl Pattern {
    /// Whether any cell can match: the value must have no bit outside the positions.
    pub fn is_possible(self) -> bool {
        self.value & !self.positions == 0
    }

    /// Gives 1 for each cell that matches, 0 for each that does not, and NULL for NULL.
    pub fn test(self, cells: &[i32], out: &mut [i32]) {
        for (out, &cell) in out.iter_mut().zip(cells) {
            let matches = cell & self.positions == self.value;
            *out = if cell.is_null() { i32::NULL } else { matches.into() };
        }
    }
}
