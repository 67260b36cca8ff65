//! Presences and absences, counted by their predicted score.
//!
//! Arithmetic only guesses a score's bin. The edges decide, so that the counts at a threshold are
//! exactly those of `score >= threshold`.

/// What a cell of the reference stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Class {
    Absence,
    Presence,
    /// NULL, or left out by the buffer or the sample.
    Unused,
}

/// The least and the greatest of some scores.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub min: f64,
    pub max: f64,
}

impl Range {
    pub const EMPTY: Self = Self { min: f64::INFINITY, max: f64::NEG_INFINITY };

    /// The range of the scores that are not NaN.
    pub fn of<T: Copy + PartialOrd + From<f32> + Into<f64>>(scores: &[T]) -> Self {
        // Independent lanes and plain comparisons let the compiler use vector instructions.
        const LANES: usize = 16;
        let mut min = [T::from(f32::INFINITY); LANES];
        let mut max = [T::from(f32::NEG_INFINITY); LANES];
        let mut widen = |scores: &[T]| {
            for ((min, max), &score) in min.iter_mut().zip(&mut max).zip(scores) {
                *min = if score < *min { score } else { *min };
                *max = if score > *max { score } else { *max };
            }
        };
        let (chunks, rest) = scores.as_chunks::<LANES>();
        chunks.iter().for_each(|chunk| widen(chunk));
        widen(rest);
        let lanes = min.into_iter().zip(max);
        lanes
            .map(|(min, max)| Self { min: min.into(), max: max.into() })
            .fold(Self::EMPTY, Self::join)
    }

    pub fn join(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }
}

/// Bins of equal width. Each holds its lower edge, and the last its upper edge too.
#[derive(Clone, Debug)]
pub struct Histogram {
    range: Range,
    bins: Vec<Bin>,
}

#[derive(Clone, Copy, Debug)]
pub struct Bin {
    pub lower: f64,
    pub upper: f64,
    counts: [u64; 3],
}

impl Bin {
    pub fn count(&self, class: Class) -> u64 {
        self.counts[class as usize]
    }
}

impl Histogram {
    /// An empty histogram, or `None` if the range is not finite or there are no bins.
    pub fn new(range: Range, bins: usize) -> Option<Self> {
        let span = range.max - range.min;
        if bins == 0 || span < 0.0 || !(span * bins as f64).is_finite() {
            return None;
        }
        let edge = |index: usize| {
            if index == bins { range.max } else { range.min + span * index as f64 / bins as f64 }
        };
        let bin = |index| Bin { lower: edge(index), upper: edge(index + 1), counts: [0; 3] };
        Some(Self { range, bins: (0..bins).map(bin).collect() })
    }

    pub fn range(&self) -> Range {
        self.range
    }

    /// From the lowest scores to the highest.
    pub fn bins(&self) -> &[Bin] {
        &self.bins
    }

    pub fn total(&self, class: Class) -> u64 {
        self.bins.iter().map(|bin| bin.count(class)).sum()
    }

    /// Counts the scores that are not NaN. One outside the range goes to the nearest bin.
    pub fn add<T: Copy + Into<f64>>(&mut self, scores: &[T], classes: &[Class]) {
        /// Adding this leaves a small number's nearest integer in the low bits. Unlike a cast, it
        /// needs no range checks.
        const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
        let Range { min, max } = self.range;
        let bins = self.bins.as_mut_slice();
        let scale = bins.len() as f64 / (max - min);
        // Just under a half, so that rounding sends a score on an edge to the bin above.
        let shift = min * scale + 0.499_999_9;
        for (&score, &class) in scores.iter().zip(classes) {
            let score: f64 = score.into();
            let guess = (score * scale - shift + ROUNDER).to_bits() as u32 as usize;
            match bins.get_mut(guess) {
                Some(bin) if bin.lower <= score && score < bin.upper => {
                    bin.counts[class as usize] += 1;
                }
                _ if score.is_nan() => {}
                _ => search(bins, score).counts[class as usize] += 1,
            }
        }
    }

    /// Adds the counts of a histogram with the same bins.
    pub fn merge(&mut self, other: &Self) {
        for (bin, other) in self.bins.iter_mut().zip(&other.bins) {
            bin.counts.iter_mut().zip(other.counts).for_each(|(count, more)| *count += more);
        }
    }
}

#[cold]
fn search(bins: &mut [Bin], score: f64) -> &mut Bin {
    let last = bins.len() - 1;
    // Saturated models give their greatest score to many cells.
    if score >= bins[last].lower {
        return &mut bins[last];
    }
    &mut bins[bins.partition_point(|bin| bin.lower <= score).saturating_sub(1)]
}
