//! Unpacks an archive of any format that gem reads. The content tells the format.

use std::fs::{self, File};
use std::io::{self, BufRead, Seek, Write};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::decompress::Decompressor;
use super::error::{ArchiveError, MAX_LAYERS};
use super::format::{self, Compression, Format};
use super::input::Input;
use super::target::{Target, damaged};
use super::{read_7z, read_tar, read_zip};
use crate::error::{Error, IoContext, Result, bail};
use crate::package::files::is_junk;
use crate::package::kind::names_a_platform;
use crate::sys::{LimitError, disk};

/// Unpacks `archive` into the empty folder `into`.
pub fn unpack(archive: &Path, into: &Path) -> Result<()> {
    let file = File::open(archive).failed_to("read", archive)?;
    let mut target = Target::new(into)?;
    match unpack_with_inner(&file, &mut target) {
        Ok(()) => target.finish(),
        Err(error) if is_numbered_part(archive) && is_unreadable(&error) => {
            bail!(ArchiveError::Split)
        }
        Err(error) => Err(error),
    }
}

/// A zip or 7z file may only wrap another archive, as `a.tar.7z` and the downloads of CI services do.
fn unpack_with_inner(file: &File, target: &mut Target) -> Result<()> {
    if matches!(unpack_file(file, target)?, Format::Zip | Format::SevenZip)
        && let Ok(only) =
            fs::read_dir(target.root).failed_to("read", target.root)?.flatten().exactly_one()
        && only.path().is_file()
    {
        let path = only.path();
        let mut inner = File::open(&path).failed_to("read", &path)?;
        if Format::of(Input::new(&inner).peek(format::HEAD).failed_to("read", &path)?).is_some() {
            inner.rewind().failed_to("read", &path)?;
            disk::remove(&path)?;
            unpack_file(&inner, target)?;
        }
    }
    Ok(())
}

/// Gives the format that was found inside the compressions.
fn unpack_file(file: &File, target: &mut Target) -> Result<Format> {
    let mut input = Input::new(file);
    let mut layers = Vec::new();
    loop {
        let head = input.peek(format::HEAD).map_err(damaged)?;
        let is_compressed = !layers.is_empty();
        let (format, unpack_seekable): (_, fn(&File, &mut Target) -> _) = match Format::of(head) {
            Some(Format::Compressed(_)) if layers.len() == MAX_LAYERS => {
                bail!(ArchiveError::TooManyLayers)
            }
            Some(Format::Compressed(compression)) => {
                layers.push(compression);
                input = Input::new(Decompressor::new(compression, input, target.max_bytes)?);
                continue;
            }
            Some(Format::Tar) => {
                return read_tar::unpack(input, is_compressed, target).map(|()| Format::Tar);
            }
            Some(Format::Zip) => (Format::Zip, read_zip::unpack),
            Some(Format::SevenZip) => (Format::SevenZip, read_7z::unpack),
            Some(Format::Unsupported { what, program }) => {
                bail!(ArchiveError::UnsupportedFormat { what, program })
            }
            None => {
                let refusal = format::not_an_archive(head, layers.last().map(Compression::name));
                if is_compressed {
                    // Damage can garble the start, and only the checksum at the end shows that.
                    io::copy(&mut input, &mut io::sink()).map_err(damaged)?;
                } else if read_zip::ends_as_zip(file).map_err(damaged)? {
                    return read_zip::unpack(file, target).map(|()| Format::Zip);
                }
                bail!(refusal)
            }
        };
        let spooled = is_compressed.then(|| spool(input, target)).transpose()?;
        return unpack_seekable(spooled.as_ref().unwrap_or(file), target).map(|()| format);
    }
}

/// Copies a stream into a file without a name, for the formats that have their index at the end.
fn spool(mut input: Input, target: &Target) -> Result<File> {
    let mut file = tempfile::tempfile_in(target.root).failed_to("write in", target.root)?;
    let mut room = target.max_bytes;
    loop {
        let bytes = input.fill_buf().map_err(damaged)?;
        let count = bytes.len();
        if count == 0 {
            return file.rewind().map(|()| file).failed_to("write in", target.root);
        }
        let too_large = LimitError::ArchiveTooLarge(target.max_bytes);
        room = room.checked_sub(count as u64).ok_or(too_large)?;
        file.write_all(bytes).failed_to("write in", target.root)?;
        input.consume(count);
    }
}

/// Whether the name ends as `a.7z.001` or `a.z01` does. Nothing inside such a part marks it as one.
fn is_numbered_part(archive: &Path) -> bool {
    let ending = archive.extension().unwrap_or_default().as_encoded_bytes();
    matches!(ending, [b'0' | b'z' | b'Z', b'0'..=b'9', b'0'..=b'9'])
}

fn is_unreadable(error: &Error) -> bool {
    use ArchiveError::{Damaged, NoEndMarker, TruncatedOrFirstVolume, UnknownFormat};
    matches!(
        error.downcast(),
        Some(Damaged(_) | NoEndMarker | TruncatedOrFirstVolume | UnknownFormat)
    )
}

/// Steps into the one folder that most archives wrap their files in.
pub fn top_folder(root: &Path) -> Result<PathBuf> {
    let entries = fs::read_dir(root).failed_to("read", root)?.flatten();
    let entries: Vec<_> = entries.filter(|e| !is_junk(&e.file_name().to_string_lossy())).collect();
    match entries.as_slice() {
        [only] if only.file_type().is_ok_and(|kind| kind.is_dir()) => {
            let name = only.file_name();
            let name = name.to_string_lossy();
            let is_content =
                name == "src" || names_a_platform(&name) && !only.path().join("name").exists();
            Ok(if is_content { root.to_owned() } else { only.path() })
        }
        _ => Ok(root.to_owned()),
    }
}
