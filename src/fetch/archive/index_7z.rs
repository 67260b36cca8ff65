//! Finds the size of a 7z archive's index, which lists its entries, without decompressing it.
//!
//! The 7z crate takes up to a hundred bytes of memory for each byte of an index. Its own limit
//! cannot bound that, because the same limit must leave room for a dictionary.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use super::error::{cut_short, invalid};

/// The length of the header that starts the file, and says where the index is.
const START: u64 = 32;
/// The tags in the description of a compressed index.
const END: u8 = 0;
const PACK_INFO: u8 = 6;
const UNPACK_INFO: u8 = 7;
const SIZES: u8 = 9;
const CHECKSUMS: u8 = 10;
const BLOCKS: u8 = 11;
const UNPACKED_SIZES: u8 = 12;
const COMPRESSED: u8 = 23;

/// In bytes. It is zero for an archive with no entries.
pub fn size(mut file: &File) -> io::Result<u64> {
    let (mut offset, mut size, length) = ([0; 8], [0; 8], file.metadata()?.len());
    file.seek(SeekFrom::Start(12))?;
    file.read_exact(&mut offset).and_then(|()| file.read_exact(&mut size))?;
    let (start, size) =
        (u64::from_le_bytes(offset).saturating_add(START), u64::from_le_bytes(size));
    // A program that is stopped while it writes leaves these numbers at zero.
    if start.saturating_add(size) > length || size == 0 && length > START {
        return Err(cut_short());
    }
    let mut head = Vec::new();
    file.seek(SeekFrom::Start(start))?;
    file.take(size.min(1024)).read_to_end(&mut head)?;
    match head.as_slice() {
        [COMPRESSED, description @ ..] => Fields(description)
            .unpacked_size()
            .map(|unpacked| unpacked.max(size))
            .ok_or_else(|| invalid("a header is malformed")),
        _ => Ok(size),
    }
}

struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    /// A compressed index is one stream, which passes through a chain of coders.
    fn unpacked_size(mut self) -> Option<u64> {
        self.expect(&[PACK_INFO])?;
        self.number()?;
        self.expect(&[1, SIZES])?;
        self.number()?;
        if self.expect(&[CHECKSUMS, 1]).is_some() {
            self.skip(4)?;
        }
        self.expect(&[END, UNPACK_INFO, BLOCKS, 1, 0])?;
        let coders = self.number()?;
        for _ in 0..coders {
            // The flags hold the length of the coder's name, and say whether it has properties.
            let flags = self.byte().filter(|flags| flags & 0xd0 == 0)?;
            self.skip((flags & 0x0f).into())?;
            let properties = if flags & 0x20 == 0 { 0 } else { self.number()? };
            self.skip(properties)?;
        }
        // Two numbers join each coder to the next.
        (2..2 * coders).try_for_each(|_| self.number().map(drop))?;
        self.expect(&[UNPACKED_SIZES])?;
        (0..coders).try_fold(0, |largest, _| Some(self.number()?.max(largest)))
    }

    fn expect(&mut self, bytes: &[u8]) -> Option<()> {
        self.0.strip_prefix(bytes).map(|rest| self.0 = rest)
    }

    fn skip(&mut self, count: u64) -> Option<()> {
        self.0.split_off(..usize::try_from(count).ok()?).map(drop)
    }

    fn byte(&mut self) -> Option<u8> {
        self.0.split_off_first().copied()
    }

    /// The first byte has a leading one for each byte that follows, and then the highest bits.
    fn number(&mut self) -> Option<u64> {
        let first = self.byte()?;
        let count = first.leading_ones();
        let highest = u64::from(first) & 0xff >> count;
        let rest = self.0.split_off(..count as usize)?;
        Some(rest.iter().rfold(highest, |value, byte| value << 8 | u64::from(*byte)))
    }
}
