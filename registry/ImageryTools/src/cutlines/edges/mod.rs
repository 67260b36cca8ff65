//! Edge detection, a tile at a time, within a budget of memory.
//!
//! Tiles always overlap by the filter's reach at least, so their size never changes the result.

mod blur;
mod detector;

use std::ops::Range;
use std::sync::Mutex;
use std::thread;

use grass_kit::Result;
use grass_kit::message::Progress;

pub use detector::Detector;

use super::friction::Ground;
use super::grid::Grid;

/// A tile's cells, a copy for the filter, and the weights and marks of NULL cells.
const TILE_BYTES_PER_CELL: usize = 3 * size_of::<f64>() + 1;

/// How the work is divided. Sizes are in cells.
#[derive(Clone, Copy, Debug)]
pub struct Tiling {
    pub width: usize,
    pub height: usize,
    pub overlap: usize,
    pub threads: usize,
    /// The most bytes that all threads together hold of the image.
    pub memory: usize,
}

impl Tiling {
    /// Gives up height first, then threads, then width, until the buffers fit in memory.
    fn fit(mut self, rows: usize, cols: usize, reach: usize) -> Result<Self> {
        self.overlap = self.overlap.max(reach).min(rows.max(cols));
        self.width = self.width.clamp(1, cols);
        self.height = self.height.clamp(1, rows);
        self.threads = self.threads.clamp(1, rows.div_ceil(self.height));
        loop {
            let tile = cols.min(self.width + 2 * self.overlap) * TILE_BYTES_PER_CELL;
            let band = rows.min(self.height + 2 * self.overlap) * (cols * size_of::<f64>() + tile);
            if band.saturating_mul(self.threads) <= self.memory {
                return Ok(self);
            } else if self.height > self.overlap {
                self.height /= 2;
            } else if self.threads > 1 {
                self.threads -= 1;
            } else if self.height > 1 || self.width > 1 {
                (self.height, self.width) = (self.height.div_ceil(2), self.width.div_ceil(2));
            } else {
                return Err(format!(
                    "Edge detection on {cols} columns with an overlap of {} cells needs \
                     memory={} or more",
                    self.overlap,
                    band.div_ceil(1 << 20)
                )
                .into());
            }
        }
    }

    fn with_overlap(&self, core: &Range<usize>, limit: usize) -> Range<usize> {
        core.start.saturating_sub(self.overlap)..limit.min(core.end + self.overlap)
    }
}

/// Finds the edges of an image of which `read` gives whole rows, with NaN for NULL.
pub fn detect(
    (rows, cols): (usize, usize),
    read: impl Fn(Range<usize>) -> Result<Vec<f64>> + Sync,
    detector: Detector,
    tiling: Tiling,
) -> Result<Grid<Ground>> {
    let mut ground = Grid::filled(rows, cols, Ground::Plain)?;
    let tiling = tiling.fit(rows, cols, detector.reach())?;
    let progress = Progress::new(rows as u64);
    let bands = Mutex::new(ground.cells.chunks_mut(tiling.height * cols).enumerate());
    let work = || -> Result<()> {
        while let Some((band, out)) = bands.lock().ok().and_then(|mut bands| bands.next()) {
            let core = band * tiling.height..band * tiling.height + out.len() / cols;
            let span = tiling.with_overlap(&core, rows);
            let image = Grid { rows: span.len(), cols, cells: read(span.clone())? };
            detect_in_band(&image, core.start - span.start, detector, &tiling, out);
            progress.advance(core.len() as u64);
        }
        Ok(())
    };
    thread::scope(|scope| {
        // If the system refuses a thread, the others take its share.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let helpers: Vec<_> = (1..tiling.threads).map_while(spawn).collect();
        work()?;
        helpers.into_iter().try_for_each(super::join)
    })?;
    if matches!(detector, Detector::Canny { .. }) {
        detector::settle_faint(&mut ground);
    }
    Ok(ground)
}

/// `out` is for the rows of `band` from `top` on.
fn detect_in_band(
    band: &Grid<f64>,
    top: usize,
    detector: Detector,
    tiling: &Tiling,
    out: &mut [Ground],
) {
    for west in (0..band.cols).step_by(tiling.width) {
        let core = west..band.cols.min(west + tiling.width);
        let span = tiling.with_overlap(&core, band.cols);
        let lines: Vec<_> = band.cells.chunks(band.cols).map(|row| &row[span.clone()]).collect();
        let tile = Grid { rows: band.rows, cols: span.len(), cells: lines.concat() };
        let verdict = detector.prepare(tile);
        for (row, out) in (top..).zip(out.chunks_mut(band.cols)) {
            for col in core.clone() {
                out[col] = verdict(row, col - span.start);
            }
        }
    }
}
