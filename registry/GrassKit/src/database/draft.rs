//! New files for a mapset, kept apart until all of them are complete.
//!
//! The scratch folder has the name `PID.N`, under which GRASS clears away what a killed tool left.

#![cfg(any(feature = "raster", feature = "vector"))]

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::{fs, io, process};

use super::Mapset;

pub(crate) struct Draft {
    mapset: PathBuf,
    folder: PathBuf,
}

impl Draft {
    pub fn new(mapset: &Mapset) -> io::Result<Self> {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let mapset = mapset.path();
        let system = rustix::system::uname();
        let scratch = mapset.join(".tmp").join(&*system.nodename().to_string_lossy());
        fs::create_dir_all(&scratch)?;
        loop {
            let folder = scratch.join(format!("{}.{}", process::id(), COUNT.fetch_add(1, Relaxed)));
            match fs::create_dir(&folder) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                made => return made.map(|()| Self { mapset, folder }),
            }
        }
    }

    /// Where to write what will become `file` of the mapset.
    pub fn path(&self, file: &str) -> io::Result<PathBuf> {
        with_parent(self.folder.join("new").join(file))
    }

    /// Replaces each of the mapset's `entries` with the draft's, or removes it if the draft has
    /// none. On failure all are put back.
    ///
    /// The first entries leave first and arrive last. List first the one by which GRASS knows that
    /// a map exists, and it never finds a mixture of two maps.
    pub fn commit(self, entries: &[String]) -> io::Result<()> {
        let (old, new) = (self.folder.join("old"), self.folder.join("new"));
        let leaving = entries.iter().map(|entry| (self.mapset.join(entry), old.join(entry)));
        let arriving = entries.iter().rev().map(|entry| (new.join(entry), self.mapset.join(entry)));
        let moves: Vec<_> = leaving.chain(arriving).filter(|(from, _)| from.exists()).collect();
        for (done, (from, to)) in moves.iter().enumerate() {
            if let Err(error) = rename(from, to) {
                if moves[..done].iter().rev().any(|(from, to)| rename(to, from).is_err()) {
                    let why = format!("{error}; the old files are kept in <{}>", old.display());
                    std::mem::forget(self);
                    return Err(io::Error::other(why));
                }
                return Err(error);
            }
        }
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // What cannot be removed now, GRASS removes when the session ends.
        let _ = fs::remove_dir_all(&self.folder);
    }
}

fn with_parent(path: PathBuf) -> io::Result<PathBuf> {
    path.parent().map_or(Ok(()), fs::create_dir_all).map(|()| path)
}

fn rename(from: &Path, to: &Path) -> io::Result<()> {
    with_parent(to.to_owned())
        .and_then(|to| fs::rename(from, to))
        .map_err(|error| io::Error::new(error.kind(), format!("<{}>: {error}", to.display())))
}
