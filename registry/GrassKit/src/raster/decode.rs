//! From a stored row to a row of the region.
//!
//! Every choice (type, width, table, sampling) is made once for a row, so that the loop over its
//! cells is one that the compiler turns into vector instructions.

use super::compress::{Compressor, Expander};
use super::file::Cursor;
use super::resample::{Columns, OUTSIDE};
use super::source::{Nulls, Source, unreadable};
use super::{CellType, Value};
use crate::Result;

/// One thread's place in one map.
#[derive(Default)]
pub(super) struct Place {
    cells: Cursor,
    nulls: Cursor,
}

/// One thread's buffers, for all maps. It applies the mask too.
pub(super) struct Decoder<'a> {
    buffers: Buffers,
    mask: Option<&'a Source>,
    mask_place: Place,
    mask_row: Option<usize>,
    mask_cells: Vec<i32>,
}

impl<'a> Decoder<'a> {
    pub fn new(mask: Option<&'a Source>) -> Self {
        let (buffers, mask_place, mask_row, mask_cells) = Default::default();
        Self { buffers, mask, mask_place, mask_row, mask_cells }
    }

    pub fn read<T: Value>(
        &mut self,
        map: &Source,
        place: &mut Place,
        row: usize,
        out: &mut [T],
    ) -> Result<()> {
        self.buffers.read(map, place, row, out)?;
        let Some(mask) = self.mask else { return Ok(()) };
        if self.mask_row != Some(row) {
            self.mask_row = None;
            self.mask_cells.resize(out.len(), 0);
            self.buffers.read(mask, &mut self.mask_place, row, &mut self.mask_cells)?;
            self.mask_row = Some(row);
        }
        for (cell, &mask) in out.iter_mut().zip(&self.mask_cells) {
            *cell = if mask == 0 || mask.is_null() { T::NULL } else { *cell };
        }
        Ok(())
    }
}

#[derive(Default)]
struct Buffers {
    expander: Expander,
    packed: Vec<u8>,
    plain: Vec<u8>,
}

impl Buffers {
    fn read<T: Value>(
        &mut self,
        map: &Source,
        place: &mut Place,
        row: usize,
        out: &mut [T],
    ) -> Result<()> {
        let Some(row) = map.sampling.row(row) else {
            out.fill(T::NULL);
            return Ok(());
        };
        let failed =
            |part, why| unreadable(&map.name, format!("row {} of its {part}: {why}", row + 1));
        let bytes = self.cells(map, &mut place.cells, row).map_err(|why| failed("cells", why))?;
        convert(map, bytes, out);
        let bits =
            self.nulls(map, &mut place.nulls, row).map_err(|why| failed("NULL file", why))?;
        set_nulls(bits, &map.sampling.columns, out);
        Ok(())
    }

    /// The stored row, expanded.
    fn cells<'a>(
        &'a mut self,
        map: &Source,
        cursor: &'a mut Cursor,
        row: usize,
    ) -> Result<&'a [u8]> {
        let stored = map.cells.row(row, cursor, &mut self.packed)?;
        let Some(compressor) = map.compressor else { return Ok(stored) };
        // A row's first byte gives an integer's width, or says whether floats are compressed.
        let (width, is_packed, bytes) = match (map.stored_type, stored) {
            (CellType::Cell, [width @ 1..=4, bytes @ ..]) => {
                (usize::from(*width), bytes.len() < usize::from(*width) * map.cols, bytes)
            }
            (CellType::Fcell | CellType::Dcell, [flag @ (b'0' | b'1'), bytes @ ..]) => {
                (map.width, *flag == b'1', bytes)
            }
            _ => return Err(CORRUPT.into()),
        };
        if !is_packed {
            return Ok(bytes.get(..width * map.cols).ok_or(CORRUPT)?);
        }
        let plain = sized(&mut self.plain, width * map.cols);
        self.expander.expand(compressor, bytes, width, plain).ok_or(CORRUPT)?;
        Ok(plain)
    }

    /// A bit for each stored cell, set for NULL; or none.
    fn nulls<'a>(
        &'a mut self,
        map: &Source,
        cursor: &'a mut Cursor,
        row: usize,
    ) -> Result<&'a [u8]> {
        let (Nulls::Plain(file) | Nulls::Compressed(file)) = &map.nulls else { return Ok(&[]) };
        let stored = file.row(row, cursor, &mut self.packed)?;
        if stored.len() == map.cols.div_ceil(8) {
            return Ok(stored);
        }
        let plain = sized(&mut self.plain, map.cols.div_ceil(8));
        self.expander.expand(Compressor::Lz4, stored, 1, plain).ok_or(CORRUPT)?;
        Ok(plain)
    }
}

const CORRUPT: &str = "it is corrupt";

fn sized(buffer: &mut Vec<u8>, length: usize) -> &mut [u8] {
    buffer.resize(length.max(buffer.len()), 0);
    &mut buffer[..length]
}

fn convert<T: Value>(map: &Source, bytes: &[u8], out: &mut [T]) {
    let columns = &map.sampling.columns;
    let or_null = |cell: i32| if cell.is_null() { T::NULL } else { T::cast_i32(cell) };
    let reclassed = |cell| or_null(map.reclass.as_ref().map_or(cell, |table| table.apply(cell)));
    let (float, double) = (f32::from_be_bytes, f64::from_be_bytes);
    let as_integers = T::TYPE == CellType::Cell || map.reclass.is_some();
    match map.stored_type {
        CellType::Cell if matches!(map.nulls, Nulls::Implied) => {
            integers(map, bytes, out, |cell| if cell == 0 { T::NULL } else { reclassed(cell) });
        }
        CellType::Cell if map.reclass.is_some() => integers(map, bytes, out, reclassed),
        CellType::Cell => integers(map, bytes, out, T::cast_i32),
        CellType::Fcell if as_integers => {
            sample(bytes, columns, out, |cell| reclassed(map.quant.apply(float(cell).into())));
        }
        CellType::Dcell if as_integers => {
            sample(bytes, columns, out, |cell| reclassed(map.quant.apply(double(cell))));
        }
        CellType::Fcell => sample(bytes, columns, out, |cell| T::cast_f32(float(cell))),
        CellType::Dcell => sample(bytes, columns, out, |cell| T::cast_f64(double(cell))),
    }
}

/// Integers are big-endian. Only those of four bytes have a sign, beside their magnitude.
fn integers<T: Value>(map: &Source, bytes: &[u8], out: &mut [T], then: impl Fn(i32) -> T) {
    let columns = &map.sampling.columns;
    match bytes.len() / map.cols {
        1 => sample(bytes, columns, out, |[cell]| then(cell.into())),
        2 => sample(bytes, columns, out, |cell| then(u16::from_be_bytes(cell).into())),
        3 => sample(bytes, columns, out, |[a, b, c]| then(i32::from_be_bytes([0, a, b, c]))),
        _ => sample(bytes, columns, out, |cell| {
            let cell = i32::from_be_bytes(cell);
            then(if cell < 0 { -(cell & i32::MAX) } else { cell })
        }),
    }
}

fn sample<T: Value, const N: usize>(
    bytes: &[u8],
    columns: &Columns,
    out: &mut [T],
    value: impl Fn([u8; N]) -> T,
) {
    let (cells, _) = bytes.as_chunks::<N>();
    match columns {
        Columns::Run { shown, first } => {
            out[..shown.start].fill(T::NULL);
            out[shown.end..].fill(T::NULL);
            for (out, cell) in out[shown.clone()].iter_mut().zip(&cells[*first..]) {
                *out = value(*cell);
            }
        }
        Columns::Picked(picked) => {
            for (out, column) in out.iter_mut().zip(picked) {
                *out = cells.get(*column as usize).map_or(T::NULL, |cell| value(*cell));
            }
        }
    }
}

fn set_nulls<T: Value>(bits: &[u8], columns: &Columns, out: &mut [T]) {
    if bits.iter().fold(0, |any, byte| any | byte) == 0 {
        return;
    }
    match columns {
        Columns::Run { shown, first } => {
            let out = &mut out[shown.clone()];
            let bytes =
                bits.iter().enumerate().take((first + out.len()).div_ceil(8)).skip(first / 8);
            for (index, &byte) in bytes.filter(|(_, byte)| **byte != 0) {
                let start = (index * 8).wrapping_sub(*first);
                if byte == u8::MAX
                    && let Some(eight) = out.get_mut(start..start.wrapping_add(8))
                {
                    eight.fill(T::NULL);
                    continue;
                }
                let mut left = byte;
                while left != 0 {
                    let column = start.wrapping_add(7 - left.trailing_zeros() as usize);
                    if let Some(cell) = out.get_mut(column) {
                        *cell = T::NULL;
                    }
                    left &= left - 1;
                }
            }
        }
        Columns::Picked(picked) => {
            for (out, &column) in out.iter_mut().zip(picked) {
                if column != OUTSIDE && bits[column as usize / 8] & (0x80 >> (column % 8)) != 0 {
                    *out = T::NULL;
                }
            }
        }
    }
}
