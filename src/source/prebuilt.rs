//! The binaries of the bundled packages, which a release has beside gem.
//!
//! They are what `gem pack --prebuilt` wrote. The package keeps the checksum of its source, so a
//! lock file holds whether a machine compiles it or not.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::error::{Doing, Error, Result};
use crate::package::{Files, Package, kind};
use crate::{archive, process};

/// From the folder above the one that holds the program.
const FOLDER: &str = "lib/grass-gem";

/// The archive of a bundled package, if this gem came with one.
pub fn archive_of(package: &Package) -> Option<PathBuf> {
    let program = process::own_program()?;
    let folder = program.parent()?.parent()?.join(FOLDER);
    Some(folder.join(format!("{}.tar.gz", package.facts.name))).filter(|file| file.is_file())
}

/// Makes a bundled package take the binaries in `archive`. They go away with its own folder.
pub fn adopt(package: &mut Package, archive: &Path) -> Result<()> {
    let into = TempDir::new_in(&package.root).doing("write in", &package.root)?.keep();
    archive::unpack(archive, &into)?;
    let files = Files::list(&archive::top_folder(&into)?)?;
    let folder = kind::exact_binaries(&files)
        .ok_or_else(|| Error::new(format!("it has no binaries for {}", kind::platform())))?;
    if files.without(&kind::binary_folders(&files)).checksum()? != package.facts.checksum {
        return Err(Error::new("it is from another release of gem"));
    }
    for (name, file) in files.under(&folder) {
        package.files.insert(&format!("{folder}/{name}"), file.to_owned());
    }
    package.choose_binaries(folder);
    Ok(())
}
