//! Recognises secret keys by their content, also within a larger file or an archive.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use lz4_flex::frame::FrameDecoder;
use lzma_rust2::{LzipReader, LzmaReader, XzReader};
use memchr::memmem;
use sevenz_rust2::{Archive, ArchiveReader, Password};

use crate::error::Result;
use crate::sys::limits::MAX_DECODER_KIB;

const CHUNK: usize = 1 << 20;
/// More than the start of any key, so that a key at a chunk's edge is seen.
const OVERLAP: usize = 4096;
/// How much is unpacked from one file. It bounds the work for an archive bomb.
const MOST_UNPACKED: u64 = 2 << 30;
/// How many archives deep a key is looked for.
const MAX_DEPTH: usize = 3;
/// How much memory the list of entries in a 7z archive may take once it is parsed.
const MAX_7Z_INDEX_KIB: usize = 17 << 10;

/// How keys of one line start, and how many characters of base64 follow at least.
const ONE_LINE_KEYS: [(&str, usize); 4] = [
    ("RWQAAEIy", 200),        // minisign, with no password
    ("RWRTY0Iy", 200),        // minisign, with one
    ("RWRCSw", 130),          // signify
    ("AGE-SECRET-KEY-1", 58), // age
];

pub fn is_in(mut bytes: &[u8]) -> bool {
    is_in_stream(&mut bytes, 0).unwrap_or(false)
}

pub fn is_in_file(path: &Path) -> io::Result<bool> {
    is_in_stream(&mut File::open(path)?, 0)
}

fn is_in_stream(stream: &mut dyn Read, depth: usize) -> io::Result<bool> {
    let mut start = Vec::new();
    stream.take(512).read_to_end(&mut start)?;
    let whole = start.as_slice().chain(stream.take(MOST_UNPACKED));
    // What cannot be unpacked cannot be searched, and that is no error.
    let within =
        |part: &mut dyn Read| is_in_stream(&mut UntilError(Some(part)), depth + 1).unwrap_or(false);
    let is_tar = start.get(257..262) == Some(b"ustar");
    Ok(match start.as_slice() {
        // A .tar.gz is two layers.
        _ if depth >= 2 * MAX_DEPTH => scan(whole, false)?,
        [0x1f, 0x8b, ..] => within(&mut flate2::read::MultiGzDecoder::new(whole)),
        [b'B', b'Z', b'h', _, 0x31, ..] => within(&mut bzip2::read::MultiBzDecoder::new(whole)),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            let mut decoder = zstd::Decoder::new(whole)?;
            decoder.window_log_max((MAX_DECODER_KIB << 10).ilog2())?;
            within(&mut decoder)
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
            within(&mut XzReader::new_mem_limit(BufReader::new(whole), true, MAX_DECODER_KIB))
        }
        [0x5d, 0, 0, ..] => LzmaReader::new_mem_limit(whole, MAX_DECODER_KIB, None)
            .is_ok_and(|mut decoder| within(&mut decoder)),
        [b'L', b'Z', b'I', b'P', 1, ..] => within(&mut LzipReader::new(whole)),
        [0x04, 0x22, 0x4d, 0x18, ..] => within(&mut Lz4Frames(FrameDecoder::new(whole))),
        [b'7', b'z', 0xbc, 0xaf, 0x27, 0x1c, ..] => is_in_7z(seekable(whole)?, within),
        [b'P', b'K', 3, 4, ..] => zip::ZipArchive::new(seekable(whole)?).is_ok_and(|mut zip| {
            (0..zip.len()).any(|at| zip.by_index(at).is_ok_and(|mut entry| within(&mut entry)))
        }),
        _ if is_tar => {
            let mut tar = tar::Archive::new(whole);
            tar.entries()?.raw(true).map_while(Result::ok).any(|mut entry| within(&mut entry))
        }
        start if is_der_key(start) || is_openpgp_key(start) => true,
        [0xff, 0xfe, ..]
        | [0xfe, 0xff, ..]
        | [1..=127, 0, 1..=127, 0, ..]
        | [0, 1..=127, 0, 1..=127, ..] => scan(whole, true)?,
        _ => scan(whole, false)?,
    })
}

/// Ends at the first error, such as padding after a compressed stream, and keeps what came before.
struct UntilError<'a>(Option<&'a mut dyn Read>);

impl Read for UntilError<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.as_mut().and_then(|stream| stream.read(buffer).ok());
        self.0.take_if(|_| count.is_none());
        Ok(count.unwrap_or(0))
    }
}

/// Reads on after a frame, where the decoder itself reports an end.
struct Lz4Frames<R: Read>(FrameDecoder<R>);

impl<R: Read> Read for Lz4Frames<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(buffer)
            .and_then(|count| if count == 0 { self.0.read(buffer) } else { Ok(count) })
    }
}

fn seekable(mut stream: impl Read) -> io::Result<File> {
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut stream, &mut copy)?;
    copy.rewind().map(|()| copy)
}

fn is_in_7z(mut file: File, is_in_entry: impl Fn(&mut dyn Read) -> bool) -> bool {
    let index = Archive::read_with_memory_limit(&mut file, &Password::empty(), MAX_7Z_INDEX_KIB);
    let is_small = index.is_ok_and(|index| {
        index.files.iter().fold(0_u64, |sum, file| sum.saturating_add(file.size)) <= MOST_UNPACKED
    });
    let (limit, mut found) = (MAX_DECODER_KIB as usize, false);
    if is_small
        && file.rewind().is_ok()
        && let Ok(mut reader) = ArchiveReader::new_with_memory_limit(file, Password::empty(), limit)
    {
        reader.set_thread_count(1);
        let _ = reader.for_each_entries(|_, content| {
            found = found || is_in_entry(content);
            Ok(!found)
        });
    }
    found
}

/// The binary forms: PKCS #8, PKCS #1 and SEC 1 keys, and PKCS #12 stores.
fn is_der_key(start: &[u8]) -> bool {
    let ([0x30, 0x82, _, _, content @ ..]
    | [0x30, 0x81, _, content @ ..]
    | [0x30, _, content @ ..]) = start
    else {
        return false;
    };
    matches!(
        content,
        [2, 1, 0, 0x30, _, 6, ..]
            | [2, 1, 0, 2, 0x81 | 0x82, ..]
            | [2, 1, 1, 4, 32 | 48 | 66, ..]
            | [2, 1, 3, 0x30, 0x80 | 0x82, ..]
    )
}

/// A secret-key packet: its tag and length, a version, a time and a known algorithm.
fn is_openpgp_key(start: &[u8]) -> bool {
    let ([0x94, _, packet @ ..]
    | [0x95, _, _, packet @ ..]
    | [0xc5, 0..192, packet @ ..]
    | [0xc5, _, _, packet @ ..]) = start
    else {
        return false;
    };
    matches!(packet, [4..=6, _, _, _, _, 1..=3 | 16..=19 | 22 | 25..=28, ..])
}

fn scan(mut stream: impl Read, is_utf16: bool) -> io::Result<bool> {
    let mut text = Vec::new();
    loop {
        let count = stream.by_ref().take(CHUNK as u64).read_to_end(&mut text)?;
        if is_utf16 {
            text.retain(|byte| *byte != 0);
        }
        let found = is_in_text(&text) || is_in_base64(&text);
        if found || count < CHUNK {
            return Ok(found);
        }
        text.drain(..text.len().saturating_sub(OVERLAP));
    }
}

fn is_base64(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"+/=".contains(byte)
}

fn is_in_text(text: &[u8]) -> bool {
    let has_one_line_key = ONE_LINE_KEYS.iter().any(|(start, length)| {
        memmem::find_iter(text, start).any(|at| {
            text[at + start.len()..].get(..*length).is_some_and(|key| key.iter().all(is_base64))
        })
    });
    // Code that reads keys has their headings too, and a manual may have a placeholder below them.
    let has_body = |at: usize, shortest: usize| {
        let is_gap = |byte: &u8| byte.is_ascii_whitespace() || b"\\\"'".contains(byte);
        let mut words = text[at..text.len().min(at + 400)].split(is_gap);
        words.any(|word| {
            (shortest..=77).contains(&word.len()) && word.iter().all(is_base64) && is_varied(word)
        })
    };
    // The heading of OpenSSL's, OpenSSH's and OpenPGP's keys.
    let has_armour = memmem::find_iter(text, "PRIVATE KEY").any(|at| {
        memmem::find(&text[at.saturating_sub(24)..at], b"BEGIN ").is_some() && has_body(at, 60)
    });
    let is_puttys = memmem::find_iter(text, "\nPrivate-Lines: ").any(|at| has_body(at, 40));
    let is_gpg_agents = [
        "Key: (private-key",
        "Key: (protected-private-key",
        "(11:private-key(",
        "(21:protected-private-key(",
    ];
    let is_gpg_agents = is_gpg_agents
        .iter()
        .any(|mark| memmem::find_iter(text, mark).any(|at| at == 0 || text[at - 1] == b'\n'));
    has_one_line_key || has_armour || is_puttys || is_gpg_agents || has_json_web_key(text)
}

fn is_varied(word: &[u8]) -> bool {
    word.iter().collect::<HashSet<_>>().len() >= 12
}

/// The member `d` is the secret part.
fn has_json_web_key(text: &[u8]) -> bool {
    let is_secret = |at: usize| {
        let mut parts = text[at..text.len().min(at + 1000)].split(|byte| *byte == b'"');
        parts
            .nth(3)
            .is_some_and(|value| value.len() >= 40 && !value.contains(&b' ') && is_varied(value))
    };
    memmem::find(text, b"\"kty\"").is_some() && memmem::find_iter(text, "\"d\"").any(is_secret)
}

/// Settings for CI services often hold a key's whole file in base64.
fn is_in_base64(text: &[u8]) -> bool {
    // These are `-----BEGIN` and minisign's `untrusted comment:`.
    let starts = ["LS0tLS1CRUdJT", "dW50cnVzdGVkIGNvbW1lbnQ6"];
    starts.iter().flat_map(|start| memmem::find_iter(text, start)).any(|at| {
        let rest = text[at..].iter().take(OVERLAP / 2).filter(|byte| !byte.is_ascii_whitespace());
        let code: Vec<u8> =
            rest.take_while(|byte| is_base64(byte) && **byte != b'=').copied().collect();
        STANDARD.decode(&code[..code.len() / 4 * 4]).is_ok_and(|decoded| is_in_text(&decoded))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_found_at_a_chunks_edge_and_its_public_half_is_not() {
        let [secret, public] = crate::registry::keys::generate(false).unwrap();
        assert!(is_in(secret.as_bytes()) && !is_in(public.as_bytes()));
        assert!(is_in((" ".repeat(CHUNK - 100) + &secret).as_bytes()));
    }

    #[test]
    fn a_heading_counts_only_with_a_body() {
        let heading = "-----BEGIN RSA PRIVATE KEY-----";
        assert!(!is_in(format!("if line == \"{heading}\":\n    return True").as_bytes()));
        assert!(!is_in(format!("{heading}\n{}\n", "X".repeat(64)).as_bytes()));
        assert!(is_in(
            format!("{{\"key\": \"{heading}\\n{}\\n\"}}", "AbCdEfGh12345+/z".repeat(4)).as_bytes()
        ));
    }
}
