//! The Python distributions that addons' environments share, each in a folder of its own.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::error::{IoContext, Result};
use crate::package::Record;
use crate::package::python::Pin;
use crate::sys::{disk, hash, parallel};

const FORMAT: u32 = 1;
const MANIFEST: &str = "gem-manifest.json";
/// Where in the prefix the folders are that installed addons use.
pub const IN_USE: &str = "etc/gem/python";
/// Where those are that only a rollback would need.
pub(super) const SET_ASIDE: &str = "etc/gem/history/python";
/// All files get this time, 2000-01-01, so that compiled code fits every link to its source.
const MODIFIED: Duration = Duration::from_secs(946_684_800);

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    format: u32,
    /// Its first hash is that of the file which was installed.
    pub pin: Pin,
    pub requires: Vec<String>,
    pub modules: Vec<String>,
    /// Each file and its SHA-256, apart from what Python compiles.
    pub files: BTreeMap<String, String>,
}

pub struct Unpacked {
    pub folder: PathBuf,
    pub manifest: Manifest,
}

impl Manifest {
    pub fn new(pin: Pin, requires: Vec<String>, modules: Vec<String>) -> Self {
        Self { format: FORMAT, pin, requires, modules, files: BTreeMap::new() }
    }
}

impl Unpacked {
    /// Lists the files of `folder` in its manifest.
    pub fn seal(folder: &Path, mut manifest: Manifest) -> Result<Self> {
        for (name, file) in disk::tree(folder) {
            if name.contains("__pycache__/") || name == MANIFEST {
                disk::remove(&file)?;
                continue;
            }
            let _ = File::open(&file)
                .and_then(|file| file.set_modified(SystemTime::UNIX_EPOCH + MODIFIED));
            manifest.files.insert(name, hash::entry(&file).failed_to("read", &file)?);
        }
        disk::write(
            &folder.join(MANIFEST),
            serde_json::to_vec(&manifest).unwrap_or_default(),
            false,
        )?;
        Ok(Self { folder: folder.to_owned(), manifest })
    }

    pub fn read(folder: PathBuf) -> Option<Self> {
        let manifest: Manifest =
            serde_json::from_slice(&fs::read(folder.join(MANIFEST)).ok()?).ok()?;
        (manifest.format <= FORMAT).then_some(Self { folder, manifest })
    }

    pub fn name(&self) -> String {
        self.folder.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The first file that is missing or changed.
    pub fn damaged_file(&self) -> Option<&str> {
        let files = self.manifest.files.iter().collect_vec();
        let is_damaged = |(name, recorded): &&(&String, &String)| {
            hash::entry(&self.folder.join(name)).ok().as_ref() != Some(recorded)
        };
        let parts = files.chunks(200).collect_vec();
        let found =
            parallel::map(&parts, parallel::cores(), |part| part.iter().find(is_damaged).copied());
        found.into_iter().flatten().next().map(|(name, _)| name.as_str())
    }
}

/// The folder of this name in a prefix, if none of its files is damaged.
pub fn find(prefix: &Path, name: &str) -> Option<Unpacked> {
    let copies = [IN_USE, SET_ASIDE]
        .into_iter()
        .filter_map(|place| Unpacked::read(prefix.join(place).join(name)));
    copies.into_iter().find(|copy| copy.damaged_file().is_none())
}

/// The names of the folders that a package uses.
pub fn used_by(record: &Record) -> impl Iterator<Item = &str> {
    record.environments.iter().flat_map(|environment| environment.folders())
}
