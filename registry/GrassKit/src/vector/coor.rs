//! The file `coor`: a header, and then each feature's kind, categories and coordinates.
//!
//! Editing a map leaves deleted features in the file, marked as dead.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use super::binary::{Binary, is_wide};
use super::{Feature, Kind};

const ALIVE: u8 = 1;
const HAS_CATEGORIES: u8 = 2;
const SHORT_HEADER: u64 = 14;
const HEADER: u64 = 18;

pub struct Reader {
    file: BufReader<File>,
    /// The bytes not yet read. No count is believed beyond it.
    left: u64,
    buffer: Vec<u8>,
    big_endian: bool,
    /// Format 5.0 has one byte for the number of categories and two for a layer.
    is_old: bool,
    pub is_3d: bool,
}

impl Reader {
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let length = file.metadata()?.len();
        let mut reader = Self {
            file: BufReader::with_capacity(1 << 16, file),
            left: length,
            buffer: Vec::new(),
            big_endian: false,
            is_old: false,
            is_3d: false,
        };
        let [5..=255, minor, 5, 0..=1, order @ 0..=1] = reader.number()? else {
            return Err(io::Error::other("it is not in a known format"));
        };
        (reader.big_endian, reader.is_old) = (order == 1, minor == 0);
        let header = u64::from(u32::from_le_bytes(reader.number()?));
        reader.is_3d = reader.number()? != [0];
        if header < SHORT_HEADER {
            return Err(io::Error::other("its header is not valid"));
        }
        let size = match header >= HEADER && is_wide(length) {
            true => u64::from_le_bytes(reader.number()?),
            false => u32::from_le_bytes(reader.number()?).into(),
        };
        if size > length {
            return Err(io::Error::other(format!("it has {length} of its {size} bytes")));
        }
        reader.fill(header - (length - reader.left))?;
        Ok(reader)
    }

    /// The next live feature.
    pub fn read(&mut self) -> io::Result<Option<Feature>> {
        while self.left > 0 {
            let [mark] = self.number()?;
            let kind = Kind::ALL.into_iter().find(|kind| *kind as u8 == mark >> 2);
            let kind = kind.ok_or_else(|| io::Error::other("a feature is of no known kind"))?;
            let categories =
                if mark & HAS_CATEGORIES == 0 { Vec::new() } else { self.categories()? };
            let count = if kind.is_single() { 1 } else { u32::from_le_bytes(self.number()?) };
            let points = self.points(count)?;
            if mark & ALIVE == 0 {
                continue;
            }
            if !points.as_flattened().iter().all(|value| value.is_finite()) {
                return Err(io::Error::other("a coordinate is not a finite number"));
            }
            return Ok(Some(Feature { kind, points, categories }));
        }
        Ok(None)
    }

    fn categories(&mut self) -> io::Result<Vec<(i32, i32)>> {
        let count = match self.is_old {
            true => u8::from_le_bytes(self.number()?).into(),
            false => u32::from_le_bytes(self.number()?),
        };
        self.expect(u64::from(count) * 6)?;
        let mut categories = vec![(0, 0); count as usize];
        for (layer, _) in &mut categories {
            *layer = match self.is_old {
                true => i16::from_le_bytes(self.number()?).into(),
                false => i32::from_le_bytes(self.number()?),
            };
        }
        for (_, category) in &mut categories {
            *category = i32::from_le_bytes(self.number()?);
        }
        Ok(categories)
    }

    fn points(&mut self, count: u32) -> io::Result<Vec<[f64; 3]>> {
        let axes = 2 + usize::from(self.is_3d);
        self.fill(u64::from(count) * 8 * axes as u64)?;
        let mut values = self.buffer.as_chunks().0.iter().map(|bytes| match self.big_endian {
            true => f64::from_be_bytes(*bytes),
            false => f64::from_le_bytes(*bytes),
        });
        let mut points = vec![[0.0; 3]; count as usize];
        for axis in 0..axes {
            points.iter_mut().zip(&mut values).for_each(|(point, value)| point[axis] = value);
        }
        Ok(points)
    }

    /// The bytes of a number, least significant first.
    fn number<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        self.expect(N as u64)?;
        self.left -= N as u64;
        let mut bytes = [0; N];
        self.file.read_exact(&mut bytes)?;
        if self.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn fill(&mut self, length: u64) -> io::Result<()> {
        self.expect(length)?;
        self.left -= length;
        self.buffer.resize(length as usize, 0);
        self.file.read_exact(&mut self.buffer)
    }

    fn expect(&self, length: u64) -> io::Result<()> {
        if length > self.left { Err(io::Error::other("it ends too soon")) } else { Ok(()) }
    }
}

pub struct Writer {
    file: Binary,
    is_3d: bool,
}

impl Writer {
    pub fn create(path: &Path, is_3d: bool) -> io::Result<Self> {
        let mut file = Binary::create(path)?;
        file.bytes(&[0; HEADER as usize])?;
        Ok(Self { file, is_3d })
    }

    /// Appends a feature, and gives its offset.
    pub fn write(
        &mut self,
        kind: Kind,
        points: &[[f64; 3]],
        categories: &[(i32, i32)],
    ) -> io::Result<u64> {
        let (offset, file) = (self.file.position(), &mut self.file);
        let mark = (kind as u8) << 2 | ALIVE;
        if categories.is_empty() {
            file.bytes(&[mark])?;
        } else {
            file.bytes(&[mark | HAS_CATEGORIES])?;
            file.count(categories.len())?;
            file.ints(categories.iter().map(|(layer, _)| *layer))?;
            file.ints(categories.iter().map(|(_, category)| *category))?;
        }
        if !kind.is_single() {
            file.count(points.len())?;
        }
        for axis in 0..2 + usize::from(self.is_3d) {
            file.doubles(points.iter().map(|point| point[axis]))?;
        }
        Ok(offset)
    }

    /// Completes the header, and gives the file's size.
    pub fn finish(self) -> io::Result<u64> {
        let (size, mut file) = (self.file.position(), self.file);
        file.rewind()?;
        file.version(5, 1)?;
        file.count(HEADER as usize)?;
        file.bytes(&[self.is_3d.into()])?;
        // A size that takes four of the eight bytes is written twice.
        while file.position() < HEADER {
            file.offset(size, is_wide(size))?;
        }
        file.finish().map(|()| size)
    }
}
