//! Unpacks tar (plain, gzip, bzip2, zstd) and zip, known by content.

use std::fs::{self, File};
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use super::target::{Target, damaged, refused};
use crate::error::{Doing, Error, Result};
use crate::package::files::is_litter;
use crate::package::kind::names_a_platform;

/// Unpacks `archive` into the empty folder `into`.
pub fn unpack(archive: &Path, into: &Path) -> Result<()> {
    let mut file = BufReader::new(File::open(archive).doing("read", archive)?);
    let head = read_head(&mut file)?;
    file.rewind().doing("read", archive)?;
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

fn foreign(head: &[u8]) -> Error {
    let start = String::from_utf8_lossy(head).trim_start().to_lowercase();
    let error = Error::new(if head.is_empty() {
        "the file is empty"
    } else if start.starts_with("<!doctype html") || start.starts_with("<html") {
        "it is a web page, not an archive"
    } else {
        "it is not an archive that gem reads"
    });
    error.hint("gem reads tar, tar.gz, tar.bz2, tar.zst and zip")
}

/// Steps into the one folder that most archives wrap their files in.
pub fn top_folder(root: &Path) -> Result<PathBuf> {
    let entries = fs::read_dir(root).doing("read", root)?.flatten();
    let entries: Vec<_> =
        entries.filter(|e| !is_litter(&e.file_name().to_string_lossy())).collect();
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
struct Watched<R> {
    inner: R,
    ended: bool,
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.ended |= count == 0 && !buffer.is_empty();
        Ok(count)
    }
}

impl Target<'_> {
    fn tar(&mut self, mut reader: impl Read) -> Result<()> {
        let head = read_head(&mut reader)?;
        if !is_tar_header(&head) {
            return Err(foreign(&head));
        }
        let mut archive =
            tar::Archive::new(Watched { inner: Cursor::new(head).chain(reader), ended: false });
        for entry in archive.entries().map_err(damaged)? {
            let mut entry = entry.map_err(damaged)?;
            let name = decode_name(&entry.path_bytes());
            let link = decode_name(&entry.link_name_bytes().unwrap_or_default());
            let executable = entry.header().mode().is_ok_and(|mode| mode & 0o111 != 0);
            match entry.header().entry_type() {
                kind if kind.is_pax_global_extensions() => {}
                kind if kind.is_dir() || name.ends_with('/') => drop(self.place(&name)?),
                kind if kind.is_file() || kind.is_gnu_sparse() => {
                    self.file(&name, &mut entry, executable)?
                }
                kind if kind.is_symlink() => self.link(&name, link)?,
                kind if kind.is_hard_link() => {
                    let original = File::open(self.root.join(self.place(&link)?));
                    let mut original =
                        original.map_err(|_| refused(&name, "links to a missing file"))?;
                    self.file(&name, &mut original, executable)?;
                }
                _ => return Err(refused(&name, "is a device or another special file")),
            }
        }
        let rest = archive.into_inner();
        if rest.ended {
            return Err(damaged(io::Error::other("it has no end marker")));
        }
        // A compressor checks its checksum only at the very end.
        io::copy(&mut rest.take(self.most_bytes), &mut io::sink()).map(drop).map_err(damaged)
    }

    fn zip(&mut self, reader: impl Read + Seek) -> Result<()> {
        let unreadable = |cause| match cause {
            zip::result::ZipError::UnsupportedArchive(why) => {
                Error::new(format!("cannot unpack it: {why}"))
            }
            other => damaged(io::Error::other(other)),
        };
        let mut archive = zip::ZipArchive::new(reader).map_err(unreadable)?;
        for index in 0..archive.len() {
            let mut entry = archive.by_index(index).map_err(unreadable)?;
            // Windows' own tools write backslashes.
            let name = decode_name(entry.name_raw()).replace('\\', "/");
            if name.ends_with('/') {
                self.place(&name)?;
            } else if entry.is_symlink() {
                self.link(&name, decode_name(&read_head(&mut entry)?))?;
            } else {
                let executable = entry.unix_mode().is_some_and(|mode| mode & 0o111 != 0);
                self.file(&name, &mut entry, executable)?;
            }
        }
        Ok(())
    }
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
