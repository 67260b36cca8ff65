//! Unpacks a 7z archive.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};

use sevenz_rust2::{ArchiveEntry, ArchiveReader, EncoderMethod, Password};

use super::error::{ArchiveError, EntryProblem, MAX_7Z_INDEX_MIB, cut_short, invalid};
use super::input::Input;
use super::target::{Target, damaged, refused};
use super::unix_mode::UnixMode;
use super::{index_7z, names};
use crate::error::{Error, Result, bail};
use crate::sys::limits::MAX_DECODER_KIB;

/// The attribute that Windows gives to links, and also to files that a cloud service keeps.
const REPARSE_POINT: u32 = 0x400;
/// The attribute that says that the upper half of the attributes is a Unix mode.
const HAS_UNIX_MODE: u32 = 0x8000;

pub fn unpack(mut file: &File, target: &mut Target) -> Result<()> {
    match index_7z::size(file).map_err(damaged)? {
        0 => return Ok(()),
        size if size > MAX_7Z_INDEX_MIB << 20 => bail!(ArchiveError::IndexTooLarge),
        _ => {}
    }
    file.rewind().map_err(damaged)?;
    let (source, limit) = (BufReader::new(file), MAX_DECODER_KIB as usize);
    let mut reader = ArchiveReader::new_with_memory_limit(source, Password::empty(), limit)
        .map_err(unreadable)?;
    // Each further thread would hold a whole block in memory.
    reader.set_thread_count(1);
    let entries = &reader.archive().files;
    let bytes = entries.iter().fold(0_u64, |sum, entry| sum.saturating_add(entry.size));
    target.expect(entries.len() as u64, bytes)?;
    let mut refusal = None;
    let outcome = reader.for_each_entries(|entry, content| {
        unpack_entry(entry, content, target).map(|()| true).map_err(|error| {
            refusal = Some(error);
            // An error stops the crate, which cannot carry one of gem's.
            cut_short().into()
        })
    });
    outcome.map_err(|cause| refusal.unwrap_or_else(|| unreadable(cause)))
}

fn unpack_entry(
    entry: &ArchiveEntry,
    mut content: &mut dyn Read,
    target: &mut Target,
) -> Result<()> {
    let name = entry.name.replace('\\', "/");
    let attributes = if entry.has_windows_attributes { entry.windows_attributes } else { 0 };
    let mode = UnixMode(if attributes & HAS_UNIX_MODE == 0 { 0 } else { attributes >> 16 });
    if entry.is_anti_item {
        bail!(ArchiveError::Incremental(name))
    } else if entry.is_directory {
        target.place(&name).map(drop)
    } else if mode.is_symlink() {
        target.link(&name, names::read_link(content)?)
    } else if mode.is_special() {
        Err(refused(&name, EntryProblem::Special))
    } else if attributes & REPARSE_POINT == 0 {
        target.file(&name, &mut content, mode.is_executable())
    } else {
        let mut content = Input::new(content);
        match content.peek(4).map_err(damaged)? {
            // These are the tags of a junction and of a symbolic link.
            [0x03 | 0x0c, 0, 0, 0xa0] => Err(refused(&name, EntryProblem::WindowsLink)),
            _ => target.file(&name, &mut content, mode.is_executable()),
        }
    }
}

fn unreadable(cause: sevenz_rust2::Error) -> Error {
    use sevenz_rust2::Error::*;
    let refusal = match cause {
        UnsupportedCompressionMethod(name) if name == EncoderMethod::AES256_SHA256.name() => {
            ArchiveError::Encrypted
        }
        PasswordRequired => ArchiveError::Encrypted,
        UnsupportedCompressionMethod(name) => ArchiveError::UnsupportedMethod(name),
        Unsupported(feature) => ArchiveError::UnsupportedFeature(feature.into_owned()),
        ExternalUnsupported => ArchiveError::UnsupportedFeature("external headers".to_owned()),
        UnsupportedVersion { major, minor } => {
            ArchiveError::UnsupportedFeature(format!("version {major}.{minor} of the 7z format"))
        }
        MaxMemLimited { .. } => ArchiveError::WindowTooLarge,
        Io(cause, _) => return damaged(cause),
        Other(why) => ArchiveError::Damaged(io::Error::other(why)),
        ChecksumVerificationFailed | NextHeaderCrcMismatch => {
            ArchiveError::Damaged(invalid("a checksum is wrong"))
        }
        _ => ArchiveError::Damaged(invalid("a header is malformed")),
    };
    refusal.into()
}
