//! Cutting one line into pieces, in time proportional to its vertices plus its pieces.

use grass_kit::Result;

use super::Ruler;
use crate::Point;

/// More pieces from one line are taken for a mistake in the length or its unit.
const MOST_PIECES: f64 = 1e8;
/// The share of a piece that is put down to rounding.
const SLACK: f64 = 1e-9;

/// How lines are cut.
pub enum Cut {
    /// Into pieces of at most this many vertices, which is 2 or more.
    Vertices(usize),
    Length(ByLength),
}

pub struct ByLength {
    pub ruler: Ruler,
    /// The greatest length of a piece, on the ruler.
    pub limit: f64,
    /// All pieces but the last are as long as the limit. Otherwise all are equal.
    pub exact: bool,
    /// The line stays whole, and gains a vertex where it would be cut.
    pub whole: bool,
}

impl Cut {
    /// Hands the pieces of `line` to `emit`, in order.
    pub fn apply(
        &self,
        line: &[Point],
        mut emit: impl FnMut(&[Point]) -> Result<()>,
    ) -> Result<()> {
        match self {
            _ if line.len() < 2 => emit(line),
            Self::Vertices(most) => (0..line.len() - 1)
                .step_by(most.saturating_sub(1).max(1))
                .try_for_each(|start| emit(&line[start..line.len().min(start + most)])),
            Self::Length(rule) if rule.whole => {
                let mut dense = line[..1].to_vec();
                rule.apply(line, |piece| {
                    dense.extend_from_slice(&piece[1..]);
                    Ok(())
                })?;
                emit(&dense)
            }
            Self::Length(rule) => rule.apply(line, emit),
        }
    }
}

impl ByLength {
    fn apply(&self, line: &[Point], mut emit: impl FnMut(&[Point]) -> Result<()>) -> Result<()> {
        let segments = line.windows(2).map(|ends| self.ruler.distance(ends[0], ends[1]));
        let measured = Measured { ruler: &self.ruler, line, lengths: segments.collect() };
        let total: f64 = measured.lengths.iter().sum();
        let count = self.count(total)?;
        if count == 1 {
            return emit(line);
        }
        let (step, count) = match self.ruler {
            _ if self.exact => (self.limit, usize::MAX),
            Ruler::Plane => (total / count as f64, count),
            Ruler::Ellipsoid(_) => self.settle(&measured, total, count)?,
        };
        measured.walk(step, count, emit).map(drop)
    }

    fn count(&self, total: f64) -> Result<usize> {
        if !total.is_finite() {
            return Err("A line has a coordinate that is not a finite number".into());
        }
        let count = (total / self.limit - SLACK).ceil();
        if count > MOST_PIECES {
            let why = format!("One line would be cut into {count:.1e} pieces");
            return Err(format!("{why}\nGive a greater length, or check its units").into());
        }
        Ok((count as usize).max(1))
    }

    /// New points lie off the geodesic, so cutting makes a line a little longer. Trial walks find
    /// the step at which the last piece equals the others.
    fn settle(&self, measured: &Measured, total: f64, mut count: usize) -> Result<(f64, usize)> {
        let mut step = total / count as f64;
        for _ in 0..30 {
            let total = measured.walk(step, count, |_| Ok(()))?;
            let needed = self.count(total)?;
            if needed <= count && (total - step * count as f64).abs() <= 1e-7 * step {
                break;
            }
            count = count.max(needed);
            step = total / count as f64;
        }
        Ok((step, count))
    }
}

/// A line of two or more vertices, and the length of each segment.
struct Measured<'a> {
    ruler: &'a Ruler,
    line: &'a [Point],
    lengths: Vec<f64>,
}

impl Measured<'_> {
    /// Emits up to `count` pieces, all but the last `step` long, and gives their total length.
    fn walk(
        &self,
        step: f64,
        count: usize,
        mut emit: impl FnMut(&[Point]) -> Result<()>,
    ) -> Result<f64> {
        let slack = step * SLACK;
        let mut piece = vec![self.line[0]];
        let (mut done, mut covered) = (0, 0.0);
        for (ends, &length) in self.line.windows(2).zip(&self.lengths) {
            let (mut here, end, mut left) = (ends[0], ends[1], length);
            while done + 1 < count && covered + left > step + slack {
                // A cut that falls on a vertex uses it, and adds no twin.
                if step - covered > slack {
                    let from = here;
                    (here, left) = self.ruler.toward(from, end, left, step - covered);
                    if here == from && covered == 0.0 {
                        return Err("The length is too small for the map's coordinates".into());
                    }
                    piece.push(here);
                }
                emit(&piece)?;
                piece.clear();
                piece.push(here);
                (done, covered) = (done + 1, 0.0);
            }
            piece.push(end);
            covered += left;
        }
        emit(&piece)?;
        Ok(done as f64 * step + covered)
    }
}
