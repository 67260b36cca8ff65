//! Finds the files of an installed package again, for `rebuild`, `sync` and `doctor --fix`.

use super::context::{Context, State};
use crate::builders;
use crate::error::{Result, bail};
use crate::fetch::{FetchedPackage, Selection};
use crate::grass::Python;
use crate::package::{Files, Kind, Origin, Package, PackageName, Record};
use crate::python::legacy;
use crate::resolve::Wanted;
use crate::sys::disk;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum SourceError {
    #[error("gem keeps the source only of what it built against GRASS's libraries")]
    #[diagnostic(help("`gem install --force` builds any package anew"))]
    NotKept,
    #[error("it came with binaries and no source")]
    #[diagnostic(help("install a version for this GRASS"))]
    OnlyBinaries,
}

/// The package that a record or a lock file names, from the source that it came from.
pub fn from_origin(
    state: &State,
    origin: &Origin,
    name: &PackageName,
    checksum: &str,
) -> Result<FetchedPackage> {
    match origin {
        Origin::Pip { requirement } => {
            let Context { fetcher, grass, .. } = state.context;
            legacy::fetch(fetcher, Python::of(grass.as_ref()), state.context.host()?, requirement)?
                .verify(name, checksum)
        }
        _ => state.sources.fetch_exactly(origin, name, checksum),
    }
}

/// A request to build an installed package from the source that the prefix keeps of it.
pub fn from_kept_source(context: &Context, record: &Record) -> Result<Wanted> {
    let kept = builders::kept_source(&record.meta.name);
    if !record.files.contains_key(kept.as_str()) {
        bail!(SourceError::NotKept);
    }
    let mut fetched = context.fetcher.local(&context.prefix.join(kept), Selection::Usual)?;
    if record.built_for.is_none()
        && (record.builder == Kind::Prebuilt(String::new()).builder()
            || !fetched.package.kind.compiles())
    {
        return Ok(Wanted { flags: Some(record.flags.clone()), ..as_installed(fetched, record) });
    } else if !fetched.package.choose_source() {
        bail!(SourceError::OnlyBinaries);
    }
    Ok(Wanted { from_source: true, ..as_installed(fetched, record) })
}

/// A request for the very same package: from the cache, else from the prefix, else from its source.
pub fn from_anywhere(state: &State, record: &Record) -> Result<Wanted> {
    let (Record { meta, origin, .. }, context) = (record, state.context);
    let is_stale = context.is_stale(record);
    let cached = context.fetcher.kept_copy(&meta.checksum).filter(|_| !is_stale);
    let was_compiled = is_stale
        || !record.environments.is_empty()
        || record.builder != Kind::Prebuilt(String::new()).builder();
    let wanted = match (cached, was_compiled.then(|| from_kept_source(context, record))) {
        (Some(cached), _) => as_installed(cached, record),
        (_, Some(Ok(kept))) => kept,
        _ => as_installed(from_origin(state, origin, &meta.name, &meta.checksum)?, record),
    };
    Ok(Wanted { flags: Some(record.flags.clone()), allows_unmet_needs: true, ..wanted })
}

/// A request that changes only a package's Python environment. If its source is gone, its installed
/// files serve.
pub fn for_environment(state: &State, record: &Record) -> Result<Wanted> {
    let can_copy = record.meta.uninstall_hook.is_none()
        && state.installed.is_usable(record, state.context.grass.as_ref());
    from_anywhere(state, record).or_else(|error| {
        if can_copy { from_installed_files(state.context, record) } else { Err(error) }
    })
}

fn from_installed_files(context: &Context, record: &Record) -> Result<Wanted> {
    let scratch = context.fetcher.cache.scratch()?;
    let is_made_again = |path: &str| {
        ["docs/man/", "lib/environments/", "src/"].iter().any(|start| path.starts_with(start))
            || context.prefix.join(path).is_symlink() && path.contains(".gem")
    };
    for path in record.files.keys().filter(|path| !is_made_again(path.as_str())) {
        let file = context.prefix.join(path);
        disk::copy(&file, &scratch.path().join(path), disk::is_executable(&file))?;
    }
    disk::write(&scratch.path().join("name"), record.meta.name.as_str(), false)?;
    let package = Package::read(
        scratch.path().to_owned(),
        Files::list(scratch.path())?,
        record.meta.name.as_str(),
    )?;
    let fetched = FetchedPackage::new(package, record.origin.clone(), Some(scratch.into()));
    Ok(Wanted { allows_unmet_needs: true, ..as_installed(fetched, record) })
}

fn as_installed(mut fetched: FetchedPackage, record: &Record) -> Wanted {
    (fetched.origin, fetched.package.meta) = (record.origin.clone(), record.meta.clone());
    Wanted::exactly(fetched)
}
