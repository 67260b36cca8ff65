//! Turns the bytes of an entry's name into text.

use std::io::Read;

use super::error::LONGEST_PATH;
use super::target::damaged;
use crate::error::Result;

/// A name that is not UTF-8 is in a code page that the archive does not record, so that is a guess.
pub fn decode(bytes: &[u8]) -> String {
    let legacy =
        || grass_kit::text::decode(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes));
    str::from_utf8(bytes).map_or_else(|_| legacy().into_owned(), str::to_owned)
}

/// The target of a link, which zip and 7z store as the entry's content. One that is too long stays
/// too long.
pub fn read_link(content: impl Read) -> Result<String> {
    let mut bytes = Vec::new();
    content.take(LONGEST_PATH as u64 + 1).read_to_end(&mut bytes).map_err(damaged)?;
    Ok(decode(&bytes))
}
