//! A set of the region's cells, one bit each, kept in a scratch file to leave memory free.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

/// One row of a [`Plane`].
#[derive(Clone, Debug)]
pub struct Bits(Vec<u8>);

impl Bits {
    pub fn new(cols: usize) -> Self {
        Self(vec![0; cols.div_ceil(8)])
    }

    /// The columns whose cell passes the test.
    pub fn of<T>(cells: &[T], test: impl Fn(&T) -> bool) -> Self {
        let byte = |cells: &[T]| {
            cells.iter().enumerate().fold(0, |byte, (bit, cell)| byte | u8::from(test(cell)) << bit)
        };
        let (whole, rest) = cells.as_chunks::<8>();
        let last = (!rest.is_empty()).then(|| byte(rest));
        Self(whole.iter().map(|cells| byte(cells)).chain(last).collect())
    }

    pub fn count(&self) -> u64 {
        self.0.iter().map(|byte| u64::from(byte.count_ones())).sum()
    }

    /// Calls `visit` with each column in the set, from west to east.
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (index, &byte) in self.0.iter().enumerate() {
            let mut rest = byte;
            while rest != 0 {
                visit(index * 8 + rest.trailing_zeros() as usize);
                rest &= rest - 1;
            }
        }
    }

    /// Asks `keep` once for each member, from west to east.
    pub fn retain(&mut self, mut keep: impl FnMut() -> bool) {
        for byte in &mut self.0 {
            let mut rest = *byte;
            while rest != 0 {
                *byte ^= u8::from(!keep()) << rest.trailing_zeros();
                rest &= rest - 1;
            }
        }
    }

    pub fn unite(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(byte, other)| *byte |= other);
    }

    pub fn intersect(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(byte, other)| *byte &= other);
    }
}

/// Rows can be read and written in any order and from any thread.
#[derive(Debug)]
pub struct Plane {
    file: Mutex<File>,
    pub rows: usize,
    pub cols: usize,
}

impl Plane {
    /// Each row must be written before it is read.
    pub fn new(rows: usize, cols: usize) -> io::Result<Self> {
        Ok(Self { file: Mutex::new(tempfile::tempfile().map_err(failure)?), rows, cols })
    }

    pub fn read(&self, row: usize) -> io::Result<Bits> {
        let mut bits = Bits::new(self.cols);
        self.at(row, |file| file.read_exact(&mut bits.0))?;
        Ok(bits)
    }

    pub fn write(&self, row: usize, bits: &Bits) -> io::Result<()> {
        self.at(row, |file| file.write_all(&bits.0))
    }

    pub fn count(&self) -> io::Result<u64> {
        (0..self.rows).map(|row| Ok(self.read(row)?.count())).sum()
    }

    fn at(&self, row: usize, action: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let start = SeekFrom::Start(row as u64 * self.cols.div_ceil(8) as u64);
        file.seek(start).and_then(|_| action(&mut file)).map_err(failure)
    }
}

fn failure(error: io::Error) -> io::Error {
    let folder = std::env::temp_dir();
    let message = format!("Cannot use a scratch file in <{}>: {error}", folder.display());
    io::Error::new(error.kind(), message)
}
