//! Undoes a content encoding. gem asks for none, but an object store sends what was uploaded.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::{DeflateDecoder, MultiGzDecoder, ZlibDecoder};

use super::error::HttpError;
use crate::error::{IoContext, Result, bail, plain};

/// Replaces `file` with its content. `header` lists the encodings in the order in which the server
/// applied them.
pub fn decode(file: &Path, header: &str, max_bytes: u64) -> Result<()> {
    for name in header.to_ascii_lowercase().rsplit(',').map(str::trim) {
        let mut input = BufReader::new(File::open(file).failed_to("read", file)?);
        let invalid = |cause: io::Error| HttpError::InvalidEncoding(name.to_owned(), plain(&cause));
        let decoder: Box<dyn Read> = match name {
            "gzip" | "x-gzip" => Box::new(MultiGzDecoder::new(input)),
            "deflate" if is_zlib(input.fill_buf().failed_to("read", file)?) => {
                Box::new(ZlibDecoder::new(input))
            }
            // Some servers leave out the wrapper that the standard asks for.
            "deflate" => Box::new(DeflateDecoder::new(input)),
            "zstd" => Box::new(zstd::Decoder::with_buffer(input).map_err(invalid)?),
            "br" | "compress" | "x-compress" | "dcb" | "dcz" | "aes128gcm" => {
                bail!(HttpError::UnsupportedEncoding(name.to_owned()))
            }
            // `identity`, and words such as `UTF-8` that people put into this header by mistake.
            _ => continue,
        };
        let decoded = &file.with_extension("decoded");
        let mut output = File::create(decoded).failed_to("write", decoded)?;
        let copied = io::copy(&mut decoder.take(max_bytes.saturating_add(1)), &mut output);
        fs::rename(decoded, file).failed_to("write", file)?;
        match copied {
            Ok(count) if count > max_bytes => bail!(HttpError::TooLarge(max_bytes)),
            Err(cause) if cause.raw_os_error().is_none() => bail!(invalid(cause)),
            other => other.failed_to("write", file)?,
        };
    }
    Ok(())
}

fn is_zlib(start: &[u8]) -> bool {
    matches!(start, [a, b, ..] if a & 15 == 8 && u16::from_be_bytes([*a, *b]) % 31 == 0)
}
