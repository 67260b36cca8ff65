//! Seeded images, and their edges.

use imagery_tools::cutlines::edges::{self, Detector, Tiling};
use imagery_tools::cutlines::friction::Ground;
use imagery_tools::cutlines::grid::Grid;

pub const ZC: Detector = Detector::ZeroCrossing { threshold: 1.0, width: 9.0 };
pub const CANNY: Detector = Detector::Canny { low: 3.0, high: 10.0, sigma: 2.0 };
pub const WHOLE: Tiling =
    Tiling { width: 1000, height: 1000, overlap: 0, threads: 1, memory: 1 << 30 };

/// Fields of even brightness, about 15 cells wide, some of them NULL.
pub fn fields(seed: u64, rows: usize, cols: usize) -> Grid<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    let field = |number| {
        let value = if number % 9 == 1 { f64::NAN } else { f64::from(random.u8(..)) };
        (random.usize(..rows), random.usize(..cols), value)
    };
    let fields: Vec<_> = (0..2 + rows * cols / 225).map(field).collect();
    let cell = |index: usize| {
        let away = |row: usize, col: usize| {
            row.abs_diff(index / cols).pow(2) + col.abs_diff(index % cols).pow(2)
        };
        fields.iter().min_by_key(|field| away(field.0, field.1)).unwrap().2
    };
    Grid { rows, cols, cells: (0..rows * cols).map(cell).collect() }
}

pub fn edges_of(image: &Grid<f64>, detector: Detector, tiling: Tiling) -> Grid<Ground> {
    let read = |rows: std::ops::Range<usize>| {
        Ok(image.cells[rows.start * image.cols..rows.end * image.cols].to_vec())
    };
    edges::detect((image.rows, image.cols), read, detector, tiling).unwrap()
}
