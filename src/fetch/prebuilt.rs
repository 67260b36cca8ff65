//! Chooses between a package's binaries and its source.
//!
//! A release of gem has binaries of the bundled packages beside it, as `gem pack --prebuilt` wrote
//! them. Such a package keeps the checksum of its source, so a lock file holds whether a machine
//! compiles it or not.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::archive;
use super::error::FetchError;
use super::fetched::FetchedPackage;
use crate::error::{IoContext, Result, bail};
use crate::grass::Installation;
use crate::package::{Files, Flags, Kind, Origin, Package, PackageError, kind};
use crate::report::Reporter;
use crate::sys::process;

/// From the folder above the one that holds the program.
const FOLDER: &str = "lib/grass-gem";

/// Takes the binaries that came with gem or that `--binary` names. If the package's own binaries
/// are for another GRASS, it takes the source.
pub fn select_binaries_or_source(
    FetchedPackage { package, origin, .. }: &mut FetchedPackage,
    flags: &Flags,
    grass: Option<&Installation>,
    reporter: &dyn Reporter,
) -> Result<()> {
    let is_as_released = *origin == Origin::Bundled && flags.options.is_none();
    if is_as_released
        && package.kind == Kind::Cargo
        && let Some(archive) = archive_of(package)
        && let Err(error) = adopt(package, &archive)
    {
        reporter.warn(&error.context(format!("cannot use {}", archive.display())).to_string());
    }
    let this = grass.map_or_else(|| "no GRASS".to_owned(), Installation::build_id);
    if let Some(name) = &flags.binary {
        package.choose_binaries(kind::named_binaries(&package.files, name)?);
    } else if let Kind::Prebuilt(folder) = &package.kind
        && let Some(theirs) = kind::built_for(&package.files, folder).filter(|id| *id != this)
    {
        let mismatch =
            PackageError::BinariesForOtherGrass { package: package.meta.to_string(), theirs, this };
        if !package.choose_source() {
            bail!(mismatch);
        }
        reporter.note(&format!("{mismatch}: building from source"));
    }
    Ok(())
}

/// The archive of a bundled package, if this gem came with one.
fn archive_of(package: &Package) -> Option<PathBuf> {
    let program = process::own_program().ok()?;
    let folder = program.parent()?.parent()?.join(FOLDER);
    Some(folder.join(format!("{}.tar.gz", package.meta.name))).filter(|file| file.is_file())
}

/// Makes a bundled package take the binaries in `archive`. They go away with its own folder.
fn adopt(package: &mut Package, archive: &Path) -> Result<()> {
    let into = TempDir::new_in(&package.root).failed_to("write in", &package.root)?.keep();
    archive::unpack(archive, &into)?;
    let files = Files::list(&archive::top_folder(&into)?)?;
    let folder =
        kind::exact_binaries(&files).ok_or_else(|| FetchError::NoBinaries(kind::platform()))?;
    if files.without(&kind::binary_folders(&files)).checksum()? != package.meta.checksum {
        bail!(FetchError::OtherRelease);
    }
    for (name, file) in files.under(&folder) {
        package.files.insert(&format!("{folder}/{name}"), file.to_owned());
    }
    package.choose_binaries(folder);
    Ok(())
}
