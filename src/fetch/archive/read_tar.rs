//! Unpacks a tar archive, and makes sure that it is whole.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead};
use std::path::PathBuf;

use super::error::{ArchiveError, EntryProblem, invalid};
use super::input::Input;
use super::sparse::skip_padding;
use super::tar_entry::{Kind, TarEntry};
use super::tar_header::{BLOCK, Header, USUAL_HEADERS};
use super::target::{Target, checked, damaged, refused};
use crate::error::{Result, bail};

/// GNU tar writes records of this size, so each of its volumes ends with a whole one.
const RECORD: u64 = 20 * BLOCK as u64;

pub fn unpack(mut input: Input, is_compressed: bool, target: &mut Target) -> Result<()> {
    let Err(error) = unpack_entries(&mut input, target) else { return check_end(&mut input) };
    let ends_with_record = input.position.is_multiple_of(RECORD)
        && input.position > 0
        && input.peek(1).is_ok_and(<[u8]>::is_empty);
    Err(match error.downcast() {
        Some(ArchiveError::NoEndMarker) if is_compressed => {
            ArchiveError::CompressedWithoutEndMarker.into()
        }
        Some(ArchiveError::Damaged(_) | ArchiveError::NoEndMarker) if ends_with_record => {
            ArchiveError::TruncatedOrFirstVolume.into()
        }
        _ => error,
    })
}

/// Unpacks up to the end marker. Only that tells a whole archive from one cut between two entries.
fn unpack_entries(input: &mut Input, target: &mut Target) -> Result<()> {
    let mut links = Links::default();
    loop {
        match input.peek(BLOCK).map_err(damaged)? {
            block if block == [0; BLOCK] => return Ok(()),
            block if is_zeros(block) => bail!(ArchiveError::NoEndMarker),
            _ => {}
        }
        let start = input.position;
        let TarEntry { name, kind, is_executable } = TarEntry::read(input).map_err(damaged)?;
        target.count(0, (input.position - start).saturating_sub(USUAL_HEADERS))?;
        match kind {
            Kind::File(layout) => {
                target.expect(0, layout.size)?;
                target.file(&name, &mut layout.content(&mut *input), is_executable)?;
                skip_padding(input).map_err(damaged)?;
            }
            Kind::Folder => drop(target.place(&name)?),
            Kind::Symlink(link) => links.add_symbolic(&name, link, target)?,
            Kind::HardLink(original) => links.add_hard(&name, &original, is_executable, target)?,
            Kind::Metadata => target.count(1, 0)?,
            Kind::Special => return Err(refused(&name, EntryProblem::Special)),
            Kind::Unknown(kind) => return Err(refused(&name, EntryProblem::UnknownType(kind))),
        }
    }
}

/// The links so far, each with what it points to.
#[derive(Default)]
struct Links {
    symbolic: HashMap<PathBuf, String>,
    hard: HashMap<PathBuf, PathBuf>,
}

impl Links {
    fn add_symbolic(&mut self, name: &str, link: String, target: &mut Target) -> Result<()> {
        target.link(name, link.clone())?;
        self.symbolic.insert(checked(name)?, link);
        Ok(())
    }

    /// Unpacks a hard link as a copy of its original, which is a file or a symbolic link.
    fn add_hard(
        &mut self,
        name: &str,
        original: &str,
        is_executable: bool,
        target: &mut Target,
    ) -> Result<()> {
        let (path, original) = (checked(name)?, checked(original)?);
        let file = File::open(target.root.join(&original)).ok();
        let file = file.filter(|file| file.metadata().is_ok_and(|meta| meta.is_file()));
        // GNU tar writes such a link when the command names a file twice. It changes nothing.
        let is_repeated = path == original || self.hard.get(&path) == Some(&original);
        let link = self.symbolic.get(&original).cloned();
        self.hard.insert(path, original);
        match (file, link) {
            (None, None) => Err(refused(name, EntryProblem::MissingOriginal)),
            _ if is_repeated => target.count(1, 0),
            (Some(mut file), _) => target.file(name, &mut file, is_executable),
            (None, Some(link)) => self.add_symbolic(name, link, target),
        }
    }
}

/// Reads from the end marker to the end of the input, where a compressor checks its checksum.
/// Other programs stop at the marker, so entries after it are neither unpacked nor ignored.
fn check_end(input: &mut Input) -> Result<()> {
    let marker = input.peek(2 * BLOCK).map_err(damaged)?;
    // The marker has two blocks. One will do, unless it may be a header that was wiped.
    let is_clean = is_zeros(marker);
    match has_header(input).map_err(damaged)? {
        true => bail!(ArchiveError::Concatenated),
        false if is_clean => Ok(()),
        false => Err(damaged(invalid("a header is blank"))),
    }
}

fn has_header(input: &mut Input) -> io::Result<bool> {
    loop {
        match input.peek(BLOCK)? {
            block if block.len() < BLOCK => return Ok(false),
            block if Header::at_start_of(block).is_some() => return Ok(true),
            _ => input.consume(BLOCK),
        }
    }
}

fn is_zeros(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| *byte == 0)
}
