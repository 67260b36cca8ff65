//! Gives each file of tests a mapset of its own, in an empty project or in a copy of the author's.
//!
//! A test can switch to any mapset, and GRASS changes some files in place. So only a copy keeps
//! the author's project as it is; links to its mapsets would not.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use indicatif::HumanBytes;

use crate::error::{self, ErrorContext, IoContext, Result, bail};
use crate::fetch::spec::file_name;
use crate::grass::ScratchProject;
use crate::sys::{disk, interrupt, limits};

const MAPSET: &str = "gem_test";

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum ProjectError {
    #[error("{0} is not a GRASS project: it has no PERMANENT/DEFAULT_WIND")]
    #[diagnostic(help("give --project the folder that holds the mapset PERMANENT"))]
    NotAProject(PathBuf),
    #[error("it holds more than {}", HumanBytes(*.0))]
    #[diagnostic(help("GRASS_GEM_MAX_BYTES raises the limit"))]
    TooLarge(u64),
    #[error("{0}")]
    Unreadable(String),
}

/// The project with sample data that the author named.
pub struct SampleProject {
    folder: PathBuf,
    /// The mapset that the author's path ended in. Tests find its maps by their bare names.
    mapset: Option<String>,
}

/// A copy of a [`SampleProject`].
pub struct ProjectCopy<'a> {
    original: &'a SampleProject,
    folder: PathBuf,
}

impl SampleProject {
    /// `path` is a project or one of its mapsets.
    pub fn open(path: &Path) -> Result<Self> {
        let full = fs::canonicalize(path).failed_to("use the project", path)?;
        let is_project = |folder: &Path| folder.join("PERMANENT/DEFAULT_WIND").is_file();
        match full.parent() {
            _ if is_project(&full) => Ok(Self { folder: full, mapset: None }),
            Some(parent) if is_project(parent) && full.join("WIND").is_file() => {
                Ok(Self { folder: parent.to_owned(), mapset: Some(file_name(&full)) })
            }
            _ => bail!(ProjectError::NotAProject(path.to_owned())),
        }
    }

    /// Copies the project into the folder `database`, under its own name.
    pub fn copy_into(&self, database: &Path) -> Result<ProjectCopy<'_>> {
        let folder = database.join(file_name(&self.folder));
        let context = || format!("cannot copy the project {}", self.folder.display());
        self.copy_files(&folder).with_context(context)?;
        Ok(ProjectCopy { original: self, folder })
    }

    fn copy_files(&self, copy: &Path) -> Result<()> {
        let (limit, mut bytes) = (limits::max_bytes()?, 0);
        let is_data = |entry: &walkdir::DirEntry| {
            entry.depth() != 2
                || ![".tmp", ".gislock"].iter().any(|name| entry.file_name() == *name)
        };
        let entries = walkdir::WalkDir::new(&self.folder).follow_links(true).into_iter();
        for entry in entries.filter_entry(is_data) {
            interrupt::check()?;
            let entry = match entry {
                Ok(entry) => entry,
                Err(cause) if Self::is_dispensable(&cause) => continue,
                Err(cause) => bail!(ProjectError::Unreadable(error::plain(&cause))),
            };
            let from = entry.path();
            let to = copy.join(from.strip_prefix(&self.folder).unwrap_or(from));
            if entry.file_type().is_dir() {
                fs::create_dir_all(&to).failed_to("create", &to)?;
            } else if entry.file_type().is_file() {
                bytes += entry.metadata().map_or(0, |file| file.len());
                if bytes > limit {
                    bail!(ProjectError::TooLarge(limit));
                }
                disk::copy(from, &to, false)?;
                self.redirect_tables(&to, copy)?;
            }
        }
        Ok(())
    }

    /// Whether GRASS could not use the entry either: a dangling link, or someone's private mapset.
    fn is_dispensable(cause: &walkdir::Error) -> bool {
        match cause.io_error().map(std::io::Error::kind) {
            Some(ErrorKind::PermissionDenied) => cause.depth() == 1,
            kind => kind == Some(ErrorKind::NotFound),
        }
    }

    /// These files can name a database of attributes by its whole path.
    fn redirect_tables(&self, file: &Path, copy: &Path) -> Result<()> {
        let names_database = ["dbln", "VAR"].contains(&file_name(file).as_str());
        let Some(text) = names_database.then(|| fs::read_to_string(file).ok()).flatten() else {
            return Ok(());
        };
        let [old, new] = [&*self.folder, copy].map(|folder| format!("{}/", folder.display()));
        disk::write(file, text.replace(&old, &new), false)
    }
}

impl ProjectCopy<'_> {
    /// Makes an empty mapset with the project's default region. Its `gisrc` is in `folder`.
    pub fn new_mapset(&self, folder: &Path) -> Result<ScratchProject> {
        let mapset = self.folder.join(MAPSET);
        disk::remove(&mapset)?;
        disk::copy(&self.folder.join("PERMANENT/DEFAULT_WIND"), &mapset.join("WIND"), false)?;
        if let Some(named) = self.original.mapset.as_ref().filter(|name| *name != "PERMANENT") {
            let names = format!("{MAPSET}\n{named}\nPERMANENT\n");
            disk::write(&mapset.join("SEARCH_PATH"), names, false)?;
        }
        let (gisrc, database) = (folder.join("gisrc"), self.folder.parent().unwrap_or(folder));
        let variables = format!(
            "GISDBASE: {}\nLOCATION_NAME: {}\nMAPSET: {MAPSET}\n",
            database.display(),
            file_name(&self.folder)
        );
        disk::write(&gisrc, variables, false)?;
        Ok(ScratchProject { gisrc })
    }
}
