//! A package whose files are on disk.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::TempDir;

use super::error::VerifyError;
use super::working_folder::{self, LeftOut, Reason, Selection};
use super::{archive, spec};
use crate::error::{Error, IoContext, Result, bail};
use crate::package::{Files, Manifest, Origin, Package, PackageName, described, needs, script};

/// The files stay for as long as this value lives.
#[derive(Clone)]
pub struct FetchedPackage {
    pub package: Package,
    pub origin: Origin,
    /// What its folder holds beside the package.
    pub left_out: Vec<LeftOut>,
    /// The folders of tests that lie above its own folder, in the tree that it was found in.
    pub outer_tests: Vec<String>,
    #[expect(dead_code, reason = "it is held only to be dropped")]
    scratch: Option<Arc<TempDir>>,
}

/// An archive's files, or a single script or model.
pub struct Unpacked {
    pub root: PathBuf,
    /// That of the archive's top folder, or else of the file.
    pub name: String,
    pub origin: Origin,
    scratch: Arc<TempDir>,
}

impl Unpacked {
    /// Unpacks `file` into `scratch`, unless it is a script or a model.
    pub fn open(file: &Path, file_name: &str, scratch: TempDir, origin: Origin) -> Result<Self> {
        let (folder, mut name) =
            (scratch.path().join("unpacked"), spec::stem(file_name).to_owned());
        let mut root = file.to_owned();
        if spec::names_archive(file_name) || !is_script(file) {
            archive::unpack(file, &folder)?;
            root = archive::top_folder(&folder)?;
            if root != folder {
                name = spec::file_name(&root);
            }
        }
        Ok(Self { root, name, origin, scratch: scratch.into() })
    }

    /// The package at `path`, which is empty for all of the files.
    pub fn package(&self, path: &str, name: &str) -> Result<FetchedPackage> {
        let root = if path.is_empty() { self.root.clone() } else { self.root.join(path) };
        FetchedPackage::read(&root, name, self.origin.clone(), Some(self.scratch.clone()))
    }

    pub fn whole(&self) -> Result<FetchedPackage> {
        self.package("", &self.name)
    }
}

impl FetchedPackage {
    pub fn new(package: Package, origin: Origin, scratch: Option<Arc<TempDir>>) -> Self {
        Self { package, origin, left_out: Vec::new(), outer_tests: Vec::new(), scratch }
    }

    /// The same files, as coming from `origin`.
    pub fn at(self, origin: &Origin) -> Self {
        Self { origin: origin.clone(), ..self }
    }

    /// Fails unless this is the very package that a record or a lock file names.
    pub fn verify(self, name: &PackageName, checksum: &str) -> Result<Self> {
        let meta = &self.package.meta;
        if meta.name != *name || !meta.checksum.eq_ignore_ascii_case(checksum) {
            bail!(VerifyError::ContentChanged(self.origin.to_string()));
        }
        Ok(self)
    }

    /// Reads the package in a folder, or a single script or model with the manual beside it.
    pub fn read(
        root: &Path,
        name: &str,
        origin: Origin,
        scratch: Option<Arc<TempDir>>,
    ) -> Result<Self> {
        let tree = scratch.as_ref().and_then(|scratch| fs::canonicalize(scratch.path()).ok());
        let is_in_tree = |target: &Path| tree.as_ref().is_some_and(|tree| target.starts_with(tree));
        let package = match root.is_dir() {
            true => read_folder(
                root,
                Files::list_chosen(root, &is_in_tree, &mut |_, _| Ok(true))?,
                name,
            )?,
            false => read_script(root)?,
        };
        Ok(Self::new(package, origin, scratch))
    }

    /// Reads the package in a folder of the user's; `name` names it if nothing else does.
    pub fn in_working_folder(folder: &Path, name: &str, selection: Selection) -> Result<Self> {
        let root = fs::canonicalize(folder).failed_to("read", folder)?;
        let (files, left_out) = working_folder::list(&root, selection)?;
        let has_ignored = left_out.iter().any(|one| one.reason == Reason::Ignored);
        let with_advice = |error: Error| match has_ignored {
            true => error
                .with_advice("git ignores some of its files; --include-ignored takes those too"),
            false => error,
        };
        let package = read_folder(&root, files, name).map_err(with_advice)?;
        let path = root.to_string_lossy().into_owned();
        let origin = Origin::Folder { path, include_ignored: selection == Selection::WithIgnored };
        Ok(Self { left_out, ..Self::new(package, origin, None) })
    }
}

fn is_script(file: &Path) -> bool {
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
        Ok(text) if needs::is_python(&file, &text) => ".py",
        _ => ".sh",
    };
    files.insert(&format!("{file}{ending}"), script.to_owned());
    let beside = fs::read_dir(script.with_file_name(".")).into_iter().flatten().flatten();
    for manual in beside.map(|entry| entry.path()) {
        if script::is_manual_of(tool, &spec::file_name(&manual)) && manual.is_file() {
            files.insert(&spec::file_name(&manual), manual);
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
