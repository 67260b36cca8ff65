//! Decompresses a file that consists of one or more members, each with its own checksum.
//!
//! The crates differ in what they allow between and after members, so each decodes one member and
//! the rule is here. Zeros are padding. Other bytes after the last member are ignored, as gzip
//! ignores them: if they should have been a member, the archive inside lacks its end and is refused.

use std::io::{self, Read};

use lzma_rust2::{LzmaReader, XzReader};

use super::error::{ArchiveError, cut_short, invalid};
use super::format::{Compression, skippable_frame};
use super::input::Input;
use super::tar_header::{BLOCK, USUAL_HEADERS};
use crate::error::Result;
use crate::sys::LimitError;
use crate::sys::limits::{self, MAX_METADATA_BYTES};
use crate::sys::limits::{MAX_DECODER_KIB, MAX_WINDOW_MIB};

const MAX_WINDOW: u64 = (MAX_WINDOW_MIB as u64) << 20;
/// Enough for the header of a zstd frame, and for every signature.
const MEMBER_HEAD: usize = 18;

pub struct Decompressor<'a> {
    compression: Compression,
    state: State<'a>,
    /// How much more may come out. It also bounds padding, which no other limit counts.
    room: u64,
    max_bytes: u64,
}

enum State<'a> {
    Between(Input<'a>),
    Within(Box<Member<'a>>),
    Ended,
    Failed,
}

impl<'a> Decompressor<'a> {
    pub fn new(compression: Compression, input: Input<'a>, max_bytes: u64) -> Result<Self> {
        let headers = limits::max_entries()?.saturating_mul(USUAL_HEADERS + BLOCK as u64);
        let room = max_bytes.saturating_add(headers).saturating_add(MAX_METADATA_BYTES);
        Ok(Self { compression, state: State::Between(input), room, max_bytes })
    }

    fn next_member(&self, mut input: Input<'a>) -> io::Result<State<'a>> {
        // The header of an lzma file may start with a zero.
        if input.position > 0 {
            input.skip_zeros()?;
        }
        let head = input.peek(MEMBER_HEAD)?;
        if let Some(length) = skippable_frame(head) {
            input.skip(length)?;
            Ok(State::Between(input))
        } else if Compression::of(head) == Some(self.compression) {
            Ok(State::Within(Box::new(Member::start(self.compression, input)?)))
        } else {
            // A compression around this one checks its checksum only at its own end.
            io::copy(&mut input, &mut io::sink()).map(|_| State::Ended)
        }
    }
}

impl Read for Decompressor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = 0;
        while count == 0 && !buffer.is_empty() && !matches!(self.state, State::Ended) {
            self.state = match std::mem::replace(&mut self.state, State::Failed) {
                State::Between(input) => self.next_member(input)?,
                State::Within(mut member) => {
                    count = member.read(buffer)?;
                    if count == 0 { State::Between(member.end()?) } else { State::Within(member) }
                }
                State::Ended | State::Failed => return Err(invalid("an earlier read failed")),
            };
        }
        let too_large = || io::Error::other(LimitError::ArchiveTooLarge(self.max_bytes));
        self.room = self.room.checked_sub(count as u64).ok_or_else(too_large)?;
        Ok(count)
    }
}

enum Member<'a> {
    Gzip(flate2::bufread::GzDecoder<Input<'a>>),
    Bzip2(bzip2::bufread::BzDecoder<Input<'a>>),
    Xz(XzReader<Input<'a>>),
    Zstd(zstd::Decoder<'static, Input<'a>>),
    Lzma(LzmaReader<Input<'a>>),
    Lzip(LzmaReader<Input<'a>>, crc32fast::Hasher),
    Lz4(lz4_flex::frame::FrameDecoder<Input<'a>>),
}

impl<'a> Member<'a> {
    fn start(compression: Compression, mut input: Input<'a>) -> io::Result<Self> {
        Ok(match compression {
            Compression::Gzip => Self::Gzip(flate2::bufread::GzDecoder::new(input)),
            Compression::Bzip2 => Self::Bzip2(bzip2::bufread::BzDecoder::new(input)),
            Compression::Xz => Self::Xz(XzReader::new_mem_limit(input, false, MAX_DECODER_KIB)),
            Compression::Zstd => {
                check_zstd_frame(input.peek(MEMBER_HEAD)?)?;
                let mut decoder = zstd::Decoder::with_buffer(input)?.single_frame();
                decoder.window_log_max(MAX_WINDOW.ilog2())?;
                Self::Zstd(decoder)
            }
            Compression::Lzma => {
                Self::Lzma(LzmaReader::new_mem_limit(input, MAX_DECODER_KIB, None)?)
            }
            Compression::Lzip => {
                let mut header = [0; 6];
                input.read_exact(&mut header)?;
                // The dictionary is a power of two, less some sixteenths of it.
                let power = 1_u32 << (header[5] & 0x1f);
                let dictionary = power - power / 16 * u32::from(header[5] >> 5);
                check_window(dictionary.into())?;
                let decoder = LzmaReader::new(input, u64::MAX, 3, 0, 2, dictionary, None)?;
                Self::Lzip(decoder, crc32fast::Hasher::new())
            }
            Compression::Lz4 => Self::Lz4(lz4_flex::frame::FrameDecoder::new(input)),
        })
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Gzip(decoder) => decoder.read(buffer),
            Self::Bzip2(decoder) => decoder.read(buffer),
            Self::Xz(decoder) => decoder.read(buffer),
            Self::Zstd(decoder) => decoder.read(buffer),
            Self::Lzma(decoder) => decoder.read(buffer),
            Self::Lzip(decoder, crc) => {
                decoder.read(buffer).inspect(|count| crc.update(&buffer[..*count]))
            }
            Self::Lz4(decoder) => decoder.read(buffer),
        }
    }

    /// Gives back the input, which then stands just after the member.
    fn end(self) -> io::Result<Input<'a>> {
        let after_lzma = |decoder: LzmaReader<Input<'a>>| {
            let (mut input, unused) = decoder.into_parts();
            input.unread(unused);
            input
        };
        Ok(match self {
            Self::Gzip(decoder) => decoder.into_inner(),
            Self::Bzip2(decoder) => decoder.into_inner(),
            Self::Xz(decoder) => decoder.into_inner(),
            Self::Zstd(decoder) => decoder.finish(),
            Self::Lzma(decoder) => after_lzma(decoder),
            Self::Lzip(decoder, crc) => {
                let (mut input, mut trailer) = (after_lzma(decoder), [0; 20]);
                input.read_exact(&mut trailer)?;
                if !trailer.starts_with(&crc.finalize().to_le_bytes()) {
                    return Err(invalid("a checksum is wrong"));
                }
                input
            }
            // This decoder takes the end of its input for the end of the frame.
            Self::Lz4(decoder) if decoder.get_ref().is_exhausted => return Err(cut_short()),
            Self::Lz4(decoder) => decoder.into_inner(),
        })
    }
}

fn check_window(bytes: u64) -> io::Result<()> {
    if bytes > MAX_WINDOW { Err(io::Error::other(ArchiveError::WindowTooLarge)) } else { Ok(()) }
}

/// Refuses the sound frames that the decoder would report as it reports damage.
fn check_zstd_frame(head: &[u8]) -> io::Result<()> {
    let &[_, _, _, _, flags, window, ..] = head else { return Err(cut_short()) };
    let is_single_segment = flags & 0x20 != 0;
    if zstd::zstd_safe::get_dict_id_from_frame(head).is_some() {
        let feature = "a zstd dictionary in another file".to_owned();
        Err(io::Error::other(ArchiveError::UnsupportedFeature(feature)))
    } else if is_single_segment {
        check_window(zstd::zstd_safe::get_frame_content_size(head).ok().flatten().unwrap_or(0))
    } else {
        let power = 1_u64 << (10 + (window >> 3));
        check_window(power + power / 8 * u64::from(window & 7))
    }
}
