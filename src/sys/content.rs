//! What a file holds. Small files are kept in memory, because opening and removing files is most
//! of what a small install costs.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{hash, os};

#[derive(Debug, Clone)]
pub enum Content {
    /// A file or a symbolic link.
    Disk(PathBuf),
    Memory {
        bytes: Arc<[u8]>,
        is_executable: bool,
    },
}

impl Content {
    pub fn text(text: String) -> Self {
        Self::Memory { bytes: text.into_bytes().into(), is_executable: false }
    }

    pub fn hash(&self) -> io::Result<String> {
        match self {
            Self::Disk(path) => hash::entry(path),
            Self::Memory { bytes, .. } => Ok(hash::bytes(bytes)),
        }
    }

    /// Writes a file or a link that does not exist yet.
    pub fn write_to(&self, path: &Path) -> io::Result<()> {
        match self {
            Self::Disk(from) if from.is_symlink() => os::symlink(fs::read_link(from)?, path),
            Self::Disk(from) => fs::copy(from, path).map(drop),
            Self::Memory { bytes, is_executable } => {
                let mut file = File::create_new(path)?;
                file.set_permissions(os::permissions(*is_executable))?;
                file.write_all(bytes)
            }
        }
    }
}
