//! Gaussian smoothing that ignores NULL cells, so that their outline is not taken for an edge.

use crate::cutlines::grid::Grid;

/// How many cells the filter reaches to each side.
pub fn radius(sigma: f64) -> usize {
    (4.0 * sigma).ceil() as usize
}

/// NULL, which is NaN, stays NULL. The outermost cells are taken to continue beyond the grid.
pub fn smooth(image: &mut Grid<f64>, sigma: f64) {
    let bell = |distance: usize| (-0.5 * (distance as f64 / sigma).powi(2)).exp();
    let total = 1.0 + 2.0 * (1..=radius(sigma)).map(bell).sum::<f64>();
    let side: Vec<f64> = (1..=radius(sigma)).map(|distance| bell(distance) / total).collect();
    let convolve = |cells: &mut [f64]| convolve(cells, image.cols, 1.0 / total, &side);

    if image.cells.iter().all(|cell| cell.is_finite()) {
        return convolve(&mut image.cells);
    }
    let is_null: Vec<bool> = image.cells.iter().map(|cell| !cell.is_finite()).collect();
    let mut missing: Vec<f64> = is_null.iter().map(|&null| f64::from(null)).collect();
    image.cells.iter_mut().filter(|cell| !cell.is_finite()).for_each(|cell| *cell = 0.0);
    convolve(&mut image.cells);
    convolve(&mut missing);
    for ((cell, missing), null) in image.cells.iter_mut().zip(missing).zip(is_null) {
        *cell = if null { f64::NAN } else { *cell / (1.0 - missing) };
    }
}

fn convolve(cells: &mut [f64], cols: usize, middle: f64, side: &[f64]) {
    let (source, radius, last) = (cells.to_vec(), side.len(), cells.len() / cols - 1);
    let line = |row: usize| &source[row * cols..][..cols];
    let mut padded = vec![0.0; cols + 2 * radius];
    for (row, out) in cells.chunks_mut(cols).enumerate() {
        weigh(&mut padded[radius..][..cols], middle, side, |distance| {
            (line(row.saturating_sub(distance)), line(last.min(row + distance)))
        });
        let (west, east) = (padded[radius], padded[radius + cols - 1]);
        padded[..radius].fill(west);
        padded[radius + cols..].fill(east);
        weigh(out, middle, side, |distance| {
            (&padded[radius - distance..], &padded[radius + distance..])
        });
    }
}

/// Sums whole rows at a time, which the compiler turns into vector instructions.
fn weigh<'a>(
    out: &mut [f64],
    middle: f64,
    side: &[f64],
    pair: impl Fn(usize) -> (&'a [f64], &'a [f64]),
) {
    out.iter_mut().zip(pair(0).0).for_each(|(out, cell)| *out = middle * cell);
    for (distance, weight) in (1..).zip(side) {
        let (before, after) = pair(distance);
        for ((out, before), after) in out.iter_mut().zip(before).zip(after) {
            *out += weight * (before + after);
        }
    }
}
