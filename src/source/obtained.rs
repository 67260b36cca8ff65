//! A package whose files are on disk.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

use super::working_folder::{self, LeftOut, Reason, Selection};
use crate::error::{Doing, Error, Result};
use crate::package::manifest::Manifest;
use crate::package::{Files, Origin, Package, described, script};

/// The files stay for as long as this value lives.
#[derive(Clone)]
pub struct Obtained {
    pub package: Package,
    pub origin: Origin,
    /// What its folder holds beside the package.
    pub left_out: Vec<LeftOut>,
    #[expect(dead_code, reason = "it is held only to be dropped")]
    pub(super) scratch: Option<Arc<TempDir>>,
}

impl Obtained {
    /// Reads the package in a folder, or a single script or model with the manual beside it.
    pub(super) fn read(
        root: &Path,
        name: &str,
        origin: Origin,
        scratch: Option<TempDir>,
    ) -> Result<Self> {
        let package = match root.is_dir() {
            true => read_folder(root, Files::list(root)?, name)?,
            false => read_script(root)?,
        };
        Ok(Self { package, origin, left_out: Vec::new(), scratch: scratch.map(Arc::new) })
    }

    /// Reads the package in a folder of the user's.
    pub fn in_working_folder(folder: &Path, selection: Selection) -> Result<Self> {
        let root = fs::canonicalize(folder).doing("read", folder)?;
        let (files, left_out) = working_folder::list(&root, selection)?;
        let has_ignored = left_out.iter().any(|one| one.reason == Reason::Ignored);
        let with_advice = |error: Error| match has_ignored {
            true => error.hint("git ignores some of its files; --include-ignored takes those too"),
            false => error,
        };
        let package = read_folder(&root, files, &super::last_part(&root)).map_err(with_advice)?;
        let path = root.to_string_lossy().into_owned();
        let origin = Origin::Folder { path, include_ignored: selection == Selection::WithIgnored };
        Ok(Self { package, origin, left_out, scratch: None })
    }
}

pub fn is_script(file: &Path) -> bool {
    let is_small = file.metadata().is_ok_and(|meta| meta.len() < 4 << 20);
    described::is_model(&file.to_string_lossy())
        || is_small
            && grass_kit::text::read(file).is_ok_and(|text| !script::header(&text).is_empty())
}

fn read_script(script: &Path) -> Result<Package> {
    let file = script.file_name().unwrap_or_default().to_string_lossy();
    let tool =
        if described::is_model(&file) { &file[..file.len() - 4] } else { script::tool_name(&file) };
    let mut files = Files::default();
    // The ending is what makes a file of any name a tool.
    let ending = match grass_kit::text::read(script) {
        _ if tool != file => "",
        Ok(text) if crate::package::needs::is_python(&file, &text) => ".py",
        _ => ".sh",
    };
    files.insert(&format!("{file}{ending}"), script.to_owned());
    for manual in ["html", "md"].map(|ending| format!("{tool}.{ending}")) {
        if script.with_file_name(&manual).is_file() {
            files.insert(&manual, script.with_file_name(&manual));
        }
    }
    Package::read(script.parent().unwrap_or(script).to_owned(), files, tool)
}

fn read_folder(root: &Path, mut files: Files, name: &str) -> Result<Package> {
    if files.has("Cargo.toml")
        && !files.has("Cargo.lock")
        && let Some(lock) = workspace_lock(root)
    {
        files.insert("Cargo.lock", lock);
    }
    Package::read(root.to_owned(), files, name)
}

/// A member of a cargo workspace builds with the workspace's lock file, wherever it is taken.
fn workspace_lock(member: &Path) -> Option<PathBuf> {
    let is_workspace = |folder: &&Path| {
        let text = fs::read_to_string(folder.join("Cargo.toml")).unwrap_or_default();
        Manifest::parse(&text).is_ok_and(|manifest| manifest.is_workspace())
    };
    Some(member.ancestors().find(is_workspace)?.join("Cargo.lock")).filter(|lock| lock.is_file())
}
