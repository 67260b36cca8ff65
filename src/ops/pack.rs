//! `pack`: a package as a `.tar.gz` whose bytes depend on its files alone.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use semver::Version;
use serde::Serialize;

use super::staging::Staging;
use super::{Context, sharing};
use crate::archive::{self, Compressor};
use crate::error::{Doing, Error, Result};
use crate::package::{Files, Flags, PackageName, kind};
use crate::source::{Choice, LeftOut, Obtained};
use crate::store::Incoming;
use crate::{disk, hash};

#[derive(Serialize)]
pub struct Packed {
    pub name: PackageName,
    pub version: Version,
    pub output: PathBuf,
    pub files: Vec<String>,
    pub left_out: Vec<LeftOut>,
    /// Of the archive; absent in a dry run.
    pub sha256: Option<String>,
}

pub fn pack(
    context: &Context<'_>,
    spec: &str,
    output: Option<&Path>,
    prebuilt: Option<&Flags>,
    include_ignored: bool,
) -> Result<Packed> {
    let obtained = sharing::obtain(context, "pack", spec, include_ignored, output)?;
    let (facts, mut files) = (&obtained.package.facts, obtained.package.files.clone());
    let output = output
        .map_or_else(|| format!("{}-{}.tar.gz", facts.name, facts.version).into(), Path::to_owned);
    let scratch = context.cache.scratch()?;
    if let Some(flags) = prebuilt.filter(|_| !context.mode.dry_run) {
        let built = add_binaries(context, obtained.clone(), flags, &mut files, scratch.path());
        built.map_err(|error| error.within(format!("cannot pack {facts} with binaries")))?;
    }
    let mut sha256 = None;
    if !context.mode.dry_run {
        refuse_to_lose(&output, context.mode.force)?;
        let _busy = context.reporter.busy(&format!("Packing {facts}"));
        archive::write(&files.entries(facts.name.as_str()), Compressor::Gzip, &output)?;
        sha256 = Some(hash::content(&output).doing("read", &output)?);
    }
    let files = files.names().map(str::to_owned).collect();
    let (name, version) = (facts.name.clone(), facts.version.clone());
    Ok(Packed { name, version, output, files, left_out: obtained.left_out, sha256 })
}

/// Builds the package into `folder`, and adds that to `files` under this platform's name.
fn add_binaries(
    context: &Context<'_>,
    mut obtained: Obtained,
    flags: &Flags,
    files: &mut Files,
    folder: &Path,
) -> Result<()> {
    let name = obtained.package.facts.name.clone();
    if !obtained.package.choose_source() || !obtained.package.kind.compiles() {
        context.reporter.note(&format!("{name} has nothing to compile, so it gets no binaries"));
        return Ok(());
    }
    let installed = context.installed()?;
    let plan = context.plan_one(&installed, obtained, &Choice::default(), flags)?;
    let staging = Staging::new(context, &plan, &installed)?;
    staging.check_machine(&plan.steps)?;
    *files = files.without(&kind::exact_binaries(files).into_iter().collect::<Vec<_>>());
    for (built, staged) in staging.build_all(&plan.steps, false) {
        let Incoming { record, folder: stage, .. } = staged?;
        if built != name {
            continue;
        }
        // The install makes the manuals, the aliases and the copy of the source again.
        let is_alias =
            |path: &str| record.tools.iter().any(|tool| format!("{}.gem", tool.path) == path);
        let is_made_again =
            |path: &str| path.starts_with("docs/") || path.starts_with("src/") || is_alias(path);
        for path in record.files.keys().filter(|path| !is_made_again(path.as_str())) {
            disk::copy(
                &stage.join(path),
                &folder.join(path),
                disk::is_executable(&stage.join(path)),
            )?;
        }
        record
            .built_for
            .map(|id| disk::write(&folder.join(kind::BUILT_FOR), id + "\n", false))
            .transpose()?;
    }
    let keys = sharing::with_secret_keys(&Files::list(folder)?)?;
    if !keys.is_empty() {
        return Err(sharing::holds_keys(&keys));
    }
    disk::tree(folder)
        .into_iter()
        .for_each(|(path, file)| files.insert(&format!("{}/{path}", kind::platform()), file));
    Ok(())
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
