//! r.edm.eval: how well predicted scores tell presences from absences.
//!
//! [`evaluate`] counts the cells of a [`Reference`] into a [`histogram`] of each prediction's
//! scores, after the [`buffer`] and the [`prevalence`] have thinned them. All [`statistics`] come
//! from those counts, and [`report`] and [`figure`] write them out.

pub mod buffer;
pub mod figure;
pub mod histogram;
pub mod plane;
pub mod prevalence;
mod reference;
pub mod report;
pub mod statistics;

use grass_kit::Result;
use grass_kit::raster::{CellType, Raster, Rasters, Row, Value};

use self::buffer::Buffer;
use self::histogram::{Bin, Histogram, Range};
use self::prevalence::Prevalence;
pub use self::reference::Reference;
use self::reference::{Number, Selection};
use self::statistics::{Evaluation, Negatives};

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub bins: usize,
    pub negatives: Negatives,
    pub buffer: Option<Buffer>,
    pub prevalence: Option<Prevalence>,
}

/// Each thread fills a histogram of its own. This many fit into a modest amount of memory.
pub fn most_threads(bins: usize) -> usize {
    const BUDGET: usize = 32 << 20;
    BUDGET / (bins.max(1) * size_of::<Bin>())
}

/// Evaluates the maps of these names, one after another and all on the same cells of the reference.
pub fn evaluate(
    rasters: &Rasters,
    reference: &Reference,
    predictions: &[String],
    settings: Settings,
) -> Result<Vec<Evaluation>> {
    // A mistyped name is reported before any work is done.
    for name in predictions {
        rasters.open(name)?;
    }
    let Settings { bins, negatives, buffer, prevalence } = settings;
    let selection = (buffer.is_some() || prevalence.is_some())
        .then(|| Selection::new(rasters, reference, buffer, prevalence))
        .transpose()?;
    let counter = Counter { rasters, reference, selection, bins };
    let evaluate = |name: &String| {
        let histogram = counter.histogram(&rasters.open(name)?)?;
        let place = format!("among the cells where <{name}> has a score");
        reference.require_both(&place, |class| Ok(histogram.total(class)))?;
        Ok(Evaluation { prediction: name.clone(), negatives, histogram })
    };
    predictions.iter().map(evaluate).collect()
}

struct Counter<'a> {
    rasters: &'a Rasters,
    reference: &'a Reference,
    selection: Option<Selection>,
    bins: usize,
}

impl Counter<'_> {
    /// The bins span the scores in the region, which are known only after a pass. The first pass
    /// bets on the map's stored range, and a second is needed only if the region or mask cuts it.
    fn histogram(&self, prediction: &Raster) -> Result<Histogram> {
        let is_single = prediction.cell_type() == CellType::Fcell && self.reference.fits_f32();
        let pass = if is_single { Self::pass::<f32> } else { Self::pass::<f64> };
        let stored = prediction.range().ok().flatten();
        let bet = stored.and_then(|(min, max)| Histogram::new(Range { min, max }, self.bins));
        let (range, counted) = pass(self, prediction, bet)?;
        if let Some(histogram) = counted.filter(|histogram| histogram.range() == range) {
            return Ok(histogram);
        }
        let name = prediction.name();
        if range == Range::EMPTY {
            Err(format!("The prediction <{name}> has only NULL cells in the region"))?;
        }
        let (_, counted) = pass(self, prediction, Histogram::new(range, self.bins))?;
        Ok(counted
            .ok_or(format!("The prediction <{name}> has scores too large to put into bins"))?)
    }

    /// Finds the range of the scores, and fills the histogram if there is one.
    fn pass<T: Number>(
        &self,
        prediction: &Raster,
        empty: Option<Histogram>,
    ) -> Result<(Range, Option<Histogram>)> {
        let maps: &[&Raster] = match self.selection {
            Some(_) => &[prediction],
            None => &[prediction, &self.reference.map],
        };
        let start = || (Range::EMPTY, empty.clone(), Vec::new());
        let parts =
            fold(self.rasters, maps, start, |(range, histogram, classes), row: &Row<T>| {
                match &self.selection {
                    Some(selection) => selection.classify(row.index(), classes)?,
                    None => self.reference.classify(row.input(1), classes)?,
                }
                *range = range.join(Range::of(row.input(0)));
                if let Some(histogram) = histogram {
                    histogram.add(row.input(0), classes);
                }
                Ok(())
            })?;
        let (mut range, mut total) = (Range::EMPTY, empty);
        for (part_range, part, _) in parts {
            range = range.join(part_range);
            if let (Some(total), Some(part)) = (&mut total, &part) {
                total.merge(part);
            }
        }
        Ok((range, total))
    }
}

/// A parallel fold whose step can fail. The error is that of the first row that fails.
fn fold<T: Value, S: Send>(
    rasters: &Rasters,
    maps: &[&Raster],
    start: impl Fn() -> S + Sync,
    step: impl Fn(&mut S, &Row<T>) -> Result<()> + Sync,
) -> Result<Vec<S>> {
    let parts = rasters.rows::<T>(maps).fold(
        || (start(), None),
        |(state, failure): &mut (S, Option<_>), row: &Row<T>| {
            if failure.is_none() {
                *failure = step(state, row).err().map(|error| (row.index(), error));
            }
        },
    )?;
    let (states, failures): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    match failures.into_iter().flatten().min_by_key(|(row, _)| *row) {
        Some((_, error)) => Err(error),
        None => Ok(states),
    }
}
