//! Unpacks tar (plain, gzip, bzip2, zstd) and zip, known by content.

use std::cell::Cell;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::error::{ArchiveError, EntryProblem};
use super::target::{Target, checked, damaged, refused};
use crate::error::{IoContext, Result, bail};
use crate::package::files::is_junk;
use crate::package::kind::names_a_platform;
use crate::sys::limits::MAX_METADATA_BYTES;

/// What a tar entry's headers may take before they count towards the archive's size.
const USUAL_HEADERS: u64 = 4096;

/// Unpacks `archive` into the empty folder `into`.
pub fn unpack(archive: &Path, into: &Path) -> Result<()> {
    let mut file = BufReader::new(File::open(archive).failed_to("read", archive)?);
    let head = read_head(&mut file)?;
    file.rewind().failed_to("read", archive)?;
    let mut target = Target::new(into)?;
    match head.as_slice() {
        [b'P', b'K', 3 | 5, ..] => target.zip(file)?,
        [0x1f, 0x8b, ..] => target.tar(flate2::bufread::GzDecoder::new(file))?,
        [b'B', b'Z', b'h', ..] => target.tar(bzip2::bufread::MultiBzDecoder::new(file))?,
        [0x28, 0xb5, 0x2f, 0xfd, ..] => {
            target.tar(zstd::Decoder::with_buffer(file).map_err(damaged)?)?
        }
        _ => target.tar(file)?,
    }
    target.finish()
}

fn read_head(reader: &mut impl Read) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    reader.take(512).read_to_end(&mut head).map_err(damaged)?;
    Ok(head)
}

fn not_an_archive(head: &[u8]) -> ArchiveError {
    let start = String::from_utf8_lossy(head).trim_start().to_lowercase();
    match head {
        [] => ArchiveError::Empty,
        _ if start.starts_with("<!doctype html") || start.starts_with("<html") => {
            ArchiveError::WebPage
        }
        _ => ArchiveError::UnknownFormat,
    }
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

/// Notes the end of input, which a whole tar file does not reach before its end marker.
struct Watched<'a, R> {
    /// How much more may be read. The tar crate holds long names in memory, whatever their size.
    allowance: &'a Cell<u64>,
    inner: R,
    ended: bool,
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.allowance.set(self.allowance.get().saturating_sub(count as u64));
        if self.allowance.get() == 0 {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.ended |= count == 0 && !buffer.is_empty();
        Ok(count)
    }
}

impl Target<'_> {
    fn tar(&mut self, mut reader: impl Read) -> Result<()> {
        let head = read_head(&mut reader)?;
        if !is_tar_header(&head) {
            bail!(not_an_archive(&head));
        }
        let allowance = &Cell::new(MAX_METADATA_BYTES);
        let inner = Cursor::new(head).chain(reader);
        let mut archive = tar::Archive::new(Watched { allowance, inner, ended: false });
        for entry in archive.entries().map_err(damaged)? {
            let mut entry = entry.map_err(|cause| match allowance.get() {
                0 => ArchiveError::HeadersTooLarge.into(),
                _ => damaged(cause),
            })?;
            let headers = MAX_METADATA_BYTES - allowance.replace(u64::MAX);
            self.count(0, headers.saturating_sub(USUAL_HEADERS))?;
            self.expect(0, entry.size())?;
            let name = decode_name(&entry.path_bytes());
            let link = decode_name(&entry.link_name_bytes().unwrap_or_default());
            let executable = entry.header().mode().is_ok_and(|mode| mode & 0o111 != 0);
            match entry.header().entry_type() {
                kind if kind.is_pax_global_extensions() => self.count(1, 0)?,
                kind if kind.is_dir() || name.ends_with('/') => drop(self.place(&name)?),
                kind if kind.is_file() || kind.is_gnu_sparse() => {
                    self.file(&name, &mut entry, executable)?
                }
                kind if kind.is_symlink() => self.link(&name, link)?,
                kind if kind.is_hard_link() => {
                    let original = File::open(self.root.join(checked(&link)?));
                    let original = original
                        .ok()
                        .filter(|file| file.metadata().is_ok_and(|meta| meta.is_file()));
                    let mut original =
                        original.ok_or_else(|| refused(&name, EntryProblem::MissingOriginal))?;
                    self.file(&name, &mut original, executable)?;
                }
                _ => return Err(refused(&name, EntryProblem::Special)),
            }
            allowance.set(MAX_METADATA_BYTES);
        }
        allowance.set(u64::MAX);
        let rest = archive.into_inner();
        if rest.ended {
            return Err(damaged(io::Error::other("it has no end marker")));
        }
        // A compressor checks its checksum only at the very end.
        io::copy(&mut rest.take(self.max_bytes), &mut io::sink()).map(drop).map_err(damaged)
    }

    fn zip(&mut self, reader: impl Read + Seek) -> Result<()> {
        let unreadable = |cause| match cause {
            zip::result::ZipError::UnsupportedArchive(why) => ArchiveError::Unsupported(why).into(),
            other => damaged(io::Error::other(other)),
        };
        let mut archive = zip::ZipArchive::new(reader).map_err(unreadable)?;
        let bytes = archive.decompressed_size().unwrap_or(0);
        self.expect(archive.len() as u64, bytes.try_into().unwrap_or(u64::MAX))?;
        for index in 0..archive.len() {
            let mut entry = archive.by_index(index).map_err(unreadable)?;
            // Windows' own tools write backslashes.
            let name = decode_name(entry.name_raw()).replace('\\', "/");
            if name.ends_with('/') {
                self.place(&name)?;
            } else if entry.is_symlink() {
                self.link(&name, decode_name(&read_head(&mut entry)?))?;
            } else if entry.unix_mode().is_some_and(is_special) {
                return Err(refused(&name, EntryProblem::Special));
            } else {
                let executable = entry.unix_mode().is_some_and(|mode| mode & 0o111 != 0);
                self.file(&name, &mut entry, executable)?;
            }
        }
        let start = archive.central_directory_start();
        match repeated_name(archive.into_inner(), start).map_err(damaged)? {
            Some(name) => Err(refused(&decode_name(&name), EntryProblem::Duplicate)),
            None => Ok(()),
        }
    }
}

/// Whether a Unix mode is a device's or a socket's. A pipe's is what `zip` gives standard input.
fn is_special(mode: u32) -> bool {
    matches!(mode & 0o170_000, 0o020_000 | 0o060_000 | 0o140_000)
}

/// The zip crate shows only the last entry of a name, where other programs may show the first.
fn repeated_name(mut zip: impl Read + Seek, directory: u64) -> io::Result<Option<Vec<u8>>> {
    zip.seek(SeekFrom::Start(directory))?;
    let (mut seen, mut record) = (HashSet::new(), [0; 46]);
    while zip.read_exact(&mut record).is_ok() && record.starts_with(b"PK\x01\x02") {
        let length = |at: usize| u16::from_le_bytes([record[at], record[at + 1]]);
        let mut name = vec![0; length(28).into()];
        zip.read_exact(&mut name)?;
        zip.seek_relative(i64::from(length(30)) + i64::from(length(32)))?;
        if let Some(name) = seen.replace(name) {
            return Ok(Some(name));
        }
    }
    Ok(None)
}

/// Old tar files have no magic word, so go by the header's checksum.
fn is_tar_header(head: &[u8]) -> bool {
    if head.len() < 512 {
        return head.get(257..262) == Some(b"ustar");
    }
    let mut header = tar::Header::from_byte_slice(head).clone();
    let stated = header.cksum().ok();
    header.set_cksum();
    stated.is_some() && stated == header.cksum().ok()
}

fn decode_name(bytes: &[u8]) -> String {
    let legacy =
        || grass_kit::text::decode(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes));
    str::from_utf8(bytes).map_or_else(|_| legacy().into_owned(), str::to_owned)
}
