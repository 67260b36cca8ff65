//! GRASS's compressors. Each row of a map is compressed by itself.

use std::env;
use std::io::{self, Read, Write};

use crate::message;

/// The numbers are those of a header's `compressed` field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compressor {
    Rle = 1,
    Zlib = 2,
    Lz4 = 3,
    Bzip2 = 4,
    Zstd = 5,
}

impl Compressor {
    pub fn numbered(number: i32) -> Option<Self> {
        let all = [Self::Rle, Self::Zlib, Self::Lz4, Self::Bzip2, Self::Zstd];
        all.into_iter().find(|compressor| *compressor as i32 == number)
    }

    /// The one that `GRASS_COMPRESSOR` asks for.
    pub fn for_new_maps() -> Self {
        match env::var("GRASS_COMPRESSOR").unwrap_or_default().to_ascii_uppercase().as_str() {
            "" | "ZSTD" => Self::Zstd,
            // Every GRASS that has the variable reads ZLIB.
            "RLE" | "ZLIB" => Self::Zlib,
            "LZ4" => Self::Lz4,
            "BZIP2" => Self::Bzip2,
            other => {
                message::warning(format_args!("GRASS_COMPRESSOR={other} is unknown; using ZSTD"));
                Self::Zstd
            }
        }
    }
}

/// One thread's means of expanding rows.
#[derive(Default)]
pub(super) struct Expander(Option<zstd::bulk::Decompressor<'static>>);

impl Expander {
    /// Fills `plain` exactly, or returns `None`. `width` is the bytes to a cell.
    pub fn expand(
        &mut self,
        compressor: Compressor,
        packed: &[u8],
        width: usize,
        plain: &mut [u8],
    ) -> Option<()> {
        let length = match compressor {
            Compressor::Rle => runs(packed, width, plain)?,
            Compressor::Zlib => drain(flate2::bufread::ZlibDecoder::new(packed), plain)?,
            Compressor::Lz4 => lz4_flex::block::decompress_into(packed, plain).ok()?,
            Compressor::Bzip2 => drain(bzip2::bufread::BzDecoder::new(packed), plain)?,
            Compressor::Zstd => {
                self.0.get_or_insert_default().decompress_to_buffer(packed, plain).ok()?
            }
        };
        (length == plain.len()).then_some(())
    }
}

fn runs(packed: &[u8], width: usize, plain: &mut [u8]) -> Option<usize> {
    let mut cells = plain.chunks_exact_mut(width);
    let mut length = 0;
    for run in packed.chunks_exact(1 + width) {
        for _ in 0..run[0] {
            cells.next()?.copy_from_slice(&run[1..]);
            length += width;
        }
    }
    Some(length)
}

/// Reads on to the stream's end, where its checksum is.
fn drain(mut stream: impl Read, plain: &mut [u8]) -> Option<usize> {
    stream.read_exact(plain).ok()?;
    Some(plain.len() + stream.read(&mut [0]).ok()?)
}

/// One thread's means of compressing rows.
pub(super) struct Packer {
    zstd: zstd::bulk::Compressor<'static>,
    packed: Vec<u8>,
}

impl Packer {
    pub fn new() -> io::Result<Self> {
        Ok(Self { zstd: zstd::bulk::Compressor::new(1)?, packed: Vec::new() })
    }

    /// The compressed form of `plain`, if that is shorter.
    pub fn pack(&mut self, compressor: Compressor, plain: &[u8]) -> io::Result<Option<&[u8]>> {
        let packed = &mut self.packed;
        packed.clear();
        match compressor {
            Compressor::Rle => return Ok(None),
            Compressor::Zlib => {
                let mut stream =
                    flate2::write::ZlibEncoder::new(packed, flate2::Compression::new(2));
                stream.write_all(plain)?;
                stream.finish()?;
            }
            Compressor::Lz4 => *packed = lz4_flex::block::compress(plain),
            Compressor::Bzip2 => {
                let mut stream = bzip2::write::BzEncoder::new(packed, bzip2::Compression::fast());
                stream.write_all(plain)?;
                stream.finish()?;
            }
            Compressor::Zstd => {
                packed.reserve(zstd::zstd_safe::compress_bound(plain.len()));
                self.zstd.compress_to_buffer(plain, packed)?;
            }
        }
        Ok((self.packed.len() < plain.len()).then_some(&self.packed))
    }
}
