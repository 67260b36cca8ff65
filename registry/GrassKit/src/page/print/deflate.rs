//! Fast zlib streams. Long data is cut in two, and the halves are compressed side by side.

use std::io::{self, Write};
use std::ops::Range;
use std::thread;

use flate2::Compression;
use flate2::write::DeflateEncoder;
use simd_adler32::Adler32;

/// The fastest level that fits its codes to the data.
const LEVEL: Compression = Compression::new(2);
const ZLIB_HEADER: [u8; 2] = [0x78, 0x5e];
const WORTH_A_THREAD: usize = 1 << 17;
/// PNG's mark of a row stored as its difference from the row above.
const UP: u8 = 2;

pub fn bytes(data: &[u8]) -> io::Result<Vec<u8>> {
    in_halves(data.len(), 1, |range, half| half.add(&data[range]))
}

/// Compresses rows of `width` bytes with PNG's predictor.
pub fn rows(data: &[u8], width: usize) -> io::Result<Vec<u8>> {
    in_halves(data.len() / width, width, |range, half| {
        let row = |index: usize| &data[index * width..][..width];
        let (mut line, zeros) = (vec![UP; width + 1], vec![0; width]);
        for index in range {
            let above = index.checked_sub(1).map_or(&zeros[..], row);
            for ((out, byte), above) in line[1..].iter_mut().zip(row(index)).zip(above) {
                *out = byte.wrapping_sub(*above);
            }
            half.add(&line)?;
        }
        Ok(())
    })
}

struct Half {
    encoder: DeflateEncoder<Vec<u8>>,
    checksum: Adler32,
}

impl Half {
    fn add(&mut self, data: &[u8]) -> io::Result<()> {
        self.checksum.write(data);
        self.encoder.write_all(data)
    }
}

fn in_halves(
    count: usize,
    unit: usize,
    feed: impl Fn(Range<usize>, &mut Half) -> io::Result<()> + Sync,
) -> io::Result<Vec<u8>> {
    let compress = |range| {
        let encoder = DeflateEncoder::new(Vec::new(), LEVEL);
        let mut half = Half { encoder, checksum: Adler32::new() };
        feed(range, &mut half).map(|()| half)
    };
    let mut out = ZLIB_HEADER.to_vec();
    let checksum = if count * unit < WORTH_A_THREAD {
        let whole = compress(0..count)?;
        out.extend(whole.encoder.finish()?);
        whole.checksum.finish()
    } else {
        let (first, second) = thread::scope(|scope| {
            let second =
                thread::Builder::new().spawn_scoped(scope, || compress(count / 2..count))?;
            let first = compress(0..count / 2)?;
            let second = second.join().map_err(|_| io::Error::other("Compression failed"))??;
            io::Result::Ok((first, second))
        })?;
        // A flush ends on a whole byte without ending the stream, so the second half can follow.
        out.extend(first.encoder.flush_finish()?);
        let length = second.encoder.total_in();
        out.extend(second.encoder.finish()?);
        joined(first.checksum.finish(), second.checksum.finish(), length)
    };
    out.extend(checksum.to_be_bytes());
    Ok(out)
}

/// The Adler-32 of two pieces of data, from that of each and the length of the second.
fn joined(first: u32, second: u32, length: u64) -> u32 {
    const PRIME: u64 = 65521;
    let [[low1, high1], [low2, high2]] =
        [first, second].map(|sum| [sum & 0xffff, sum >> 16].map(u64::from));
    let carried = low1 + PRIME - 1;
    let high = (high1 + high2 + length % PRIME * carried) % PRIME;
    ((high << 16) | ((carried + low2) % PRIME)) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halves_make_one_valid_stream() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in [0, 9, WORTH_A_THREAD, 3 * WORTH_A_THREAD + 1] {
            let data: String = (0..length).map(|_| random.alphabetic()).collect();
            let packed = bytes(data.as_bytes()).unwrap();
            let unpacked = io::read_to_string(flate2::read::ZlibDecoder::new(&packed[..]));
            assert!(unpacked.unwrap() == data, "{length} bytes");
        }
    }
}
