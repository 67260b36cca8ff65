//! A file of rows, shared by threads: a map's cells, or its NULL bits.
//!
//! Only as many files stay open as the process's limit leaves room for. The others are opened for
//! each read, so a tool can take any number of maps.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustix::process::{Resource, getrlimit};

/// How many entries of the index are read at once. The whole index would grow with the map.
const WINDOW: usize = 64;
/// Short rows are fetched together, up to this many bytes.
const READ_AHEAD: u64 = 8192;

static KEPT_OPEN: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, Copy, Debug)]
pub(super) enum Layout {
    /// Every row has this many bytes.
    Fixed(u64),
    /// The file begins with the size of an offset, and the offsets of each row and of the end.
    Indexed,
}

#[derive(Debug)]
pub(super) struct RowFile {
    path: PathBuf,
    kept: Option<File>,
    inode: u64,
    length: u64,
    rows: usize,
    layout: Layout,
    offset_size: usize,
}

/// What one thread remembers of one file.
#[derive(Default)]
pub(super) struct Cursor {
    first_row: usize,
    offsets: Vec<u64>,
    held: Range<u64>,
    bytes: Vec<u8>,
}

impl RowFile {
    /// Checks that the file is long enough for its rows.
    pub fn open(path: PathBuf, rows: usize, layout: Layout, keep_open: bool) -> io::Result<Self> {
        let mut opened = Self::adopt(File::open(&path)?, rows, layout)?;
        let room = getrlimit(Resource::Nofile).current.map_or(u64::MAX, |limit| limit / 2);
        if !keep_open || KEPT_OPEN.load(Relaxed) + 16 > room {
            opened.close();
        }
        opened.path = path;
        Ok(opened)
    }

    /// Takes a file that may have no name, and so stays open.
    pub fn adopt(file: File, rows: usize, layout: Layout) -> io::Result<Self> {
        let about = file.metadata()?;
        let (inode, length) = (about.ino(), about.len());
        KEPT_OPEN.fetch_add(1, Relaxed);
        let path = PathBuf::new();
        let mut this = Self { path, kept: Some(file), inode, length, rows, layout, offset_size: 0 };
        let end = match layout {
            Layout::Fixed(size) => size.saturating_mul(rows as u64),
            Layout::Indexed => {
                let mut size = [0];
                this.read_at(0, &mut size)?;
                this.offset_size = size[0].into();
                let start = 1 + (rows as u64 + 1) * u64::from(size[0]);
                if !(1..=8).contains(&size[0]) || this.offsets(0..1)? != [start] {
                    return Err(io::Error::other("its index does not fit the header"));
                }
                this.offsets(rows..rows + 1)?[0]
            }
        };
        if end > length { Err(cut_short()) } else { Ok(this) }
    }

    /// The bytes of a row as they are stored. Long rows go to `spare`, which maps can share.
    pub fn row<'a>(
        &self,
        row: usize,
        cursor: &'a mut Cursor,
        spare: &'a mut Vec<u8>,
    ) -> io::Result<&'a [u8]> {
        if row < cursor.first_row || row + 1 >= cursor.first_row + cursor.offsets.len() {
            cursor.offsets = self.offsets(row..self.rows.min(row + WINDOW) + 1)?;
            cursor.first_row = row;
        }
        let ahead = &cursor.offsets[row - cursor.first_row..];
        let (start, end) = (ahead[0], ahead[1]);
        if start >= end || end > self.length {
            return Err(io::Error::other("its index is corrupt"));
        }
        if end - start > READ_AHEAD / 2 {
            let length = (end - start) as usize;
            spare.resize(length.max(spare.len()), 0);
            self.read_at(start, &mut spare[..length])?;
            return Ok(&spare[..length]);
        }
        if start < cursor.held.start || end > cursor.held.end {
            let last = ahead[ahead.len() - 1].clamp(end, self.length.min(start + READ_AHEAD));
            cursor.held = 0..0;
            cursor.bytes.resize((last - start) as usize, 0);
            self.read_at(start, &mut cursor.bytes)?;
            cursor.held = start..last;
        }
        Ok(&cursor.bytes[(start - cursor.held.start) as usize..(end - cursor.held.start) as usize])
    }

    fn offsets(&self, rows: Range<usize>) -> io::Result<Vec<u64>> {
        if let Layout::Fixed(size) = self.layout {
            return Ok(rows.map(|row| row as u64 * size).collect());
        }
        let mut bytes = vec![0; rows.len() * self.offset_size];
        self.read_at(1 + (rows.start * self.offset_size) as u64, &mut bytes)?;
        let number = |bytes: &[u8]| bytes.iter().fold(0, |sum, byte| sum << 8 | u64::from(*byte));
        Ok(bytes.chunks_exact(self.offset_size).map(number).collect())
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        let read = match &self.kept {
            Some(file) => file.read_exact_at(bytes, offset),
            None => {
                let file = File::open(&self.path)?;
                let about = file.metadata()?;
                if (about.ino(), about.len()) != (self.inode, self.length) {
                    return Err(io::Error::other("it was replaced while it was being read"));
                }
                file.read_exact_at(bytes, offset)
            }
        };
        read.map_err(|e| if e.kind() == io::ErrorKind::UnexpectedEof { cut_short() } else { e })
    }

    fn close(&mut self) {
        if self.kept.take().is_some() {
            KEPT_OPEN.fetch_sub(1, Relaxed);
        }
    }
}

impl Drop for RowFile {
    fn drop(&mut self) {
        self.close();
    }
}

fn cut_short() -> io::Error {
    io::Error::other("it is cut short")
}
