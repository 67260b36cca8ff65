//! Writes tar files whose bytes depend on the names and contents of their files alone.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::{Compression, GzBuilder};

use crate::error::{IoContext, Result};
use crate::sys::{disk, os};

#[derive(Clone, Copy)]
pub enum Compressor {
    /// For people: any system unpacks it.
    Gzip,
    /// For gem itself: it is fast.
    Zstd,
}

/// Writes `entries`, each a name and a file or link on disk. `output` appears when it is whole.
pub fn write(entries: &[(String, PathBuf)], compressor: Compressor, output: &Path) -> Result<()> {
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

fn tar<W: Write>(entries: &[(String, PathBuf)], writer: W) -> io::Result<W> {
    let mut tar = tar::Builder::new(writer);
    for (name, path) in entries {
        let mut header = tar::Header::new_gnu();
        header.set_mode(if disk::is_executable(path) { 0o755 } else { 0o644 });
        header.set_uid(0);
        header.set_gid(0);
        // The first day of 2000: some tools take a time of zero for a missing one.
        header.set_mtime(946_684_800);
        if let Ok(target) = fs::read_link(path) {
            header.set_entry_type(tar::EntryType::Symlink);
            header.set_size(0);
            tar.append_link(&mut header, name, target)?;
        } else {
            let file = File::open(path)?;
            header.set_size(file.metadata()?.len());
            tar.append_data(&mut header, name, file)?;
        }
    }
    tar.into_inner()
}
