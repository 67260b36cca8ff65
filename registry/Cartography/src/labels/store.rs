//! Finding label files in the database, and replacing them whole.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use grass_kit::database::Mapset;
use grass_kit::{Output, Result, text};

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
}

impl Edit {
    /// Starts with no labels, whatever the file holds.
    pub fn empty(name: &str) -> Result<Self> {
        let mapset = Mapset::current()?;
        let path = mapset.path().join(ELEMENT).join(mapset.new_name(name)?);
        Ok(Self { file: LabelFile::default(), path })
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

    pub fn save(&self) -> Result<()> {
        let write = || -> io::Result<()> {
            self.path.parent().map_or(Ok(()), fs::create_dir_all)?;
            let mut out = Output::create(&self.path)?;
            out.write_all(self.file.to_text().as_bytes())?;
            out.finish()
        };
        Ok(write().map_err(|why| format!("Cannot write <{}>: {why}", self.path.display()))?)
    }
}
