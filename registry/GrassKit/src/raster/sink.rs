//! The files of new maps, filled by threads that finish their blocks of rows in any order.
//!
//! A block's place in a file is known once all earlier blocks are encoded. One that is early waits
//! in a short queue, and the thread that closes the gap writes it.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::encode::{Block, Run, Span};

const OFFSET_SIZE: u64 = 8;

pub(super) struct Sink {
    /// For each map, its cells and its NULL bits.
    files: Vec<[File; 2]>,
    most_early: usize,
    queue: Mutex<Queue>,
    moved: Condvar,
}

#[derive(Default)]
struct Queue {
    next_row: usize,
    ends: Vec<[u64; 2]>,
    spans: Vec<Span>,
    /// By first row.
    early: BTreeMap<usize, Vec<Block>>,
    /// Written blocks, whose memory is used again.
    spare: Vec<Vec<Block>>,
    abandoned: bool,
}

impl Sink {
    pub fn new(files: Vec<[File; 2]>, rows: usize, threads: usize) -> io::Result<Self> {
        let start = 1 + (rows as u64 + 1) * OFFSET_SIZE;
        for file in files.iter().flatten() {
            file.write_all_at(&[&[OFFSET_SIZE as u8][..], &start.to_be_bytes()].concat(), 0)?;
        }
        let (ends, spans) = (vec![[start; 2]; files.len()], vec![Span::default(); files.len()]);
        let queue = Mutex::new(Queue { ends, spans, ..Queue::default() });
        Ok(Self { files, most_early: 2 * threads, queue, moved: Condvar::new() })
    }

    /// An empty block for each map.
    pub fn blocks(&self) -> Vec<Block> {
        let spare = self.lock().spare.pop();
        spare.unwrap_or_else(|| self.files.iter().map(|_| Block::default()).collect())
    }

    pub fn put(&self, first_row: usize, blocks: Vec<Block>) -> io::Result<()> {
        let is_crowded = |queue: &mut Queue| {
            queue.early.len() >= self.most_early && queue.next_row != first_row && !queue.abandoned
        };
        let waited = self.moved.wait_while(self.lock(), is_crowded);
        let mut queue = waited.unwrap_or_else(PoisonError::into_inner);
        queue.early.insert(first_row, blocks);
        loop {
            let row = queue.next_row;
            let Some(mut blocks) = queue.early.remove(&row) else { return Ok(()) };
            let starts = queue.ends.clone();
            queue.next_row += blocks.first().map_or(0, |block| block.cells.ends.len());
            for (map, block) in blocks.iter().enumerate() {
                queue.ends[map][0] += block.cells.bytes.len() as u64;
                queue.ends[map][1] += block.nulls.bytes.len() as u64;
                queue.spans[map] = queue.spans[map].join(block.span);
            }
            drop(queue);
            self.moved.notify_all();
            for (([cells, nulls], block), start) in self.files.iter().zip(&mut blocks).zip(starts) {
                write(cells, row, start[0], &block.cells)?;
                write(nulls, row, start[1], &block.nulls)?;
                block.clear();
            }
            queue = self.lock();
            queue.spare.push(blocks);
        }
    }

    /// Frees the threads that wait for a block which will never come.
    pub fn abandon(&self) {
        self.lock().abandoned = true;
        self.moved.notify_all();
    }

    /// The span of each map.
    pub fn finish(self) -> Vec<Span> {
        self.queue.into_inner().unwrap_or_else(PoisonError::into_inner).spans
    }

    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn write(file: &File, first_row: usize, start: u64, run: &Run) -> io::Result<()> {
    let index: Vec<u8> =
        run.ends.iter().flat_map(|end| (start + *end as u64).to_be_bytes()).collect();
    file.write_all_at(&run.bytes, start)?;
    file.write_all_at(&index, 1 + (first_row as u64 + 1) * OFFSET_SIZE)
}
