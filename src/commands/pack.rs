//! `pack`: a package as a `.tar.gz` whose bytes depend on its files alone.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use semver::Version;
use serde::Serialize;

use super::context::{Context, State};
use super::prepare::Preparer;
use super::sharing::{self, HoldsKeys};
use crate::builders::{FinishedBuilds, Staging};
use crate::catalog::SourceOptions;
use crate::error::{ErrorContext, IoContext, Result, bail};
use crate::fetch::archive::{self, Compressor};
use crate::fetch::{FetchedPackage, LeftOut};
use crate::package::{Files, Flags, PackageName, kind};
use crate::resolve::{Request, Wanted};
use crate::store::BuiltPackage;
use crate::sys::{disk, hash};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{0} exists and is not an archive")]
#[diagnostic(help("--force overwrites it"))]
struct NotAnArchive(PathBuf);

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
    context: &Context,
    spec: &str,
    output: Option<&Path>,
    prebuilt: Option<&Flags>,
    include_ignored: bool,
) -> Result<Packed> {
    let fetched = sharing::fetch(context, "pack", spec, include_ignored, output)?;
    let (meta, mut files) = (&fetched.package.meta, fetched.package.files.clone());
    let output = output
        .map_or_else(|| format!("{}-{}.tar.gz", meta.name, meta.version).into(), Path::to_owned);
    let scratch = context.fetcher.cache.scratch()?;
    if let Some(flags) = prebuilt.filter(|_| !context.mode.dry_run) {
        let built = add_binaries(context, fetched.clone(), flags, &mut files, scratch.path());
        built.with_context(|| format!("cannot pack {meta} with binaries"))?;
    }
    let mut sha256 = None;
    if !context.mode.dry_run {
        check_overwrite(&output, context.mode.force)?;
        let _busy = context.reporter.busy(&format!("Packing {meta}"));
        archive::write(&files.entries(meta.name.as_str()), Compressor::Gzip, &output)?;
        sha256 = Some(hash::content(&output).failed_to("read", &output)?);
    }
    let files = files.names().map(str::to_owned).collect();
    let (name, version) = (meta.name.clone(), meta.version.clone());
    Ok(Packed { name, version, output, files, left_out: fetched.left_out, sha256 })
}

/// Builds the package into `folder`, and adds that to `files` under this platform's name.
fn add_binaries(
    context: &Context,
    mut fetched: FetchedPackage,
    flags: &Flags,
    files: &mut Files,
    folder: &Path,
) -> Result<()> {
    let name = fetched.package.meta.name.clone();
    if !fetched.package.choose_source() || !fetched.package.kind.compiles() {
        context.reporter.note(&format!("{name} has nothing to compile, so it gets no binaries"));
        return Ok(());
    }
    let state @ State { installed, .. } = &context.state(&SourceOptions::default())?;
    let wanted = Wanted { from_source: true, ..Wanted::exactly(fetched) };
    let request = Request { flags: flags.clone(), ..Request::of(vec![wanted]) };
    let jobs = Preparer::new(state, request).prepare()?.jobs;
    let environment = context.build_environment(false)?;
    let staging = Staging::new(&environment, &jobs, installed);
    staging.check_machine()?;
    *files = files.without(&kind::exact_binaries(files).into_iter().collect::<Vec<_>>());
    for staged in staging.build_all(&FinishedBuilds::default(), false).into_iter().flatten() {
        let BuiltPackage { record, folder: stage, .. } = staged?;
        if record.meta.name != name {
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
        bail!(HoldsKeys(keys));
    }
    disk::tree(folder)
        .into_iter()
        .for_each(|(path, file)| files.insert(&format!("{}/{path}", kind::platform()), file));
    Ok(())
}

/// An archive may replace an archive, but a mistyped name must not destroy another file.
fn check_overwrite(output: &Path, force: bool) -> Result<()> {
    let mut magic = [0; 2];
    let read = File::open(output).and_then(|mut file| io::Read::read_exact(&mut file, &mut magic));
    if force || read.is_err() || magic == [0x1f, 0x8b] {
        return Ok(());
    }
    bail!(NotAnArchive(output.to_owned()))
}
