//! The user's list of registries, and what was last seen of each. The latter is kept apart from
//! the cache, so that clearing that does not let an old index pass for new.

use std::fs;
use std::path::PathBuf;

use etcetera::BaseStrategy;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::sys::cache::user_folders;
use crate::sys::{disk, hash, toml_file};

const FORMAT: u32 = 1;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Registry {
    pub name: String,
    /// A URL or an absolute path.
    pub place: String,
    /// The public keys that the user gave.
    #[serde(default)]
    pub keys: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unsigned: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: u32,
    #[serde(default)]
    registry: Vec<Registry>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct LastSeen {
    format: u32,
    pub id: String,
    pub serial: u64,
    /// The keys that are trusted now.
    pub keys: Vec<String>,
}

pub fn path() -> Result<PathBuf> {
    Ok(user_folders()?.config_dir().join("grass-gem/registries.toml"))
}

pub fn read() -> Result<Vec<Registry>> {
    match path() {
        Ok(path) if path.exists() => Ok(toml_file::read::<File>(&path, FORMAT)?.registry),
        _ => Ok(Vec::new()),
    }
}

pub fn write(registry: Vec<Registry>) -> Result<()> {
    disk::replace(&path()?, toml_file::render(&File { format: FORMAT, registry })?, None)
}

impl Registry {
    /// Identifies the registry in the names of cache and state files. It changes with the keys.
    pub fn key(&self) -> String {
        hash::parts([&self.place].into_iter().chain(&self.keys))[..24].to_owned()
    }

    pub fn token_variable(&self) -> String {
        format!("GRASS_GEM_TOKEN_{}", self.name.to_ascii_uppercase().replace(['.', '-', '+'], "_"))
    }

    fn seen_path(&self) -> Result<PathBuf> {
        let folders = user_folders()?;
        Ok(folders
            .state_dir()
            .unwrap_or(folders.config_dir())
            .join(format!("grass-gem/{}.toml", self.key())))
    }

    pub fn seen(&self) -> Result<Option<LastSeen>> {
        let path = self.seen_path().ok().filter(|path| path.exists());
        path.map(|path| toml_file::read(&path, FORMAT)).transpose()
    }

    /// Whether this user has a place for what [`remember`](Self::remember) writes.
    pub fn can_remember(&self) -> bool {
        self.seen_path().is_ok_and(|path| path.parent().is_some_and(disk::can_write_in))
    }

    pub fn remember(&self, id: &str, serial: u64, keys: Vec<String>) -> Result<()> {
        let seen = LastSeen { format: FORMAT, id: id.to_owned(), serial, keys };
        disk::write_atomically(&self.seen_path()?, toml_file::render(&seen)?.as_bytes())
    }

    pub fn forget(&self) -> Result<()> {
        let _ = fs::remove_file(self.seen_path()?);
        Ok(())
    }
}
