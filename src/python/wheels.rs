//! Gets the files of exact releases: from the prefix, else from the cache, else through pip. Each
//! file's hash is checked before any of it runs.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use super::error::{PipError, Unavailable};
use super::pip::{Pip, SEEN_WHEELS};
use super::wheel;
use crate::error::{Error, IoContext, Result, bail};
use crate::package::python::Pin;
use crate::store::distributions::{self, Unpacked};
use crate::sys::{cache, disk, hash, parallel, process};

const ABOUT: &str = "about.json";

/// Compiles modules now, because the users of a shared prefix cannot write there.
const COMPILE: &str = "import compileall, re; compileall.compile_dir(sys.argv[1], ddir='', quiet=2, rx=re.compile('/tests/'))";

#[derive(Clone, Serialize, Deserialize)]
pub struct Release {
    pub pin: Pin,
    /// Its file, if that is on this machine.
    pub file: Option<PathBuf>,
}

/// What the cache says of the wheel beside it. The pin's first hash is that of the file which was
/// downloaded, from which the wheel may have been built.
#[derive(Serialize, Deserialize)]
struct Cached {
    pin: Pin,
    wheel: String,
    sha256: String,
}

pub struct Wheels<'a> {
    pub pip: Pip<'a>,
    prefix: &'a Path,
    /// Holds the distributions that the prefix does not have yet.
    pub scratch: TempDir,
    known: RefCell<HashMap<String, Option<Rc<Unpacked>>>>,
    /// The releases that could not be had, so that no failed build is repeated.
    failures: RefCell<HashMap<String, Error>>,
    compiled: RefCell<HashSet<PathBuf>>,
}

/// The release that a wheel in the cache stands for.
pub fn pin_of_cached(wheel: &Path) -> Option<Pin> {
    let cached: Cached =
        serde_json::from_slice(&fs::read(wheel.with_file_name(ABOUT)).ok()?).ok()?;
    Some(cached.pin)
}

impl<'a> Wheels<'a> {
    pub fn new(pip: Pip<'a>, prefix: &'a Path) -> Result<Self> {
        Ok(Self {
            scratch: pip.fetcher.cache.scratch()?,
            pip,
            prefix,
            known: RefCell::default(),
            failures: RefCell::default(),
            compiled: RefCell::default(),
        })
    }

    /// The name of a release's folder, in the prefix and in the cache. `key` tells its files apart.
    pub fn folder_name(&self, pin: &Pin, key: &str) -> String {
        let version = pin.version.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_");
        format!("{}-{version}-{}", pin.name, &hash::parts([key, self.pip.host.abi()])[..16])
    }

    fn folder_names(&self, pin: &Pin) -> Vec<String> {
        let commit = pin.url.iter().filter(|_| pin.hashes.is_empty());
        pin.hashes.iter().chain(commit).map(|key| self.folder_name(pin, key)).collect()
    }

    /// The folder of this name, if it is unpacked already and none of its files is damaged.
    pub fn unpacked(&self, name: &str) -> Option<Rc<Unpacked>> {
        let find = || distributions::find(self.prefix, name).map(Rc::new);
        self.known.borrow_mut().entry(name.to_owned()).or_insert_with(find).clone()
    }

    pub fn add(&self, unpacked: Unpacked) -> Rc<Unpacked> {
        let unpacked = Rc::new(unpacked);
        self.known.borrow_mut().insert(unpacked.name(), Some(unpacked.clone()));
        unpacked
    }

    pub fn find(&self, pin: &Pin) -> Option<Rc<Unpacked>> {
        self.folder_names(pin).iter().find_map(|name| self.unpacked(name))
    }

    /// The release's wheel in the cache, and its pin with the hash of that file first.
    pub fn cached(&self, pin: &Pin) -> Option<(PathBuf, Pin)> {
        self.folder_names(pin).into_iter().find_map(|name| {
            let folder = self.pip.fetcher.cache.path("wheels").join(name);
            let cached: Cached =
                serde_json::from_slice(&fs::read(folder.join(ABOUT)).ok()?).ok()?;
            let wheel = folder.join(cached.wheel);
            cache::mark_used(&wheel);
            (hash::content(&wheel).ok()? == cached.sha256).then_some((wheel, cached.pin))
        })
    }

    /// The unpacked files of each release.
    pub fn get(&self, releases: &[Release]) -> Vec<Result<Rc<Unpacked>>> {
        let absent = releases.iter().filter(|one| self.find(&one.pin).is_none()).collect_vec();
        // Starting pip takes longer than most downloads, so it first gets all of them at once.
        let remote = absent
            .iter()
            .filter(|one| one.file.is_none() && !one.pin.from_source && !one.pin.hashes.is_empty());
        let remote =
            remote.map(|one| &one.pin).filter(|pin| self.cached(pin).is_none()).collect_vec();
        if remote.len() > 1 {
            let _ = self.download(&remote);
        }
        let wheels: Vec<Result<(PathBuf, Pin)>> =
            absent.iter().map(|release| self.wheel(release)).collect();
        let folder = |wheel: &Path| {
            self.scratch.path().join(wheel.parent().and_then(Path::file_name).unwrap_or_default())
        };
        let wheels = wheels
            .into_iter()
            .map(|one| one.map(|(wheel, pin)| (folder(&wheel), wheel, pin)))
            .collect_vec();
        let unpacked = parallel::map(&wheels, parallel::cores(), |one| {
            let (folder, wheel, pin) = one.clone()?;
            disk::remove(&folder).and_then(|()| wheel::unpack(&wheel, &folder, pin))
        });
        let names = absent.iter().map(|one| &one.pin.name);
        let new: HashMap<_, _> =
            names.zip(unpacked.into_iter().map(|one| one.map(|one| self.add(one)))).collect();
        let result =
            |one: &Release| self.find(&one.pin).map_or_else(|| new[&one.pin.name].clone(), Ok);
        releases.iter().map(result).collect()
    }

    /// The release's wheel, which is put into the cache if it is not there.
    pub fn wheel(&self, Release { pin, file }: &Release) -> Result<(PathBuf, Pin)> {
        let key = format!("{pin:?}");
        if let Some(error) = self.failures.borrow().get(&key) {
            return Err(error.clone());
        }
        let found = match (self.cached(pin), file) {
            (Some(found), _) => Ok(found),
            (None, Some(file)) if file.exists() => self.keep(pin, Some(file)),
            _ if pin.url.is_some() && self.pip.fetcher.offline => {
                bail!(PipError::Offline(pin.to_string()))
            }
            _ if pin.url.is_some() && pin.hashes.is_empty() => self.keep(pin, None),
            _ => self
                .download(&[pin])
                .and_then(|mut all| Ok(all.pop().ok_or(PipError::WrongHash(pin.to_string()))?)),
        };
        found.inspect_err(|error| drop(self.failures.borrow_mut().insert(key, error.clone())))
    }

    /// Compiles those of the distributions that are new.
    pub fn compile(&self, set: &[Rc<Unpacked>]) -> Result<()> {
        let is_new = |folder: &PathBuf| {
            folder.starts_with(self.scratch.path())
                && self.compiled.borrow_mut().insert(folder.clone())
        };
        let largest_first =
            set.iter().sorted_by_key(|one| std::cmp::Reverse(one.manifest.files.len()));
        let new = largest_first.map(|one| one.folder.clone()).filter(is_new).collect_vec();
        let Pip { python, fetcher, .. } = &self.pip;
        let _busy = fetcher.reporter.busy("Compiling Python modules");
        // A file that does not compile is an error only if it is imported.
        let compile = |folder: &PathBuf| {
            let mut command = python.run(COMPILE);
            command.arg(folder).env_remove("PYTHONPYCACHEPREFIX").env_remove("PYTHONOPTIMIZE");
            process::stream(command, |_| {}).map(drop)
        };
        parallel::map(&new, parallel::cores(), compile).into_iter().collect()
    }

    fn download(&self, pins: &[&Pin]) -> Result<Vec<(PathBuf, Pin)>> {
        let scratch = self.pip.fetcher.cache.scratch()?;
        let (list, folder) = (scratch.path().join("pins.txt"), scratch.path().join("files"));
        let line = |pin: &&Pin| {
            pin.requirement()
                + &pin.hashes.iter().map(|hash| format!(" --hash=sha256:{hash}")).join("")
        };
        disk::write(&list, pins.iter().map(line).join("\n"), false)?;
        let mut command = self.pip.command("download", scratch.path())?;
        command.args(["--no-deps", "--prefer-binary", "-r"]).arg(list).arg("--dest").arg(&folder);
        command.args(pins.iter().all(|pin| !pin.from_source).then_some("--only-binary=:all:"));
        self.pip.run(&format!("Downloading {}", pins.iter().join(", ")), command).map_err(
            |error| match (error.downcast(), pins) {
                (Some(Unavailable::NotFound(_, python)), [pin]) => {
                    let start = format!("\"{}-{}-", pin.name.replace('-', "_"), pin.version);
                    let seen = fs::read_to_string(scratch.path().join(SEEN_WHEELS))
                        .unwrap_or_default()
                        .to_lowercase();
                    if seen.contains(&start) {
                        Unavailable::NoWheel(pin.to_string(), python.clone()).into()
                    } else {
                        error
                    }
                }
                _ => error,
            },
        )?;
        let keep = |(_, file): (String, PathBuf)| {
            let hash = hash::content(&file).failed_to("read", &file)?;
            self.keep(
                pins.iter().find(|pin| pin.hashes.contains(&hash)).unwrap_or(&pins[0]),
                Some(&file),
            )
        };
        disk::tree(&folder).into_iter().map(keep).collect()
    }

    /// Checks a release's file, builds it if it is no wheel, and puts the wheel into the cache.
    /// A commit has no file.
    fn keep(&self, pin: &Pin, file: Option<&Path>) -> Result<(PathBuf, Pin)> {
        let (mut pin, scratch) = (pin.clone(), self.pip.fetcher.cache.scratch()?);
        let name = file.and_then(Path::file_name);
        let copy = name.map(|name| scratch.path().join("file").join(name));
        if let Some((file, copy)) = file.zip(copy.as_ref()) {
            disk::copy(file, copy, false)?;
            let hash = hash::content(copy).failed_to("read", copy)?;
            if !pin.hashes.is_empty() && !pin.hashes.contains(&hash) {
                bail!(PipError::WrongHash(pin.to_string()));
            }
            pin.hashes = [hash].into_iter().chain(pin.hashes).unique().collect();
        }
        let wheel = match copy {
            Some(copy) if copy.extension().is_some_and(|ending| ending == "whl") => copy,
            source => self.build(&pin, source, scratch.path())?,
        };
        let name = wheel.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let folder = self.pip.fetcher.cache.path("wheels").join(&self.folder_names(&pin)[0]);
        let (place, sha256) =
            (folder.join(&name), hash::content(&wheel).failed_to("read", &wheel)?);
        disk::make_parent(&place)?;
        fs::rename(wheel, &place).failed_to("write", &place)?;
        let about = serde_json::to_vec(&Cached { pin: pin.clone(), wheel: name, sha256 });
        disk::write_atomically(&folder.join(ABOUT), &about.unwrap_or_default())
            .map(|()| (place, pin))
    }

    fn build(&self, pin: &Pin, source: Option<PathBuf>, scratch: &Path) -> Result<PathBuf> {
        let part = pin
            .url
            .as_ref()
            .and_then(|url| url.split_once('#'))
            .map(|(_, part)| format!("#{part}"));
        let source = source.and_then(|file| reqwest::Url::from_file_path(file).ok());
        let source = source.map(|url| format!("{} @ {url}{}", pin.name, part.unwrap_or_default()));
        let (mut command, folder) = (self.pip.command("wheel", scratch)?, scratch.join("built"));
        command
            .args(["--no-deps", "--wheel-dir"])
            .arg(&folder)
            .arg("--")
            .arg(source.unwrap_or(pin.requirement()));
        self.pip.run(&format!("Building {pin}"), command)?;
        let built = disk::tree(&folder).pop().map(|(_, wheel)| wheel);
        Ok(built.ok_or(PipError::InvalidWheel(pin.to_string(), "its build made no file"))?)
    }
}
