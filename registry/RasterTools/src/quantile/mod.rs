//! The quantile of a value among reference values.
//!
//! Nothing is sorted. The rank needs only how many references are below the value or equal to it,
//! and the nearest on each side, which one pass finds for many cells at once.

mod list;

use grass_kit::raster::Value;
pub use list::names;

/// For a value below all references, and above.
const BEYOND: [f32; 2] = [-1.0, 2.0];

/// Cells ranked together: few enough for their tallies to stay in the nearest cache.
const STRIP: usize = 256;

/// A float that cells are compared in.
pub trait Float: Value + From<f32> + std::ops::Add<Output = Self> {
    /// The nearest values inside `low..=high`.
    fn inside(low: f64, high: f64) -> [Self; 2];
}

impl Float for f32 {
    fn inside(low: f64, high: f64) -> [Self; 2] {
        let (near_low, near_high) = (low as f32, high as f32);
        [
            if f64::from(near_low) < low { near_low.next_up() } else { near_low },
            if f64::from(near_high) > high { near_high.next_down() } else { near_high },
        ]
    }
}

impl Float for f64 {
    fn inside(low: f64, high: f64) -> [Self; 2] {
        [low, high]
    }
}

/// Fills `out` with the quantile of each of `values` among the same column of `references`, of
/// which there are at least two. A NULL, or a value outside `range`, in any of them gives NULL.
pub fn rank<T: Float>(values: &[T], references: &[&[T]], range: [T; 2], out: &mut [f32]) {
    let strips = values.chunks(STRIP).zip(out.chunks_mut(STRIP));
    for (start, (values, out)) in (0..).step_by(STRIP).zip(strips) {
        let mut tally = Tally::new(values, range);
        for reference in references {
            tally.add(values, &reference[start..], range);
        }
        tally.finish(values, references.len(), out);
    }
}

struct Tally<T> {
    /// How many references are less. It is NaN for a cell that will be NULL.
    below: [T; STRIP],
    not_above: [T; STRIP],
    nearest_below: [T; STRIP],
    nearest_above: [T; STRIP],
}

impl<T: Float> Tally<T> {
    #[inline(always)]
    fn new(values: &[T], range: [T; 2]) -> Self {
        let mut below = [T::from(0.0); STRIP];
        for (below, &value) in below.iter_mut().zip(values) {
            *below = if is_within(value, range) { *below } else { T::NULL };
        }
        Self {
            below,
            not_above: [T::from(0.0); STRIP],
            nearest_below: [T::from(f32::NEG_INFINITY); STRIP],
            nearest_above: [T::from(f32::INFINITY); STRIP],
        }
    }

    #[inline(always)]
    fn add(&mut self, values: &[T], reference: &[T], range: [T; 2]) {
        let count = |is_true| T::from(if is_true { 1.0 } else { 0.0 });
        for (at, (&value, &other)) in values.iter().zip(reference).enumerate().take(STRIP) {
            let step = if is_within(other, range) { count(other < value) } else { T::NULL };
            self.below[at] = self.below[at] + step;
            self.not_above[at] = self.not_above[at] + count(other <= value);
            let (below, above) = (self.nearest_below[at], self.nearest_above[at]);
            self.nearest_below[at] = if (other < value) & (other > below) { other } else { below };
            self.nearest_above[at] = if (other > value) & (other < above) { other } else { above };
        }
    }

    #[inline(always)]
    fn finish(&self, values: &[T], references: usize, out: &mut [f32]) {
        let last = references as f64 - 1.0;
        for (at, (&value, out)) in values.iter().zip(out).enumerate().take(STRIP) {
            let [value, below, not_above, low, high]: [f64; 5] = [
                value,
                self.below[at],
                self.not_above[at],
                self.nearest_below[at],
                self.nearest_above[at],
            ]
            .map(Into::into);
            let between = below - 1.0 + (value - low) / (high - low);
            let tied = (below + not_above - 1.0) * 0.5;
            let quantile = (if not_above > below { tied } else { between } / last) as f32;
            let quantile = if below > last { BEYOND[1] } else { quantile };
            *out = if not_above + below == 0.0 { BEYOND[0] } else { quantile };
        }
    }
}

#[inline(always)]
fn is_within<T: Float>(value: T, [low, high]: [T; 2]) -> bool {
    (value >= low) & (value <= high)
}
