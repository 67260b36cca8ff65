//! Writes tar files whose bytes depend on the names and contents of their files alone.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use flate2::{Compression, GzBuilder};

use crate::error::{IoContext, Result};
use crate::sys::{Content, disk, os};

#[derive(Clone, Copy)]
pub enum Compressor {
    /// For people: any system unpacks it.
    Gzip,
    /// For gem itself: it is fast.
    Zstd,
}

/// Writes `entries`, each a name and its content. `output` appears when it is whole.
pub fn write(entries: &[(String, Content)], compressor: Compressor, output: &Path) -> Result<()> {
    disk::make_parent(output)?;
    let write_whole = || {
        let scratch = os::scratch_file_beside(output)?;
        let file = BufWriter::new(scratch.as_file());
        match compressor {
            Compressor::Gzip => {
                tar(entries, GzBuilder::new().write(file, Compression::best()))?
                    .finish()?
                    .flush()?;
            }
            Compressor::Zstd => {
                let mut encoder = zstd::Encoder::new(file, 1)?;
                encoder.include_checksum(true)?;
                tar(entries, encoder)?.finish()?.flush()?;
            }
        }
        scratch.persist(output).map(drop).map_err(|error| error.error)
    };
    write_whole().failed_to("write", output)
}

fn tar<W: Write>(entries: &[(String, Content)], writer: W) -> io::Result<W> {
    let mut tar = tar::Builder::new(writer);
    let header = |is_executable, size| {
        let mut header = tar::Header::new_gnu();
        header.set_mode(if is_executable { 0o755 } else { 0o644 });
        header.set_size(size);
        header.set_uid(0);
        header.set_gid(0);
        // The first day of 2000: some tools take a time of zero for a missing one.
        header.set_mtime(946_684_800);
        header
    };
    for (name, content) in entries {
        match content {
            Content::Memory { bytes, is_executable } => {
                tar.append_data(&mut header(*is_executable, bytes.len() as u64), name, &**bytes)?
            }
            Content::Disk(path) if path.is_symlink() => {
                let mut header = header(disk::is_executable(path), 0);
                header.set_entry_type(tar::EntryType::Symlink);
                tar.append_link(&mut header, name, fs::read_link(path)?)?;
            }
            Content::Disk(path) => {
                let (meta, file) = (fs::metadata(path)?, File::open(path)?);
                tar.append_data(&mut header(os::is_executable(&meta), meta.len()), name, file)?;
            }
        }
    }
    tar.into_inner()
}
