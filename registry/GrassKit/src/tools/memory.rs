//! Interfaces kept on disk, so that a new process need not start a tool twice.
//!
//! A tool's choices can change while its file does not, as r.colors's do. So a kept interface may
//! let a call pass, but only the tool's own answer refuses one.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Interface, Tools};

impl Tools {
    pub(super) fn recall(&self, program: &Path) -> Option<Interface> {
        Interface::parse(&fs::read(self.memory_of(program)?).ok()?).ok()
    }

    /// A cache that cannot be written costs only time.
    pub(super) fn remember(&self, program: &Path, description: &[u8]) {
        let _ = self.memory_of(program).map(|file| replace(&file, description));
    }

    fn memory_of(&self, program: &Path) -> Option<PathBuf> {
        let folder = |key| self.variable(key).map(PathBuf::from).filter(|path| path.is_absolute());
        let cache = folder("XDG_CACHE_HOME").or_else(|| Some(folder("HOME")?.join(".cache")))?;
        let (about, mut hasher) = (program.metadata().ok()?, DefaultHasher::new());
        (program, about.len(), about.modified().ok()?).hash(&mut hasher);
        Some(cache.join(format!("grass-gem/interfaces/{:016x}.xml", hasher.finish())))
    }
}

fn replace(file: &Path, content: &[u8]) -> io::Result<()> {
    let folder = file.parent().unwrap_or(file);
    fs::create_dir_all(folder)?;
    let mut scratch = tempfile::NamedTempFile::new_in(folder)?;
    scratch.write_all(content)?;
    scratch.persist(file).map(drop).map_err(|failure| failure.error)
}
