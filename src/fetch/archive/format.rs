//! Tells the format of a file from its first bytes.

use super::error::ArchiveError;
use super::tar_header::{BLOCK, Header};

/// Where an ISO image has its signature. No other format has it so late.
const ISO_SIGNATURE: usize = 0x8001;
/// How many bytes tell the format.
pub const HEAD: usize = ISO_SIGNATURE + 5;

const BSDTAR: &str = "`bsdtar -xf`";
const TAR: &str = "`tar -xf`";

/// The signature of each format that is refused, its name, and a program that unpacks it.
const UNSUPPORTED: [(&[u8], &str, &str); 23] = [
    (b"Rar!\x1a\x07", "a RAR archive", BSDTAR),
    (b"MSCF\0", "a cabinet (cab) archive", BSDTAR),
    (b"MSWIM\0", "a WIM image", "7-Zip"),
    (b"070701", "a cpio archive", BSDTAR),
    (b"070702", "a cpio archive", BSDTAR),
    (b"070707", "a cpio archive", BSDTAR),
    (b"\xc7\x71", "a cpio archive", BSDTAR),
    (b"\x71\xc7", "a cpio archive", BSDTAR),
    (b"xar!", "a xar archive", BSDTAR),
    (b"!<arch>\ndebian-binary", "a Debian package", "`dpkg-deb -x`"),
    (b"!<arch>\n", "an ar archive", BSDTAR),
    (b"\xed\xab\xee\xdb", "an RPM package", BSDTAR),
    (b"hsqs", "a SquashFS image", "`unsquashfs`"),
    (b"WARC/", "a WARC archive", BSDTAR),
    (b"#mtree", "an mtree listing", "`bsdtar -xf` where its files are"),
    (b"#!/bin/sh\n# This is a shell archive", "a shell archive (shar)", "`sh`, if you trust it"),
    (b"begin 6", "a uuencoded file", BSDTAR),
    (b"begin-base64 ", "a uuencoded file in base64", BSDTAR),
    (b"\x1f\x9d", "a file made by compress (.Z)", BSDTAR),
    (b"\x89LZO\0", "a file compressed with lzop", TAR),
    (b"LRZI", "a file compressed with lrzip", "`lrzuntar`"),
    (b"GRZipII", "a file compressed with grzip", BSDTAR),
    (b"\x02\x21\x4c\x18", "a file in the legacy format of lz4", "`tar -I lz4 -xf`"),
];

#[derive(Clone, Copy)]
pub enum Format {
    Tar,
    Zip,
    SevenZip,
    Compressed(Compression),
    Unsupported { what: &'static str, program: &'static str },
}

impl Format {
    pub fn of(head: &[u8]) -> Option<Self> {
        let unsupported = |what, program| Some(Self::Unsupported { what, program });
        // A tar file starts with a name, which may look like any signature.
        if Header::at_start_of(head).is_some() {
            return Some(Self::Tar);
        } else if let Some(compression) = Compression::of(head) {
            return Some(Self::Compressed(compression));
        } else if let Some((_, what, program)) =
            UNSUPPORTED.iter().find(|(signature, ..)| head.starts_with(signature))
        {
            return unsupported(what, program);
        }
        match head {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..] => {
                Some(Self::Zip)
            }
            [b'7', b'z', 0xbc, 0xaf, 0x27, 0x1c, ..] => Some(Self::SevenZip),
            [_, _, b'-', b'l', b'h', _, b'-', ..] => unsupported("an LHA archive", BSDTAR),
            [0x78, 0x01 | 0x5e | 0x9c | 0xda, ..] => {
                unsupported("a bare zlib stream", "`tar -I 'pigz -z' -xf`")
            }
            _ if head.get(ISO_SIGNATURE..) == Some(b"CD001") => unsupported("an ISO image", BSDTAR),
            // These are a tar file whose first header is broken, and one with no entries.
            _ if head.get(257..262) == Some(b"ustar") => Some(Self::Tar),
            _ if head.len() >= BLOCK && head.iter().all(|byte| *byte == 0) => Some(Self::Tar),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
    Lzma,
    Lzip,
    Lz4,
}

impl Compression {
    /// The compression of the member that `head` starts with.
    pub fn of(head: &[u8]) -> Option<Self> {
        Some(match after_skippable_frames(head) {
            [0x1f, 0x8b, ..] => Self::Gzip,
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Self::Bzip2,
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Self::Xz,
            [0x28, 0xb5, 0x2f, 0xfd, ..] => Self::Zstd,
            [b'L', b'Z', b'I', b'P', 1, ..] => Self::Lzip,
            [0x04, 0x22, 0x4d, 0x18, ..] => Self::Lz4,
            // lz4 shares these frames, but only the programs for zstd start a file with them.
            _ if skippable_frame(head).is_some() => Self::Zstd,
            _ if is_lzma(head) => Self::Lzma,
            _ => return None,
        })
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Zstd => "zstd",
            Self::Lzma => "lzma",
            Self::Lzip => "lzip",
            Self::Lz4 => "lz4",
        }
    }
}

/// The length of the skippable frame of zstd or lz4 that `head` starts with.
pub fn skippable_frame(head: &[u8]) -> Option<u64> {
    let [0x50..=0x5f, 0x2a, 0x4d, 0x18, rest @ ..] = head else { return None };
    Some(8 + u64::from(u32::from_le_bytes(*rest.first_chunk()?)))
}

fn after_skippable_frames(mut head: &[u8]) -> &[u8] {
    while let Some(length) = skippable_frame(head) {
        head = head.get(length as usize..).unwrap_or_default();
    }
    head
}

/// The format has no signature, so go by the values that encoders put into its header: the
/// properties, a round dictionary size, a plausible or unknown length, and then a zero.
fn is_lzma(head: &[u8]) -> bool {
    let Some(&[0..225, a, b, c, d, ref length @ .., 0]) = head.first_chunk::<14>() else {
        return false;
    };
    let (dictionary, length) = (u32::from_le_bytes([a, b, c, d]), u64::from_le_bytes(*length));
    let is_round = dictionary != 0 && dictionary.trailing_zeros() >= 11 || dictionary == u32::MAX;
    is_round && (length == u64::MAX || (1..1 << 38).contains(&length))
}

/// Says what a file of no known format is. `compression` is what it was found inside.
pub fn not_an_archive(head: &[u8], compression: Option<&'static str>) -> ArchiveError {
    let start = String::from_utf8_lossy(head).trim_start().to_lowercase();
    if start.starts_with("<!doctype html") || start.starts_with("<html") {
        return ArchiveError::WebPage;
    }
    match (head, compression) {
        ([], _) => ArchiveError::Empty,
        (_, Some(compression)) => ArchiveError::SingleFile(compression),
        ([b'M', b'Z', ..] | [0x7f, b'E', b'L', b'F', ..], _) => ArchiveError::UnsupportedFormat {
            what: "a program or a self-extracting archive",
            program: "7-Zip if it is an archive",
        },
        _ => ArchiveError::UnknownFormat,
    }
}
