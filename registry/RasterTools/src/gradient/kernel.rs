//! The field's arithmetic, one row of cells at a time.
//!
//! Every loop runs over whole slices and chooses between values instead of branching, so that it
//! compiles to vector instructions. NULL is NaN, which spreads to a face and is then set to 0.

use super::Statistics;

/// A type that cells are stored in. The arithmetic is always in `f64`.
pub trait Float: Copy + Into<f64> {
    fn nearest(value: f64) -> Self;
}

impl Float for f32 {
    fn nearest(value: f64) -> Self {
        value as f32
    }
}

impl Float for f64 {
    fn nearest(value: f64) -> Self {
        value
    }
}

/// A row of the potential, with the same row of one axis's weight map if there is one.
#[derive(Clone, Copy, Debug)]
pub struct Cells<'a, T> {
    pub potential: &'a [T],
    pub weights: Option<&'a [T]>,
}

impl<T> Cells<'_, T> {
    fn without_first(self) -> Self {
        Self { potential: &self.potential[1..], weights: self.weights.map(|row| &row[1..]) }
    }
}

/// One thread's room for faces, and the statistics of those it has seen.
///
/// In both methods `scale` is the axis's constant weight, if any, over the size of a cell.
#[derive(Debug, Default)]
pub struct Kernel {
    entering: Vec<f64>,
    leaving: Vec<f64>,
    pub statistics: Statistics,
}

impl Kernel {
    /// The component along a row, which must not be empty.
    pub fn along<T: Float>(&mut self, scale: f64, cells: Cells<T>, out: &mut [impl Float]) {
        let count = out.len();
        self.entering.resize(count + 1, 0.0);
        let row = &mut self.entering;
        (row[0], row[count]) = (0.0, 0.0);
        faces(scale, cells, cells.without_first(), &mut row[1..count]);
        self.statistics.add(&row[..count]);
        components(&row[..count], &row[1..], out);
    }

    /// The component across a row, given between its neighbours in the direction of the axis.
    /// A neighbour outside the region is all NULL.
    pub fn across<T: Float>(&mut self, scale: f64, rows: [Cells<T>; 3], out: &mut [impl Float]) {
        let [before, here, after] = rows;
        self.entering.resize(out.len(), 0.0);
        self.leaving.resize(out.len(), 0.0);
        faces(scale, before, here, &mut self.entering);
        faces(scale, here, after, &mut self.leaving);
        self.statistics.add(&self.entering);
        components(&self.entering, &self.leaving, out);
    }
}

fn faces<T: Float>(scale: f64, from: Cells<T>, to: Cells<T>, out: &mut [f64]) {
    let slopes = from.potential.iter().zip(to.potential);
    let slopes = slopes.map(|(&from, &to)| (from.into() - to.into()) * scale);
    // The comparison is false for NaN and for -0.
    let settled = |face: f64| if face.abs() > 0.0 { face } else { 0.0 };
    let cells = out.iter_mut().zip(slopes);
    if let (Some(from), Some(to)) = (from.weights, to.weights) {
        for ((face, slope), (&a, &b)) in cells.zip(from.iter().zip(to)) {
            *face = settled(harmonic_mean(a.into(), b.into()) * slope);
        }
    } else {
        for (face, slope) in cells {
            *face = settled(slope);
        }
    }
}

#[inline]
fn harmonic_mean(a: f64, b: f64) -> f64 {
    let mean = 2.0 * (a * b) / (a + b);
    if a + b == 0.0 { 0.0 } else { mean }
}

/// A face of 0 counts as a wall, so the cell takes the whole of its other face.
fn components<T: Float>(entering: &[f64], leaving: &[f64], out: &mut [T]) {
    for (cell, (&a, &b)) in out.iter_mut().zip(entering.iter().zip(leaving)) {
        let share = if (a == 0.0) | (b == 0.0) { 1.0 } else { 0.5 };
        *cell = T::nearest((a + b) * share);
    }
}
