//! Reads text as people save it: with byte-order marks, in UTF-16 or a legacy code page, with any
//! kind of line end.
//!
//! A file does not record its code page, so that is a guess. The guess never changes ASCII, and
//! leans to Windows-1252 where a file has too few other characters to tell.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("bearings.txt");
//! std::fs::write(&path, b"N 23\xb0 E\r\n")?;
//! assert_eq!(grass_kit::text::read(&path)?, "N 23° E\n");
//! # Ok::<(), grass_kit::Error>(())
//! ```

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much of a file is looked at to tell its encoding. Detection is slow next to decoding.
const SAMPLE: usize = 64 * 1024;

/// Why a file or some bytes could not be read as text.
#[derive(Debug)]
pub struct Error {
    path: Option<PathBuf>,
    cause: Cause,
}

#[derive(Debug)]
enum Cause {
    Io(io::Error),
    Binary,
    Damaged(&'static str),
}

impl Error {
    fn new(cause: Cause) -> Self {
        Self { path: None, cause }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "cannot read {}: ", path.display())?;
        }
        match &self.cause {
            Cause::Io(error) => error.fmt(f),
            Cause::Binary => f.write_str("it holds binary data, not text"),
            Cause::Damaged(name) => write!(f, "it is {name} text that is damaged or cut short"),
        }
    }
}

impl std::error::Error for Error {}

/// Reads the file at `path` as [`decode`] does. The error names the file.
pub fn read(path: impl AsRef<Path>) -> Result<String, Error> {
    let path = path.as_ref();
    let named = |cause| Error { path: Some(path.to_owned()), cause };
    let bytes = fs::read(path).map_err(|error| named(Cause::Io(error)))?;
    decode_owned(bytes).map_err(|error| named(error.cause))
}

/// Like [`decode`], but keeps the allocation of clean UTF-8.
pub(crate) fn decode_owned(bytes: Vec<u8>) -> Result<String, Error> {
    match String::from_utf8(bytes) {
        Ok(text) if !text.starts_with('\u{feff}') && !has_controls(text.as_bytes()) => Ok(text),
        Ok(text) => decode(text.as_bytes()).map(Cow::into_owned),
        Err(error) => decode(error.as_bytes()).map(Cow::into_owned),
    }
}

/// Turns saved bytes into text with `\n` line ends and no byte-order mark.
///
/// Clean UTF-8 is borrowed, not copied. Binary data is an error.
///
/// ```
/// use grass_kit::text::decode;
///
/// assert_eq!(decode(b"23\xb0\r\n")?, "23°\n");
/// assert_eq!(decode(b"\xff\xfeo\0k\0")?, "ok");
/// assert!(decode(b"\x7fELF\x02\x01\x01\0\0\0").is_err());
/// # Ok::<(), grass_kit::text::Error>(())
/// ```
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    let text = characters(bytes)?;
    if !has_controls(text.as_bytes()) {
        return Ok(text);
    }
    // DOS editors end a file with Ctrl-Z.
    let body = text.trim_end_matches('\u{1a}');
    if is_binary(body.as_bytes()) {
        return Err(Error::new(Cause::Binary));
    }
    Ok(Cow::Owned(body.replace("\r\n", "\n").replace('\r', "\n")))
}

fn characters(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    // The little-endian mark of UTF-32 begins with that of UTF-16, so it is tried first.
    if let Some(body) = bytes.strip_prefix(b"\xff\xfe\0\0") {
        return utf32(body, u32::from_le_bytes);
    }
    if let Some(body) = bytes.strip_prefix(b"\0\0\xfe\xff") {
        return utf32(body, u32::from_be_bytes);
    }
    let marked = Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0)));
    if let Some((encoding, mark)) = marked {
        return encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or(Error::new(Cause::Damaged(encoding.name())));
    }
    Ok(UTF_8
        .decode_without_bom_handling_and_without_replacement(bytes)
        .or_else(|| mostly_utf8(bytes).map(Cow::Owned))
        .unwrap_or_else(|| code_page(bytes).decode_without_bom_handling(bytes).0))
}

/// UTF-8 with a few bytes pasted in from a Western code page. Text that is really in a code page
/// forms valid sequences only by chance, and far more invalid ones.
fn mostly_utf8(bytes: &[u8]) -> Option<String> {
    let (mut valid, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    let parts = bytes.utf8_chunks().flat_map(|chunk| {
        [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]
    });
    (valid > 2 * stray).then(|| parts.collect())
}

fn utf32(body: &[u8], number: fn([u8; 4]) -> u32) -> Result<Cow<'_, str>, Error> {
    let (units, rest) = body.as_chunks::<4>();
    let text: Option<String> = units.iter().map(|unit| char::from_u32(number(*unit))).collect();
    text.filter(|_| rest.is_empty()).map(Cow::Owned).ok_or(Error::new(Cause::Damaged("UTF-32")))
}

/// UTF-16 writes digits, spaces and line ends with a zero byte, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>();
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
    let leads = |many: usize, few: usize| many * 8 > pairs.len() && many > few * 8;
    match (zeros(0), zeros(1)) {
        (even, odd) if leads(odd, even) => Some(UTF_16LE),
        (even, odd) if leads(even, odd) => Some(UTF_16BE),
        _ => None,
    }
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let start = Encoding::ascii_valid_up_to(bytes).saturating_sub(64);
    let sample = &bytes[start..bytes.len().min(start + SAMPLE)];
    // The detector weighs letters. Given only signs such as ° ’ ” or a stray accent it is apt to
    // pair them with the next ASCII byte and answer with an East Asian encoding.
    let is_letter = |byte: &&u8| matches!(**byte, 0x80.. if !b"\x80\x85\x91\x92\x93\x94\x96\x97\xa0\xa7\xa9\xb0\xb2\xb4\xba".contains(byte));
    if sample.iter().filter(is_letter).count() < 3 {
        return WINDOWS_1252;
    }
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    detector.feed(sample, start + sample.len() == bytes.len());
    detector.guess(None, chardetng::Utf8Detection::Deny)
}

/// Whether there is a control character besides tab and line feed. Written without an early exit
/// so that it compiles to vector instructions.
fn has_controls(bytes: &[u8]) -> bool {
    bytes.iter().fold(false, |found, &byte| found | (byte < b' ' && byte != b'\n' && byte != b'\t'))
}

fn is_binary(bytes: &[u8]) -> bool {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let strange = sample.iter().filter(|byte| matches!(byte, 1..=6 | 0x0e..=0x1a | 0x1c..=0x1f));
    bytes.contains(&0) || strange.count() * 20 > sample.len()
}
