//! Finding label files in the database, and replacing them whole.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use grass_kit::database::Mapset;
use grass_kit::{Output, Result, message, text};

use super::Label;
use super::file::LabelFile;

/// Where a mapset keeps its label files.
pub const ELEMENT: &str = "paint/labels";

/// The labels to draw from `name` in the search path, or `name@mapset`: not the skipped or empty.
pub fn read(name: &str) -> Result<Vec<Label>> {
    let mut labels = read_all(name)?;
    labels.retain(|label| !label.skip && !label.text.is_empty());
    Ok(labels)
}

/// Every label of the file.
pub fn read_all(name: &str) -> Result<Vec<Label>> {
    let (bare, mapset) = Mapset::current()?.find(ELEMENT, name)?;
    Ok(load(&mapset.path().join(ELEMENT).join(bare))?.labels)
}

fn load(path: &Path) -> Result<LabelFile> {
    LabelFile::parse(&text::read(path)?).map_err(|faults| {
        format!("Label file <{}> needs correcting:\n{}", path.display(), faults.join("\n")).into()
    })
}

/// A label file of the current mapset, which stays as it was until [`Edit::save`].
pub struct Edit {
    pub file: LabelFile,
    path: PathBuf,
    /// The file's bytes when the edit began, if there was one.
    original: Option<Vec<u8>>,
}

/// Keeps other commands from changing the mapset's label files until it is dropped.
#[must_use]
pub struct Lock {
    _held: File,
}

impl Lock {
    /// Saving replaces a label file, so the lock is on a file of its own, which stays.
    pub fn take() -> Result<Self> {
        let path = Mapset::current()?.path().join(ELEMENT).with_extension("lock");
        let take = || -> io::Result<File> {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            let file = File::options().append(true).read(true).create(true).open(&path)?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => {
                    message::important("Waiting for another p.labels to finish");
                    file.lock()?;
                }
                other => other?,
            }
            Ok(file)
        };
        let held = take().map_err(|why| format!("Cannot lock <{}>: {why}", path.display()))?;
        Ok(Self { _held: held })
    }
}

impl Edit {
    /// Starts with no labels, whatever the file holds.
    pub fn empty(name: &str) -> Result<Self> {
        let mapset = Mapset::current()?;
        let path = mapset.path().join(ELEMENT).join(mapset.new_name(name)?);
        Ok(Self { file: LabelFile::default(), original: fs::read(&path).ok(), path })
    }

    /// Starts with the file's labels, if it exists.
    pub fn open(name: &str) -> Result<Self> {
        let mut edit = Self::empty(name)?;
        if edit.exists() {
            edit.file = load(&edit.path)?;
        }
        Ok(edit)
    }

    pub fn exists(&self) -> bool {
        self.path.exists()
    }

    /// Whether another command has changed the file since the edit began.
    pub fn is_stale(&self, _: &Lock) -> bool {
        fs::read(&self.path).ok() != self.original
    }

    pub fn save(&self, _: &Lock) -> Result<()> {
        let write = || -> io::Result<()> {
            self.path.parent().map_or(Ok(()), fs::create_dir_all)?;
            let mut out = Output::create(&self.path)?;
            out.write_all(self.file.to_text().as_bytes())?;
            out.finish()
        };
        Ok(write().map_err(|why| format!("Cannot write <{}>: {why}", self.path.display()))?)
    }
}
