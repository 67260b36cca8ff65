//! Reads the headers of one tar entry, in the v7, ustar, GNU and pax formats.
//!
//! The tar crate does not expand the sparse files of pax, and it bounds no header, so gem uses it
//! only to write.

use std::io::{self, BufRead, Read};

use super::error::{ArchiveError, cut_short, invalid};
use super::input::Input;
use super::names;
use super::sparse::{Layout, skip_padding};
use super::tar_header::{BLOCK, Header, Pax, until_nul};
use crate::sys::limits::MAX_METADATA_BYTES;

pub struct TarEntry {
    pub name: String,
    pub kind: Kind,
    pub is_executable: bool,
}

pub enum Kind {
    /// The input stands at its content.
    File(Layout),
    Folder,
    Symlink(String),
    HardLink(String),
    /// A label, a global pax header or a list of permissions, none of which is unpacked.
    Metadata,
    Special,
    Unknown(char),
}

impl TarEntry {
    /// Reads the entry that `input` stands at, with the headers that extend it.
    pub fn read(input: &mut Input) -> io::Result<Self> {
        let limit = input.position + MAX_METADATA_BYTES;
        let (mut pax, mut long_name, mut long_link) = (Pax::default(), None, None);
        let header = loop {
            let header = read_header(input)?;
            let mut data = || read_data(input, header.size()?, limit);
            match header.kind() {
                b'L' => long_name = Some(until_nul(&data()?).to_vec()),
                b'K' => long_link = Some(until_nul(&data()?).to_vec()),
                b'x' | b'X' => pax.extend(&data()?)?,
                _ => break header,
            }
        };
        let name = pax.get("GNU.sparse.name").or(pax.get("path")).map(<[u8]>::to_vec);
        let name = names::decode(&name.or(long_name).unwrap_or_else(|| header.name()));
        let link = pax.get("linkpath").or(long_link.as_deref()).unwrap_or(header.link());
        let size = pax.number("size")?.map_or_else(|| header.size(), Ok)?;
        check_listing(&name, pax.get("GNU.dumpdir").unwrap_or_default())?;
        let kind = match header.kind() {
            // Before ustar, only the slash marked a folder.
            0 | b'0' if name.ends_with('/') => {
                read_data(input, size, limit).map(|_| Kind::Folder)?
            }
            0 | b'0' | b'7' | b'S' => Kind::File(Layout::read(&header, &pax, size, input)?),
            b'1' => {
                // Some programs give a hard link the size of its original. Only pax stores data.
                if !pax.0.is_empty() {
                    read_data(input, size, limit)?;
                }
                Kind::HardLink(names::decode(link))
            }
            b'2' => Kind::Symlink(names::decode(link)),
            b'3' | b'4' | b'6' => Kind::Special,
            b'5' => Kind::Folder,
            b'D' => check_listing(&name, &read_data(input, size, limit)?).map(|()| Kind::Folder)?,
            b'g' => check_global(&read_data(input, size, limit)?).map(|()| Kind::Metadata)?,
            b'M' => return Err(io::Error::other(ArchiveError::MultiVolume)),
            b'V' if labels_a_volume(name.as_bytes()) => {
                return Err(io::Error::other(ArchiveError::MultiVolume));
            }
            b'V' | b'A' => read_data(input, size, limit).map(|_| Kind::Metadata)?,
            other => Kind::Unknown(other.into()),
        };
        Ok(Self { name, kind, is_executable: header.is_executable() })
    }
}

fn read_header(input: &mut Input) -> io::Result<Header> {
    let block = input.peek(BLOCK)?;
    if block.len() < BLOCK {
        return Err(cut_short());
    }
    let header = Header::at_start_of(block).ok_or_else(|| invalid("a header is malformed"))?;
    input.consume(BLOCK);
    Ok(header)
}

/// Reads data that belongs to the headers into memory. It must end before the position `limit`.
fn read_data(input: &mut Input, size: u64, limit: u64) -> io::Result<Vec<u8>> {
    if input.position.saturating_add(size) > limit {
        return Err(io::Error::other(ArchiveError::HeadersTooLarge));
    }
    let mut data = vec![0; size as usize];
    input.read_exact(&mut data)?;
    skip_padding(input).map(|()| data)
}

/// An incremental archive lists each folder's files, with an `N` before those that it leaves out.
fn check_listing(folder: &str, listing: &[u8]) -> io::Result<()> {
    match listing.split(|byte| *byte == 0).any(|line| line.starts_with(b"N")) {
        true => Err(io::Error::other(ArchiveError::Incremental(folder.to_owned()))),
        false => Ok(()),
    }
}

fn check_global(data: &[u8]) -> io::Result<()> {
    let mut pax = Pax::default();
    pax.extend(data)?;
    let refusal = if pax.get("GNU.volume.filename").is_some()
        || pax.get("GNU.volume.label").is_some_and(labels_a_volume)
    {
        ArchiveError::MultiVolume
    } else if ["path", "linkpath", "size"].iter().any(|key| pax.get(key).is_some()) {
        ArchiveError::UnsupportedFeature("one name or size for all entries".to_owned())
    } else {
        return Ok(());
    };
    Err(io::Error::other(refusal))
}

/// GNU tar adds "Volume 2" to the label of a second volume. The first volume may be the only one.
fn labels_a_volume(label: &[u8]) -> bool {
    let label = String::from_utf8_lossy(label);
    let number = label.rsplit_once(" Volume ").and_then(|(_, number)| number.parse::<u32>().ok());
    number.is_some_and(|number| number > 1)
}
