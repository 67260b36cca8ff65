//! What a run has done so far, kept in the mapset until it succeeds, so that another can resume.
//!
//! Each line is written as it happens, so a run that is killed can be resumed too.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use grass_kit::Result;
use grass_kit::database::Mapset;

use super::effects::{Kind, Map};

#[derive(Default)]
pub struct Journal {
    /// The steps that succeeded by their keys, with what those printed that head a loop.
    pub done: BTreeMap<String, String>,
    /// The maps that did not exist until a step wrote them.
    pub made: BTreeSet<Map>,
    /// Those of them that are to be removed.
    pub intermediate: BTreeSet<Map>,
    file: Option<(File, PathBuf)>,
}

fn path(mapset: &Mapset, model: &Path) -> Result<PathBuf> {
    // FNV-1a, because the standard hasher may differ from one build to the next.
    let model = fs::canonicalize(model).or_else(|_| std::path::absolute(model))?;
    let step = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3);
    let hash = model.as_os_str().as_encoded_bytes().iter().fold(0xcbf2_9ce4_8422_2325, step);
    Ok(mapset.path().join("modeler").join(format!("{hash:016x}")))
}

impl Journal {
    /// What the last run of `model` left, if it did not finish.
    pub fn read(mapset: &Mapset, model: &Path) -> Result<Option<Self>> {
        let text = match fs::read(path(mapset, model)?) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            text => text?,
        };
        let mut journal = Self::default();
        // A line that was cut short tells nothing, and its step runs again.
        let lines = text.split(|&byte| byte == b'\n');
        for [what, key, value] in lines.flat_map(serde_json::from_slice::<[String; 3]>) {
            match (what.as_str(), Kind::named(&key)) {
                ("done", _) => drop(journal.done.insert(key, value)),
                ("undone", _) => drop(journal.done.remove(&key)),
                ("made", Some(kind)) => drop(journal.made.insert(Map { kind, name: value })),
                ("intermediate", Some(kind)) => {
                    journal.intermediate.insert(Map { kind, name: value });
                }
                _ => {}
            }
        }
        Ok(Some(journal))
    }

    /// Starts to record. While another run of the model holds the file, this one keeps no record.
    pub fn open(&mut self, mapset: &Mapset, model: &Path, resumes: bool) -> Result<()> {
        let path = path(mapset, model)?;
        let file = (path.parent().map_or(Ok(()), fs::create_dir_all))
            .and_then(|()| File::options().create(true).append(true).open(&path))
            .map_err(|error| format!("Cannot write {}: {error}", path.display()))?;
        match file.try_lock() {
            Err(fs::TryLockError::WouldBlock) if resumes => {
                return Err("The run that is to be resumed is still going on".into());
            }
            Err(fs::TryLockError::WouldBlock) => return Ok(()),
            _ if resumes => writeln!(&file)?,
            _ => file.set_len(0)?,
        }
        self.file = Some((file, path));
        Ok(())
    }

    /// Whether another run could resume this one.
    pub fn is_kept(&self) -> bool {
        self.file.is_some()
    }

    fn write(&self, line: [&str; 3]) -> Result<()> {
        let Some((file, path)) = &self.file else { return Ok(()) };
        let (mut file, line) = (file, serde_json::to_string(&line)? + "\n");
        let written = file.write_all(line.as_bytes());
        Ok(written.map_err(|error| format!("Cannot write {}: {error}", path.display()))?)
    }

    pub fn note_done(&mut self, key: &str, printed: &str) -> Result<()> {
        self.done.insert(key.to_owned(), printed.to_owned());
        self.write(["done", key, printed])
    }

    pub fn note_undone(&mut self, key: &str) -> Result<()> {
        self.done.remove(key).map_or(Ok(()), |_| self.write(["undone", key, ""]))
    }

    pub fn note_made(&mut self, map: &Map) -> Result<()> {
        self.made.insert(map.clone());
        self.write(["made", map.kind.name(), &map.name])
    }

    pub fn note_intermediate(&mut self, map: &Map) -> Result<()> {
        self.intermediate.insert(map.clone());
        self.write(["intermediate", map.kind.name(), &map.name])
    }

    /// Forgets a run that succeeded.
    pub fn close(&mut self) -> Result<()> {
        self.file.take().map_or(Ok(()), |(_lock, path)| Ok(fs::remove_file(path)?))
    }
}
