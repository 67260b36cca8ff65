//! The user's cache folder. Everything in it can be made again.

use std::fs;
use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;
use tempfile::TempDir;

use crate::error::{Doing, Error, Result};

pub struct Cache {
    root: PathBuf,
}

pub fn user_folders() -> Result<impl BaseStrategy> {
    etcetera::choose_base_strategy()
        .map_err(|_| Error::new("cannot find your home folder").hint("set HOME"))
}

impl Cache {
    pub fn locate() -> Result<Self> {
        Ok(Self { root: user_folders()?.cache_dir().join("grass-gem") })
    }

    pub fn path(&self, part: impl AsRef<Path>) -> PathBuf {
        self.root.join(part)
    }

    /// A folder that goes away when dropped. It is here and not in `/tmp`, which is often
    /// small or forbids running programs.
    pub fn scratch(&self) -> Result<TempDir> {
        let parent = self.path("scratch");
        fs::create_dir_all(&parent)
            .and_then(|()| tempfile::Builder::new().prefix("gem").tempdir_in(&parent))
            .doing("write in", &parent)
            .map_err(|error| error.hint("XDG_CACHE_HOME chooses another place for gem's cache"))
    }
}
