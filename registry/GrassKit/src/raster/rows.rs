//! A pass over the rows of several maps, on all threads.
//!
//! Each thread takes a block of rows and decodes, computes and encodes it a row at a time, so the
//! cells never leave the processor's cache.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{array, panic, thread};

use super::decode::{Decoder, Place};
use super::encode::Encoder;
use super::new_map::Batch;
use super::sink::Sink;
use super::{NewMap, Raster, Rasters, Value};
use crate::Result;
use crate::message::Progress;

/// About this many cells make a block.
const BLOCK_CELLS: usize = 1 << 18;

/// A pass over maps whose cells are read as `T`, from [`Rasters::rows`].
///
/// The function is called once for each row of the region, from several threads and in no set
/// order. Progress is shown meanwhile.
#[must_use = "nothing is read until `write`, `write_with` or `fold`"]
pub struct Rows<'a, T> {
    rasters: &'a Rasters,
    inputs: Vec<&'a Raster>,
    margin: usize,
    nulls: Vec<T>,
}

/// One row of every input, from west to east.
pub struct Row<'a, T> {
    index: usize,
    margin: usize,
    /// For each input, the rows within the margin. Row `r` is in slot `(r + margin) % slots`.
    rings: &'a [Vec<Vec<T>>],
}

impl<T> Row<'_, T> {
    /// The row's number in the region, 0 being the northern one.
    pub fn index(&self) -> usize {
        self.index
    }

    /// This row of an input. Inputs are numbered from 0, as they were listed.
    pub fn input(&self, input: usize) -> &[T] {
        self.neighbour(input, 0)
    }

    /// The row that lies `offset` rows to the south; all NULL outside the region.
    ///
    /// # Panics
    /// If there is no such input, or `offset` exceeds the [margin](Rows::margin).
    pub fn neighbour(&self, input: usize, offset: isize) -> &[T] {
        assert!(offset.unsigned_abs() <= self.margin, "row {offset:+} is beyond the margin");
        let ring = &self.rings[input];
        &ring[(self.index + self.margin).wrapping_add_signed(offset) % ring.len()]
    }
}

impl<'a, T: Value> Rows<'a, T> {
    pub(super) fn new(rasters: &'a Rasters, inputs: Vec<&'a Raster>) -> Self {
        Self { rasters, inputs, margin: 0, nulls: vec![T::NULL; rasters.region().cols] }
    }

    /// Makes this many rows to the north and to the south available as [`Row::neighbour`].
    pub fn margin(mut self, rows: usize) -> Self {
        self.margin = rows;
        self
    }

    /// Writes a map whose rows `compute` fills in. They start as NULL.
    pub fn write<Out: Value>(
        self,
        map: NewMap,
        compute: impl Fn(&Row<T>, &mut [Out]) + Sync,
    ) -> Result<()> {
        self.write_with([map], || (), |(), row, [out]| compute(row, out)).map(drop)
    }

    /// Writes several maps, which appear together or not at all. Each thread has a state from
    /// `init`, for scratch space or sums, and all of them are returned.
    pub fn write_with<Out: Value, State: Send, const N: usize>(
        self,
        maps: [NewMap; N],
        init: impl Fn() -> State + Sync,
        compute: impl Fn(&mut State, &Row<T>, [&mut [Out]; N]) + Sync,
    ) -> Result<Vec<State>> {
        if N == 0 {
            return self
                .fold(init, |state, row| compute(state, row, array::from_fn(|_| &mut [][..])));
        }
        let region = self.rasters.region();
        let batch = Batch::new(maps.into(), Out::TYPE, self.rasters.mapset())?;
        let failed = |error| batch.failed(&error);
        let files = batch.files().map_err(failed)?;
        let sink = Sink::new(files, region.rows, self.threads()).map_err(failed)?;
        let states = self.on_threads(&|| sink.abandon(), |worker| {
            let mut state = init();
            let mut encoder = Encoder::new(batch.compressor, region.cols).map_err(failed)?;
            let mut outputs: [Vec<Out>; N] = array::from_fn(|_| vec![Out::NULL; region.cols]);
            while let Some(rows) = worker.next_block() {
                let mut blocks = sink.blocks();
                for index in rows.clone() {
                    outputs.iter_mut().for_each(|output| output.fill(Out::NULL));
                    compute(
                        &mut state,
                        &worker.row(index)?,
                        outputs.each_mut().map(|o| &mut o[..]),
                    );
                    for (output, block) in outputs.iter().zip(&mut blocks) {
                        encoder.push(output, block).map_err(failed)?;
                    }
                }
                sink.put(rows.start, blocks).map_err(failed)?;
            }
            Ok(state)
        })?;
        let inputs: Vec<&str> = self.inputs.iter().map(|input| input.name()).collect();
        batch.commit(region, &sink.finish(), &inputs)?;
        Ok(states)
    }

    /// Writes nothing. Each thread has a state from `init`, and all of them are returned.
    pub fn fold<State: Send>(
        self,
        init: impl Fn() -> State + Sync,
        step: impl Fn(&mut State, &Row<T>) + Sync,
    ) -> Result<Vec<State>> {
        self.on_threads(&|| (), |worker| {
            let mut state = init();
            while let Some(rows) = worker.next_block() {
                for index in rows {
                    step(&mut state, &worker.row(index)?);
                }
            }
            Ok(state)
        })
    }

    fn block_rows(&self) -> usize {
        // A block reads its margins too, which must be a small part of it.
        (BLOCK_CELLS / self.nulls.len()).clamp(1, 64).max(16 * self.margin)
    }

    fn threads(&self) -> usize {
        self.rasters.threads.min(self.rasters.region().rows.div_ceil(self.block_rows()))
    }

    /// Runs `work` on every thread. When one fails or panics, `abandon` is called and all stop.
    fn on_threads<State: Send>(
        &self,
        abandon: &(dyn Fn() + Sync),
        work: impl Fn(&mut Worker<T>) -> Result<State> + Sync,
    ) -> Result<Vec<State>> {
        let rows = self.rasters.region().rows;
        let (next, progress) = (AtomicUsize::new(0), Progress::new(rows as u64));
        let run = || {
            let mut worker = Worker::new(self, &next, &progress);
            let outcome = panic::catch_unwind(panic::AssertUnwindSafe(|| work(&mut worker)));
            if !matches!(outcome, Ok(Ok(_))) {
                next.store(rows, Relaxed);
                abandon();
            }
            outcome.unwrap_or_else(|panic| panic::resume_unwind(panic))
        };
        thread::scope(|scope| {
            // A thread that the system refuses only makes the pass slower.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, run).ok();
            let others: Vec<_> = (1..self.threads()).map_while(spawn).collect();
            let joined = others.into_iter().map(|other| other.join());
            let rest = joined.map(|end| end.unwrap_or_else(|panic| panic::resume_unwind(panic)));
            [run()].into_iter().chain(rest).collect()
        })
    }
}

/// One thread's share of a pass.
struct Worker<'a, T> {
    pass: &'a Rows<'a, T>,
    next: &'a AtomicUsize,
    progress: &'a Progress,
    block: Range<usize>,
    decoder: Decoder<'a>,
    places: Vec<Place>,
    rings: Vec<Vec<Vec<T>>>,
    /// The row whose margins the rings hold.
    held: Option<usize>,
}

impl<'a, T: Value> Worker<'a, T> {
    fn new(pass: &'a Rows<'a, T>, next: &'a AtomicUsize, progress: &'a Progress) -> Self {
        Self {
            pass,
            next,
            progress,
            block: 0..0,
            decoder: Decoder::new(pass.rasters.setting.mask.as_ref()),
            places: pass.inputs.iter().map(|_| Place::default()).collect(),
            rings: vec![vec![pass.nulls.clone(); 2 * pass.margin + 1]; pass.inputs.len()],
            held: None,
        }
    }

    fn next_block(&mut self) -> Option<Range<usize>> {
        self.progress.advance(self.block.len() as u64);
        let (size, rows) = (self.pass.block_rows(), self.pass.rasters.region().rows);
        let start = self.next.fetch_add(size, Relaxed);
        self.block = start..rows.min(start + size);
        (start < rows).then(|| self.block.clone())
    }

    fn row(&mut self, index: usize) -> Result<Row<'_, T>> {
        let (margin, rows) = (self.pass.margin, self.pass.rasters.region().rows);
        let last = index + 2 * margin;
        let first = if self.held.is_some_and(|held| held + 1 == index) { last } else { index };
        for shifted in first..=last {
            let maps = self.pass.inputs.iter().zip(&mut self.places).zip(&mut self.rings);
            for ((map, place), ring) in maps {
                let cells = &mut ring[shifted % (2 * margin + 1)];
                match shifted.checked_sub(margin).filter(|row| *row < rows) {
                    Some(row) => self.decoder.read(&map.source, place, row, cells)?,
                    None => cells.fill(T::NULL),
                }
            }
        }
        self.held = Some(index);
        Ok(Row { index, margin, rings: &self.rings })
    }
}
