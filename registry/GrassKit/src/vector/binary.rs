//! Writing the numbers that a map's binary files are made of, least significant byte first.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

/// Whether GRASS needs eight bytes, not four, for offsets into a file of this size.
pub fn is_wide(size: u64) -> bool {
    size > i32::MAX as u64
}

pub struct Binary {
    file: BufWriter<File>,
    position: u64,
}

impl Binary {
    pub fn create(path: &Path) -> io::Result<Self> {
        Ok(Self { file: BufWriter::with_capacity(1 << 16, File::create(path)?), position: 0 })
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn rewind(&mut self) -> io::Result<()> {
        self.position = 0;
        self.file.rewind()
    }

    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.position += bytes.len() as u64;
        self.file.write_all(bytes)
    }

    /// The format's version, the oldest version that can read it, and the byte order.
    pub fn version(&mut self, major: u8, minor: u8) -> io::Result<()> {
        self.bytes(&[major, minor, major, minor, 0])
    }

    pub fn ints(&mut self, values: impl IntoIterator<Item = i32>) -> io::Result<()> {
        values.into_iter().try_for_each(|value| self.bytes(&value.to_le_bytes()))
    }

    pub fn doubles(&mut self, values: impl IntoIterator<Item = f64>) -> io::Result<()> {
        values.into_iter().try_for_each(|value| self.bytes(&value.to_le_bytes()))
    }

    pub fn count(&mut self, count: usize) -> io::Result<()> {
        self.offset(count as u64, false)
    }

    pub fn offset(&mut self, offset: u64, wide: bool) -> io::Result<()> {
        match i32::try_from(offset) {
            _ if wide => self.bytes(&offset.to_le_bytes()),
            Ok(offset) => self.ints([offset]),
            Err(_) => Err(io::Error::other("it is too large for GRASS's format")),
        }
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.file.flush()
    }
}
