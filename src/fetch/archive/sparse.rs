//! The content of a file in a tar archive. A sparse file is stored without its holes, and with a
//! map of where the stored parts belong.

use std::io::{self, BufRead, Read};
use std::ops::Range;

use super::error::{ArchiveError, cut_short, invalid};
use super::input::Input;
use super::tar_header::{BLOCK, Header, Pax, decimal, number};
use crate::sys::limits::MAX_METADATA_BYTES;

pub struct Layout {
    /// The size of the file, with its holes.
    pub size: u64,
    /// The parts that the archive stores, the last one first.
    parts: Vec<Range<u64>>,
}

impl Layout {
    /// Reads the map, if there is one, and leaves `input` at the first stored part. `stored` is the
    /// size that the entry's header gives.
    pub fn read(header: &Header, pax: &Pax, stored: u64, input: &mut Input) -> io::Result<Self> {
        let unsupported = |what: &str| {
            Err(io::Error::other(ArchiveError::UnsupportedFeature(format!("sparse files {what}"))))
        };
        let size = pax.number("GNU.sparse.realsize")?.or(pax.number("GNU.sparse.size")?);
        let version = (pax.number("GNU.sparse.major")?, pax.number("GNU.sparse.minor")?);
        match (header.kind(), version, size) {
            (b'S', ..) if header.is_gnu() => {
                Self::new(number(&header.0[483..495])?, &gnu_map(header, input)?, stored)
            }
            (b'S', ..) => unsupported("in the format of star"),
            _ if pax.get("SUN.holesdata").is_some() => unsupported("in the format of Solaris"),
            (_, (None, _), None) => Self::new(stored, &[0, stored], stored),
            (_, (None | Some(0), _), Some(size)) => Self::new(size, &pax_map(pax)?, stored),
            (_, (Some(1), None | Some(0)), Some(size)) => {
                let start = input.position;
                let map = leading_map(input)?;
                let stored = stored.checked_sub(input.position - start).ok_or_else(bad_map)?;
                Self::new(size, &map, stored)
            }
            _ => unsupported("in a format other than GNU's 0.0, 0.1 and 1.0"),
        }
    }

    /// `map` has an offset and a length for each part.
    fn new(size: u64, map: &[u64], stored: u64) -> io::Result<Self> {
        let (pairs, []) = map.as_chunks() else { return Err(bad_map()) };
        let (mut parts, mut end) = (Vec::new(), 0);
        for &[offset, length] in pairs.iter().filter(|[_, length]| *length > 0) {
            let part_end = offset.checked_add(length).filter(|at| offset >= end && *at <= size);
            end = part_end.ok_or_else(bad_map)?;
            parts.push(offset..end);
        }
        parts.reverse();
        let total: u64 = parts.iter().map(|part| part.end - part.start).sum();
        if total == stored { Ok(Self { size, parts }) } else { Err(bad_map()) }
    }

    /// The file's bytes, with zeros in its holes.
    pub fn content<R: Read>(self, stored: R) -> Content<R> {
        Content { layout: self, stored, position: 0 }
    }
}

fn bad_map() -> io::Error {
    invalid("the map of a sparse file is malformed")
}

fn check_length(bytes: u64) -> io::Result<()> {
    match bytes > MAX_METADATA_BYTES {
        true => Err(io::Error::other(ArchiveError::HeadersTooLarge)),
        false => Ok(()),
    }
}

/// GNU's own format has four parts in the header. A flag after them announces a block with more.
fn gnu_map(header: &Header, input: &mut Input) -> io::Result<Vec<u64>> {
    let (start, mut map, mut block) = (input.position, Vec::new(), header.0);
    let mut fields = 386..482;
    loop {
        for field in block[fields.clone()].chunks(12) {
            map.push(number(field)?);
        }
        if block[fields.end] == 0 {
            return Ok(map);
        }
        check_length(input.position - start)?;
        input.read_exact(&mut block)?;
        fields = 0..504;
    }
}

/// Version 0.1 has the map in one record, and version 0.0 has a record for each number.
fn pax_map(pax: &Pax) -> io::Result<Vec<u64>> {
    if let Some(map) = pax.get("GNU.sparse.map") {
        return map.split(|byte| *byte == b',').map(decimal).collect();
    }
    let is_of_map = |key: &[u8]| matches!(key, b"GNU.sparse.offset" | b"GNU.sparse.numbytes");
    pax.0.iter().filter(|(key, _)| is_of_map(key)).map(|(_, value)| decimal(value)).collect()
}

/// Version 1.0 starts the entry's data with lines: the number of parts, and then the map.
fn leading_map(input: &mut Input) -> io::Result<Vec<u64>> {
    let start = input.position;
    let mut next_line = || {
        let mut line = Vec::new();
        check_length(input.position - start)?;
        input.take(32).read_until(b'\n', &mut line)?;
        decimal(line.strip_suffix(b"\n").ok_or_else(bad_map)?)
    };
    let numbers = next_line()?.saturating_mul(2);
    let map = (0..numbers).map(|_| next_line()).collect::<io::Result<_>>()?;
    skip_padding(input).map(|()| map)
}

/// Goes on to the start of the next block.
pub fn skip_padding(input: &mut Input) -> io::Result<()> {
    input.skip(input.position.next_multiple_of(BLOCK as u64) - input.position)
}

pub struct Content<R> {
    layout: Layout,
    stored: R,
    position: u64,
}

impl<R: Read> Read for Content<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Layout { size, parts } = &mut self.layout;
        parts.pop_if(|part| part.end == self.position);
        let part = parts.last().cloned().unwrap_or(*size..*size);
        let is_hole = self.position < part.start;
        let left = if is_hole { part.start } else { part.end } - self.position;
        let mut count = left.min(buffer.len() as u64) as usize;
        if is_hole {
            buffer[..count].fill(0);
        } else if count > 0 {
            count = self.stored.read(&mut buffer[..count])?;
            if count == 0 {
                return Err(cut_short());
            }
        }
        self.position += count as u64;
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holes_are_zeros_and_a_map_must_fit_the_file_and_the_stored_bytes() {
        let mut file = Vec::new();
        let layout = Layout::new(7, &[1, 2, 3, 1, 5, 1, 7, 0], 4).unwrap();
        layout.content(&b"abcd"[..]).read_to_end(&mut file).unwrap();
        assert_eq!(file, b"\0abc\0d\0");
        for map in [&[0, 3][..], &[0, 2, 1, 2], &[4, 2, 0, 2], &[5, 4], &[u64::MAX, 4], &[0, 4, 5]]
        {
            assert!(Layout::new(7, map, 4).is_err(), "{map:?}");
        }
    }
}
