//! Unpacks a zip archive, which may follow a program or a script in its file.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use lzma_rust2::XzReader;
use zip::read::ZipFileEntry;
use zip::result::ZipError;
use zip::{CompressionMethod, System, ZipArchive};

use super::error::{ArchiveError, EntryProblem, invalid};
use super::names;
use super::target::{Target, damaged, refused};
use super::unix_mode::UnixMode;
use crate::error::{Error, IoContext, Result, bail};
use crate::sys::limits::{MAX_DECODER_KIB, MAX_WINDOW_MIB};

/// The length of the record that ends a zip file, without the comment after it.
const END_RECORD: usize = 22;
/// The attribute by which DOS and Windows mark a folder.
const FOLDER: u32 = 0x10;

type Archive<'a> = ZipArchive<BufReader<&'a File>>;

pub fn unpack(file: &File, target: &mut Target) -> Result<()> {
    let unpadded = without_long_padding(file, target).failed_to("write in", target.root)?;
    let file = unpadded.as_ref().unwrap_or(file);
    let mut archive = open(file)?;
    let (mut bytes, mut headers) = (0_u64, HashMap::new());
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(unreadable)?;
        if entry.encrypted() {
            bail!(ArchiveError::Encrypted);
        }
        bytes = bytes.saturating_add(entry.size());
        headers.insert(entry.central_header_start(), entry.header_start());
    }
    target.expect(archive.len() as u64, bytes)?;
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(unreadable)?;
        let (name, mode) = (name(&entry), UnixMode(entry.unix_mode().unwrap_or(0)));
        let is_marked_folder = mode.is_folder() || entry.external_attributes() & FOLDER != 0;
        if name.ends_with('/') || is_marked_folder && entry.size() == 0 {
            target.place(&name)?;
            continue;
        } else if mode.is_special() {
            return Err(refused(&name, EntryProblem::Special));
        } else if entry.size() > u64::from(MAX_WINDOW_MIB) << 20 {
            check_dictionary(&mut archive, index)?;
        }
        let mut content = archive.by_index(index).map_err(unreadable)?;
        match mode.is_symlink() {
            true => target.link(&name, names::read_link(content)?)?,
            false => target.file(&name, &mut content, mode.is_executable())?,
        }
    }
    check_directory(file, archive.central_directory_start(), &headers)
}

/// A copy of a file that ends with more zeros than the zip crate looks behind. bsdtar fills its last
/// block with them when it writes to a pipe.
fn without_long_padding(mut file: &File, target: &Target) -> io::Result<Option<File>> {
    const BLOCK: u64 = 32 << 10;
    let (mut block, length) = (vec![0; BLOCK as usize], file.metadata()?.len());
    let mut end = length;
    while let Some(start) = end.checked_sub(BLOCK) {
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(&mut block)?;
        if block.iter().any(|byte| *byte != 0) {
            break;
        }
        end = start;
    }
    if end == length {
        return Ok(None);
    }
    let mut copy = tempfile::tempfile_in(target.root)?;
    file.rewind()?;
    // The end record itself may end with zeros.
    io::copy(&mut file.take(end + END_RECORD as u64), &mut copy).map(|_| Some(copy))
}

fn open(mut file: &File) -> Result<Archive<'_>> {
    let end = end_record(file).map_err(damaged)?;
    let mut signature = [0; 4];
    file.rewind().and_then(|()| file.read_exact(&mut signature)).map_err(damaged)?;
    // The last part has its number in the end record. The first has a signature of its own.
    let is_split = match end {
        Some(record) => !matches!(record[4..6], [0, 0] | [0xff, 0xff]),
        None => &signature == b"PK\x07\x08",
    };
    if is_split {
        bail!(ArchiveError::Split);
    }
    let archive = ZipArchive::new(BufReader::new(file)).map_err(unreadable)?;
    // Where the directory is lost, the zip crate finds that of a zip file stored in this one.
    if &signature == b"PK\x03\x04" && archive.offset() > 0 {
        return Err(damaged(invalid("its directory is missing, or belongs to another zip file")));
    }
    Ok(archive)
}

fn unreadable(cause: ZipError) -> Error {
    match cause {
        ZipError::Io(cause) => damaged(cause),
        ZipError::UnsupportedArchive(why) => {
            ArchiveError::UnsupportedFeature(why.to_owned()).into()
        }
        ZipError::CompressionMethodNotSupported(number) => {
            let name = match number {
                1 => "Shrink",
                2..=5 => "Reduce",
                6 | 10 => "Implode",
                94 => "MP3",
                96 => "JPEG",
                97 => "WavPack",
                _ => return ArchiveError::UnsupportedMethod(format!("number {number}")).into(),
            };
            ArchiveError::UnsupportedMethod(name.to_owned()).into()
        }
        other => damaged(io::Error::other(other)),
    }
}

fn name(entry: &ZipFileEntry) -> String {
    let bytes = entry.name_raw();
    // The format prescribes code page 437, whose letters end at 0xa5. Unix uses its locale instead.
    let is_cp437 = str::from_utf8(bytes).is_err()
        && (entry.system() != System::Unix || bytes.iter().all(|byte| *byte <= 0xa5));
    let name = entry.name().ok().filter(|_| is_cp437);
    // Windows' own tools write backslashes.
    name.map_or_else(|| names::decode(bytes), Into::into).replace('\\', "/")
}

/// The zip crate sets no limit on a dictionary. It fills one no further than the entry's size, so
/// only large entries need this check.
fn check_dictionary(archive: &mut Archive, index: usize) -> Result<()> {
    let mut raw = archive.by_index_raw(index).map_err(unreadable)?;
    let mut head = [0; 9];
    match raw.compression() {
        CompressionMethod::Xz => XzReader::new_mem_limit(raw, false, MAX_DECODER_KIB)
            .read_exact(&mut head)
            .map_err(damaged),
        CompressionMethod::Lzma => {
            raw.read_exact(&mut head).map_err(damaged)?;
            let [_, _, _, _, _, dictionary @ ..] = head;
            match u32::from_le_bytes(dictionary) > MAX_WINDOW_MIB << 20 {
                true => bail!(ArchiveError::WindowTooLarge),
                false => Ok(()),
            }
        }
        _ => Ok(()),
    }
}

/// Whether the file ends as a zip file does, whatever it starts with.
pub fn ends_as_zip(file: &File) -> io::Result<bool> {
    Ok(end_record(file)?.is_some())
}

/// Finds the end record that only its comment and padding follow.
fn end_record(mut file: &File) -> io::Result<Option<[u8; END_RECORD]>> {
    let mut tail = Vec::new();
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(1 << 17)))?;
    file.read_to_end(&mut tail)?;
    let padding = tail.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1);
    Ok(memchr::memmem::rfind_iter(&tail, b"PK\x05\x06").find_map(|at| {
        let record: [u8; END_RECORD] = *tail[at..].first_chunk()?;
        let end = at + END_RECORD + usize::from(u16::from_le_bytes([record[20], record[21]]));
        (padding..=tail.len()).contains(&end).then_some(record)
    }))
}

/// Checks the records of the directory, which starts at `start`. `headers` gives the place of each
/// entry's own header by that of its record, for the entries that the zip crate shows.
fn check_directory(mut file: &File, start: u64, headers: &HashMap<u64, u64>) -> Result<()> {
    for (at, name) in records(file, start).map_err(damaged)? {
        let Some(header) = headers.get(&at) else {
            // The crate shows only the last entry of a name, where others may show the first.
            match name.ends_with(b"/") {
                true => continue,
                false => return Err(refused(&names::decode(&name), EntryProblem::Duplicate)),
            }
        };
        let mut copy = vec![0; 30 + name.len()];
        let found = file.seek(SeekFrom::Start(*header));
        found.and_then(|_| file.read_exact(&mut copy)).map_err(damaged)?;
        // No checksum covers a name. Its two copies may differ in their code page and their slashes.
        let is_slash = |byte: &u8| b"/\\".contains(byte);
        let is_same =
            name.iter().zip(&copy[30..]).all(|(a, b)| a == b || is_slash(a) && is_slash(b));
        if !is_same && (name.is_ascii() || copy[30..].is_ascii()) {
            return Err(damaged(invalid("an entry has two different names")));
        }
    }
    Ok(())
}

/// The place and the name of each record in the directory.
fn records(file: &File, start: u64) -> io::Result<Vec<(u64, Vec<u8>)>> {
    let (mut zip, mut records) = (BufReader::new(file), Vec::new());
    let (mut at, mut record) = (zip.seek(SeekFrom::Start(start))?, [0; 46]);
    while zip.read_exact(&mut record).is_ok() && record.starts_with(b"PK\x01\x02") {
        let length = |at: usize| u32::from(u16::from_le_bytes([record[at], record[at + 1]]));
        let mut name = vec![0; length(28) as usize];
        zip.read_exact(&mut name)?;
        zip.seek_relative((length(30) + length(32)).into())?;
        records.push((at, name));
        at += record.len() as u64 + u64::from(length(28) + length(30) + length(32));
    }
    Ok(records)
}
