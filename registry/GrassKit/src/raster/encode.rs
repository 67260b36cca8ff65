//! From rows of cells to the bytes of a map's two files.

use std::io;

use super::compress::{Compressor, Packer};
use super::{CellType, Value};

/// Consecutive rows of one file.
#[derive(Default)]
pub(super) struct Run {
    pub bytes: Vec<u8>,
    /// Where in `bytes` each row ends.
    pub ends: Vec<usize>,
}

impl Run {
    fn push(&mut self, prefix: &[u8], row: &[u8]) {
        self.bytes.extend_from_slice(prefix);
        self.bytes.extend_from_slice(row);
        self.ends.push(self.bytes.len());
    }
}

/// The least and the greatest value. With none, the least is the greater.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span(pub f64, pub f64);

impl Default for Span {
    fn default() -> Self {
        Self(f64::INFINITY, f64::NEG_INFINITY)
    }
}

impl Span {
    pub fn join(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    pub fn ends(self) -> Option<(f64, f64)> {
        (self.0 <= self.1).then_some((self.0, self.1))
    }

    /// The bytes that an integer of this span needs.
    pub fn width(self) -> usize {
        match self.1 {
            _ if self.0 < 0.0 => 4,
            ..256.0 => 1,
            ..65_536.0 => 2,
            ..16_777_216.0 => 3,
            _ => 4,
        }
    }
}

/// Consecutive rows of one map.
#[derive(Default)]
pub(super) struct Block {
    pub cells: Run,
    pub nulls: Run,
    pub span: Span,
}

impl Block {
    pub fn clear(&mut self) {
        for run in [&mut self.cells, &mut self.nulls] {
            run.bytes.clear();
            run.ends.clear();
        }
        self.span = Span::default();
    }
}

/// One thread's buffers, for all maps.
pub(super) struct Encoder {
    compressor: Compressor,
    packer: Packer,
    plain: Vec<u8>,
    /// The NULL file's row for a row with no NULL.
    no_nulls: Vec<u8>,
}

impl Encoder {
    pub fn new(compressor: Compressor, cols: usize) -> io::Result<Self> {
        let (mut packer, plain) = (Packer::new()?, vec![0; cols.div_ceil(8)]);
        let no_nulls = packer.pack(Compressor::Lz4, &plain)?.unwrap_or(&plain).to_vec();
        Ok(Self { compressor, packer, plain, no_nulls })
    }

    pub fn push<T: Value>(&mut self, row: &[T], block: &mut Block) -> io::Result<()> {
        let (span, has_nulls) = survey(row);
        block.span = block.span.join(span);
        if has_nulls {
            null_bits(row, &mut self.plain);
            let packed = self.packer.pack(Compressor::Lz4, &self.plain)?;
            block.nulls.push(&[], packed.unwrap_or(&self.plain));
        } else {
            block.nulls.push(&[], &self.no_nulls);
        }

        let plain = &mut self.plain;
        match (T::TYPE, span.width()) {
            (CellType::Fcell, _) => store(row, plain, |cell| cell.to_f32().to_be_bytes()),
            (CellType::Dcell, _) => store(row, plain, |cell| cell.into().to_be_bytes()),
            (_, 1) => store(row, plain, |cell| [cell.to_i32() as u8]),
            (_, 2) => store(row, plain, |cell| (cell.to_i32() as u16).to_be_bytes()),
            (_, 3) => store(row, plain, |cell| {
                let [_, bytes @ ..] = cell.to_i32().to_be_bytes();
                bytes
            }),
            _ => store(row, plain, |cell| {
                (cell.to_i32().wrapping_abs() | (cell.to_i32() & i32::MIN)).to_be_bytes()
            }),
        }
        let packed = self.packer.pack(self.compressor, plain)?;
        let first = match T::TYPE {
            CellType::Cell => span.width() as u8,
            _ => b'0' + u8::from(packed.is_some()),
        };
        block.cells.push(&[first], packed.unwrap_or(plain));
        Ok(())
    }
}

/// The span of a row, and whether it has a NULL.
fn survey<T: Value>(row: &[T]) -> (Span, bool) {
    // Separate lanes, because the compiler may not reorder one running minimum of floats.
    const LANES: usize = 16;
    let (highest, lowest) = (T::cast_f64(f64::INFINITY), T::cast_f64(f64::NEG_INFINITY));
    let (mut least, mut most) = ([highest; LANES], [lowest; LANES]);
    let mut take = |cells: &[T]| {
        for ((least, most), &cell) in least.iter_mut().zip(&mut most).zip(cells) {
            // NaN fails both tests, and an integer's NULL the second.
            let low = if T::TYPE == CellType::Cell && cell.is_null() { highest } else { cell };
            *least = if low < *least { low } else { *least };
            *most = if cell > *most { cell } else { *most };
        }
    };
    let (chunks, rest) = row.as_chunks::<LANES>();
    chunks.iter().for_each(|chunk| take(chunk));
    take(rest);
    let spans = least.into_iter().zip(most).map(|(least, most)| Span(least.into(), most.into()));
    let span = spans.filter(|span| span.0 <= span.1).fold(Span::default(), Span::join);
    (span, row.iter().fold(false, |any, cell| any | cell.is_null()))
}

fn null_bits<T: Value>(row: &[T], bits: &mut Vec<u8>) {
    let byte = |cells: &[T]| {
        (0..).zip(cells).fold(0, |byte, (bit, cell)| byte | u8::from(cell.is_null()) << (7 - bit))
    };
    let (eights, rest) = row.as_chunks::<8>();
    bits.clear();
    bits.extend(eights.iter().map(|eight| byte(eight)));
    bits.extend((!rest.is_empty()).then(|| byte(rest)));
}

/// A NULL is stored as 0.
fn store<T: Value, const N: usize>(row: &[T], plain: &mut Vec<u8>, bytes: impl Fn(T) -> [u8; N]) {
    plain.resize(row.len() * N, 0);
    for (out, &cell) in plain.as_chunks_mut::<N>().0.iter_mut().zip(row) {
        *out = bytes(if cell.is_null() { T::cast_i32(0) } else { cell });
    }
}
