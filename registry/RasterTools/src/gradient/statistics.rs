//! The statistics of a field. They describe its faces, not the components that are written.

use std::io::Write;

use grass_kit::{Output, Result};
use serde_json::json;

/// Independent running totals, enough to keep the vector units busy.
const LANES: usize = 16;

/// Covers one face for each cell and axis. That includes the zeros on one edge of the region, so
/// `min` is never above 0, nor `max` below it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Statistics {
    pub min: f64,
    pub max: f64,
    pub sum: f64,
    pub count: u64,
}

impl Statistics {
    /// Takes in faces, none of which is NaN.
    pub fn add(&mut self, faces: &[f64]) {
        // `f64::min` and `max` would pay for a NaN test.
        self.min = self.min.min(reduce(faces, |a, b| if a < b { a } else { b }));
        self.max = self.max.max(reduce(faces, |a, b| if a > b { a } else { b }));
        self.sum += reduce(faces, |a, b| a + b);
        self.count += faces.len() as u64;
    }

    #[must_use]
    pub fn merge(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            sum: self.sum + other.sum,
            count: self.count + other.count,
        }
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.count as f64
    }

    /// Prints in the `format` `json` or `plain`, under the names that libgrass_gpde uses.
    pub fn print(&self, format: &str) -> Result<()> {
        let (Self { min, max, sum, count }, mean) = (self, self.mean());
        let mut out = Output::stdout();
        if format == "json" {
            let all = json!({"min": min, "max": max, "mean": mean, "sum": sum, "nonull": count});
            writeln!(out, "{all:#}")?;
        } else {
            writeln!(out, "min={min}\nmax={max}\nmean={mean}\nsum={sum}\nnonull={count}")?;
        }
        Ok(out.finish()?)
    }
}

/// Folds from 0 in lanes. Each statistic has its own loop, since all three overflow the registers.
#[inline(never)]
fn reduce(faces: &[f64], combine: impl Fn(f64, f64) -> f64) -> f64 {
    let (chunks, rest) = faces.as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for chunk in chunks {
        for (lane, &face) in lanes.iter_mut().zip(chunk) {
            *lane = combine(*lane, face);
        }
    }
    lanes.iter().chain(rest).copied().fold(0.0, combine)
}
