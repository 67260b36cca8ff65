//! `pack`: a package as a `.tar.gz` whose bytes depend on its files alone.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use flate2::{Compression, GzBuilder};
use semver::Version;
use serde::Serialize;

use super::Context;
use crate::build::Flags;
use crate::error::{Doing, Error, Result};
use crate::package::{Files, PackageName};
use crate::{disk, hash};

#[derive(Serialize)]
pub struct Packed {
    pub name: PackageName,
    pub version: Version,
    pub output: PathBuf,
    pub files: Vec<String>,
    /// Of the archive; absent in a dry run.
    pub sha256: Option<String>,
}

pub fn pack(context: &Context<'_>, spec: &str, output: Option<&Path>) -> Result<Packed> {
    let obtained = context.obtain("pack", spec, &Flags::default())?;
    let (facts, mut files) = (&obtained.package.facts, obtained.package.files.clone());
    let output = output
        .map_or_else(|| format!("{}-{}.tar.gz", facts.name, facts.version).into(), Path::to_owned);
    // `gem pack .` must not pack its own earlier archives.
    let earlier = fs::canonicalize(&output).ok();
    let is_earlier = |file: &Path| {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let by_default = name.starts_with(&format!("{}-", facts.name)) && name.ends_with(".tar.gz");
        Some(file) == earlier.as_deref()
            || by_default && file.parent() == Some(&obtained.package.root)
    };
    files.retain(|file| !is_earlier(file));
    let mut sha256 = None;
    if !context.mode.dry_run {
        refuse_to_lose(&output, context.mode.force)?;
        disk::make_parent(&output)?;
        write(&files, facts.name.as_str(), &output).doing("write", &output)?;
        sha256 = Some(hash::content(&output).doing("read", &output)?);
    }
    let files = files.names().map(str::to_owned).collect();
    Ok(Packed { name: facts.name.clone(), version: facts.version.clone(), output, files, sha256 })
}

/// An archive may replace an archive, but a slip of the hand must not cost another file.
fn refuse_to_lose(output: &Path, force: bool) -> Result<()> {
    let mut magic = [0; 2];
    let read = File::open(output).and_then(|mut file| io::Read::read_exact(&mut file, &mut magic));
    if force || read.is_err() || magic == [0x1f, 0x8b] {
        return Ok(());
    }
    Err(Error::new(format!("{} exists and is not an archive", output.display()))
        .hint("--force overwrites it"))
}

fn write(files: &Files, top: &str, output: &Path) -> io::Result<()> {
    let folder =
        output.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let scratch =
        tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
    let mut tar = tar::Builder::new(
        GzBuilder::new().write(io::BufWriter::new(scratch.as_file()), Compression::best()),
    );
    for (name, path) in files.iter() {
        let file = File::open(path)?;
        let mut header = tar::Header::new_gnu();
        header.set_size(file.metadata()?.len());
        header.set_mode(if disk::is_executable(path) { 0o755 } else { 0o644 });
        header.set_uid(0);
        header.set_gid(0);
        // The first day of 2000: some tools take a time of zero for a missing one.
        header.set_mtime(946_684_800);
        tar.append_data(&mut header, Path::new(top).join(name), file)?;
    }
    tar.into_inner()?.finish()?.flush()?;
    scratch.persist(output).map(drop).map_err(|error| error.error)
}
