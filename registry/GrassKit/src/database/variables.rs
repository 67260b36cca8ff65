//! GRASS's variables: the `NAME: value` lines of a session's `GISRC` file and of a mapset's `VAR`.
//!
//! A change replaces the file by a rename, so readers need no lock. Writers lock the file itself,
//! which leaves no lock file behind, but a writer that waited may hold one that was replaced.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{self, Path, PathBuf};

use crate::bytes::os_string;
use crate::{Output, Result};

/// The variables in one file, as they were when it was last read. Names are case-sensitive.
///
/// ```
/// use grass_kit::database::Variables;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("VAR");
/// let mut variables = Variables::at(&path)?;
/// variables.set("DB_DRIVER", "sqlite")?;
/// assert_eq!(Variables::at(&path)?.get("DB_DRIVER"), Some("sqlite"));
/// assert!(variables.unset("DB_DRIVER")?);
/// # Ok::<(), grass_kit::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Variables {
    path: PathBuf,
    entries: Vec<(OsString, OsString)>,
}

impl Variables {
    /// The variables of the GRASS session, from the file that `GISRC` names.
    pub fn session() -> Result<Self> {
        let path = env::var_os("GISRC").filter(|path| !path.is_empty());
        let path = PathBuf::from(path.ok_or("There is no GRASS session: GISRC is not set. Start GRASS first, or put `grass PROJECT/MAPSET --exec` before the command")?);
        if path.try_exists().is_ok_and(|exists| !exists) {
            let path = path.display();
            return Err(format!("There is no GRASS session: GISRC <{path}> does not exist").into());
        }
        Self::at(path)
    }

    /// The variables in the file at `path`. A file that does not exist has none.
    pub fn at(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let failed = |error| format!("Cannot read the variables in <{}>: {error}", path.display());
        let bytes = match fs::read(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            other => other.map_err(failed)?,
        };
        let mut found = Self { path: path::absolute(path).map_err(failed)?, entries: Vec::new() };
        for line in bytes.split(is_line_end) {
            let mut parts = line.splitn(2, |byte| *byte == b':').map(trim);
            if let (Some(name @ [_, ..]), Some(value @ [_, ..])) = (parts.next(), parts.next()) {
                found.put(&os_string(name), Some(os_string(value)));
            }
        }
        Ok(found)
    }

    /// The value of a variable, if it is set and is UTF-8.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.get_os(name)?.to_str()
    }

    /// The value of a variable in any encoding, as a path needs it.
    pub fn get_os(&self, name: &str) -> Option<&OsStr> {
        self.iter().find(|(known, _)| *known == name).map(|(_, value)| value)
    }

    /// All names and values, in the file's order.
    pub fn iter(&self) -> impl Iterator<Item = (&OsStr, &OsStr)> {
        self.entries.iter().map(|(name, value)| (name.as_os_str(), value.as_os_str()))
    }

    /// Sets a variable in the file, keeping what other processes have set meanwhile.
    ///
    /// As in GRASS, blanks around the name and the value are dropped, and an empty value unsets.
    /// What the file cannot hold is refused: a line break, or a colon in the name.
    pub fn set(&mut self, name: &str, value: impl AsRef<OsStr>) -> Result<()> {
        let (key, value) = (trim(name.as_bytes()), trim(value.as_ref().as_encoded_bytes()));
        let fault = if key.is_empty() || key.contains(&b':') {
            "a name cannot be empty or hold a colon"
        } else if key.iter().chain(value).any(is_line_end) {
            "a variable cannot hold a line break"
        } else {
            let value = (!value.is_empty()).then(|| os_string(value));
            return self.change(&os_string(key), value).map(drop);
        };
        Err(format!("Cannot set <{}>: {fault}", name.escape_debug()).into())
    }

    /// Removes a variable from the file, as safely as [`set`](Self::set). Tells whether it was set.
    pub fn unset(&mut self, name: &str) -> Result<bool> {
        self.change(name.as_ref(), None)
    }

    /// Reads, changes and replaces the file under its lock. Tells whether `name` was set before.
    fn change(&mut self, name: &OsStr, value: Option<OsString>) -> Result<bool> {
        let _lock = match lock(&self.path, value.is_some()) {
            Err(error) if error.kind() == ErrorKind::NotFound && value.is_none() => {
                self.entries.clear();
                return Ok(false);
            }
            other => other.map_err(|error| {
                format!("Cannot change the variables in <{}>: {error}", self.path.display())
            })?,
        };
        let mut latest = Self::at(&self.path)?;
        let old = latest.put(name, value.clone());
        if old != value {
            latest.write()?;
        }
        *self = latest;
        Ok(old.is_some())
    }

    /// Gives the old value. A variable that is set again keeps its place.
    fn put(&mut self, name: &OsStr, value: Option<OsString>) -> Option<OsString> {
        match (self.entries.iter().position(|(known, _)| known == name), value) {
            (Some(at), Some(value)) => Some(std::mem::replace(&mut self.entries[at].1, value)),
            (Some(at), None) => Some(self.entries.remove(at).1),
            (None, value) => {
                self.entries.extend(value.map(|value| (name.to_owned(), value)));
                None
            }
        }
    }

    fn write(&self) -> io::Result<()> {
        let mut out = Output::create(&self.path)?;
        for (name, value) in self.iter() {
            for part in [name.as_encoded_bytes(), b": ", value.as_encoded_bytes(), b"\n"] {
                out.write_all(part)?;
            }
        }
        out.finish()
    }
}

/// Waits for the lock on the file that is at `path`. It lasts until the result is dropped.
fn lock(path: &Path, create: bool) -> io::Result<File> {
    loop {
        let file = File::options().write(true).create(create).truncate(false).open(path)?;
        file.lock()?;
        if identity(&file.metadata()?) == identity(&fs::metadata(path)?) {
            return Ok(file);
        }
    }
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn trim(mut bytes: &[u8]) -> &[u8] {
    while let [b' ' | b'\t', rest @ ..] | [rest @ .., b' ' | b'\t'] = bytes {
        bytes = rest;
    }
    bytes
}

#[cfg(unix)]
fn identity(file: &Metadata) -> (u64, u64) {
    use std::os::unix::fs::MetadataExt;
    (file.dev(), file.ino())
}

#[cfg(not(unix))]
fn identity(file: &Metadata) -> Option<std::time::SystemTime> {
    file.modified().ok()
}
