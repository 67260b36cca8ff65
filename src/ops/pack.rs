//! `pack`: a package as a `.tar.gz` whose bytes depend on its files alone.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use semver::Version;
use serde::Serialize;

use super::Context;
use crate::archive::{self, Compressor};
use crate::error::{Doing, Error, Result};
use crate::hash;
use crate::package::PackageName;
use crate::source::Choice;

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
    let obtained = context.obtain("pack", spec, &Choice::default())?;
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
        archive::write(&files.entries(facts.name.as_str()), Compressor::Gzip, &output)?;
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
