//! `clean`: removes build output from a package's folder.

use std::path::{Path, PathBuf};

use super::context::{Context, cannot};
use crate::catalog::{CatalogError, SourceOptions};
use crate::error::{ErrorContext, Result, bail};
use crate::package::files::is_build_output;
use crate::sys::disk;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("cannot clean {0}: it is not a folder")]
struct NotAFolder(PathBuf);

/// Gives the folders that were removed.
pub fn clean(context: &Context, folder: &Path) -> Result<Vec<PathBuf>> {
    if !folder.is_dir() {
        bail!(NotAFolder(folder.to_owned()));
    }
    // Only ever delete inside a package or a collection.
    let spec = Path::new(".").join(folder).to_string_lossy().into_owned();
    if let Err(error) = context.sources(&SourceOptions::default())?.fetch_spec(&spec)
        && !matches!(error.downcast(), Some(CatalogError::SeveralAddons { .. }))
    {
        return Err(error).with_context(cannot("clean", &spec));
    }
    let mut output = Vec::new();
    let mut walk = walkdir::WalkDir::new(folder).min_depth(1).sort_by_file_name().into_iter();
    while let Some(entry) = walk.next() {
        let Some(entry) = entry.ok().filter(|entry| entry.file_type().is_dir()) else { continue };
        if is_build_output(entry.path()) || entry.file_name() == "__pycache__" {
            output.push(entry.into_path());
            walk.skip_current_dir();
        } else if entry.file_name() == ".git" {
            walk.skip_current_dir();
        }
    }
    if !context.mode.dry_run {
        output.iter().try_for_each(|folder| disk::remove(folder))?;
    }
    Ok(output)
}
