//! The files that make up a package: everything in its folder but junk and build output.
//!
//! Links are followed, and must stay inside the folder or its repository. Everything later sees plain files.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::{fs, io};

use walkdir::WalkDir;

use super::error::PackageError;
use crate::error::{Error, IoContext, Result, bail, plain};
use crate::sys::{Content, LimitError, disk, hash, limits, os};

/// How many bytes of one package are held in memory.
const MAX_LOADED: u64 = 64 << 10;

/// Paths within the package, with `/` between their parts, and where each is on disk.
#[derive(Debug, Clone, Default)]
pub struct Files {
    paths: BTreeMap<String, PathBuf>,
    /// The content of the small files, by where they are on disk. Each is read only once.
    loaded: HashMap<PathBuf, Content>,
    /// The paths by their last part, in lower case. It is made when first asked for.
    by_file_name: OnceLock<HashMap<String, Vec<String>>>,
}

/// What version control, editors, macOS and Windows leave in a folder.
pub fn is_junk(name: &str) -> bool {
    let exact = ".git .svn .hg CVS .gem .venv __pycache__ __MACOSX .DS_Store .AppleDouble Icon\r \
                 pax_global_header";
    let of_windows = ["thumbs.db", "ehthumbs.db", "desktop.ini", "$recycle.bin"];
    exact.split(' ').any(|known| known == name)
        || of_windows.iter().any(|known| known.eq_ignore_ascii_case(name))
        || [":Zone.Identifier", "~"].iter().any(|end| name.ends_with(end))
        || ["._", ".#"].iter().any(|start| name.starts_with(start))
}

/// Whether `folder` was made by cargo or by GRASS's make system.
pub fn is_build_output(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let beside = |file| folder.with_file_name(file).is_file();
    folder.is_dir()
        && (name == "target" && beside("Cargo.toml")
            || name.starts_with("OBJ.") && beside("Makefile"))
}

impl Files {
    pub fn list(root: &Path) -> Result<Self> {
        Self::list_chosen(root, &|_| false, &mut |_, _| Ok(true))
    }

    /// Lists only what `is_chosen` accepts. It is given each path and whether that is a folder.
    /// It runs before any check, so a path that it rejects causes no error. `may_link_to` says whether
    /// a link may lead to a path outside of `root`.
    pub fn list_chosen(
        root: &Path,
        may_link_to: &dyn Fn(&Path) -> bool,
        is_chosen: &mut dyn FnMut(&Path, bool) -> Result<bool>,
    ) -> Result<Self> {
        let root = &fs::canonicalize(root).failed_to("read", root)?;
        let mut is_wanted = |path: &Path, is_folder: bool| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            // `is_chosen` also sees build output and environments, so that it can report them.
            let is_shown = name == ".venv" || !is_junk(&name);
            let is_dropped = is_junk(&name) || is_folder && is_build_output(path);
            Ok::<_, Error>(path == root || is_shown && is_chosen(path, is_folder)? && !is_dropped)
        };
        let relative = |path: &Path| path.strip_prefix(root).unwrap_or(path).to_owned();
        let (mut files, mut room) = (Self::default(), MAX_LOADED);
        let (mut walk, mut count) = (WalkDir::new(root).follow_links(true).into_iter(), 0);
        let (most, max_bytes, mut bytes) = (limits::max_entries()?, limits::max_bytes()?, 0_u64);
        while let Some(entry) = walk.next() {
            let entry = match entry {
                Ok(entry) if is_wanted(entry.path(), entry.file_type().is_dir())? => entry,
                Ok(entry) => {
                    if entry.file_type().is_dir() {
                        walk.skip_current_dir();
                    }
                    continue;
                }
                Err(error) => {
                    let path = relative(error.path().unwrap_or(root));
                    if !is_wanted(&root.join(&path), root.join(&path).is_dir())? {
                        continue;
                    }
                    let is_missing = error
                        .io_error()
                        .is_some_and(|cause| cause.kind() == io::ErrorKind::NotFound);
                    if is_missing && root.join(&path).is_symlink() {
                        bail!(PackageError::DanglingLink(path));
                    }
                    let cause = error.io_error().map_or("its links form a loop".into(), plain);
                    bail!(PackageError::Unreadable(path, cause));
                }
            };
            let (path, name) = (entry.path(), relative(entry.path()));

            if count > most {
                bail!(LimitError::TooManyEntries(most));
            } else if entry.depth() > limits::MAX_DEPTH {
                bail!(PackageError::TooDeep(name));
            } else if entry.path_is_symlink()
                && let target = fs::canonicalize(path).failed_to("read", path)?
                && !target.starts_with(root)
                && !may_link_to(&target)
            {
                bail!(PackageError::EscapingLink(name));
            } else if entry.file_type().is_file() {
                let Some(name) = name.to_str() else {
                    bail!(PackageError::NotUtf8(name));
                };
                // A file counts once for each link to it, because each is installed as a copy.
                let meta = fs::metadata(path).failed_to("read", name)?;
                bytes = bytes.saturating_add(meta.len());
                if bytes > max_bytes {
                    bail!(LimitError::FolderTooLarge(max_bytes));
                }
                files.insert(name, path.to_owned());
                if meta.len() <= room
                    && let Ok(bytes) = disk::read_sized(path, meta.len())
                {
                    room -= meta.len();
                    let (bytes, is_executable) = (bytes.into(), os::is_executable(&meta));
                    files.loaded.insert(path.to_owned(), Content::Memory { bytes, is_executable });
                }
            } else if !entry.file_type().is_dir() {
                bail!(PackageError::SpecialFile(name));
            }
            count += 1;
        }
        Ok(files)
    }

    pub fn insert(&mut self, name: &str, path: PathBuf) {
        self.by_file_name.take();
        self.paths.insert(name.to_owned(), path);
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&Path) -> bool) {
        self.by_file_name.take();
        self.paths.retain(|_, path| keep(path));
    }

    /// The files outside these top folders.
    pub fn without(&self, folders: &[String]) -> Self {
        let mut rest = Self { by_file_name: OnceLock::new(), ..self.clone() };
        rest.paths.retain(|name, _| {
            name.split_once('/').is_none_or(|(top, _)| !folders.iter().any(|f| f == top))
        });
        rest
    }

    pub fn get(&self, name: &str) -> Option<&Path> {
        self.paths.get(name).map(PathBuf::as_path)
    }

    pub fn has(&self, name: &str) -> bool {
        self.paths.contains_key(name)
    }

    /// Finds `name`, or failing that the same name in another letter case.
    pub fn get_any_case(&self, name: &str) -> Option<&Path> {
        self.get(self.name_in_any_case(name)?)
    }

    /// The name under which [`get_any_case`](Self::get_any_case) finds a file.
    pub fn name_in_any_case<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        let other = || self.named(split(name).1).find(|key| key.eq_ignore_ascii_case(name));
        Some(name).filter(|name| self.has(name)).or_else(other)
    }

    /// The paths whose last part is `file`, in any letter case.
    pub fn named<'a>(&'a self, file: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        let index = self.by_file_name.get_or_init(|| {
            let mut index = HashMap::<String, Vec<String>>::new();
            for name in self.names() {
                index.entry(split(name).1.to_ascii_lowercase()).or_default().push(name.to_owned());
            }
            index
        });
        index.get(&file.to_ascii_lowercase()).into_iter().flatten().map(String::as_str)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Path)> {
        self.paths.iter().map(|(name, path)| (name.as_str(), path.as_path()))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.paths.keys().map(String::as_str)
    }

    /// The files below `folder`, with paths from there.
    pub fn under<'a>(&'a self, folder: &'a str) -> impl Iterator<Item = (&'a str, &'a Path)> {
        self.paths.range(format!("{folder}/")..).map_while(move |(name, path)| {
            Some((name.strip_prefix(folder)?.strip_prefix('/')?, path.as_path()))
        })
    }

    /// A hash of names and contents: the same for a folder and for any archive of it.
    pub fn checksum(&self) -> Result<String> {
        let mut parts = Vec::new();
        for (name, path) in self.iter() {
            let hash = self.loaded.get(path).map_or_else(|| hash::content(path), Content::hash);
            parts.extend([name.to_owned(), hash.failed_to("read", path)?]);
        }
        Ok(hash::parts(parts))
    }

    /// The entries of an archive that holds these files in the folder `top`, with no link.
    pub fn entries(&self, top: &str) -> Vec<(String, Content)> {
        let real =
            |path: &Path| Content::Disk(fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()));
        let content = |path| self.loaded.get(path).cloned().unwrap_or_else(|| real(path));
        self.iter().map(|(name, path)| (format!("{top}/{name}"), content(path))).collect()
    }

    /// The bytes of the file that is on disk at `path`, unless it has more than `largest`.
    pub fn read(&self, path: &Path, largest: u64) -> io::Result<Option<Arc<[u8]>>> {
        match self.loaded.get(path) {
            Some(Content::Memory { bytes, .. }) => Ok(Some(bytes.clone())),
            _ if fs::metadata(path)?.len() > largest => Ok(None),
            _ => Ok(Some(fs::read(path)?.into())),
        }
    }

    /// A file's text. It gives nothing for a file that is missing, binary or very large.
    pub fn text(&self, name: &str) -> Option<String> {
        let bytes = self.read(self.get(name)?, 4 << 20).ok()??;
        grass_kit::text::decode(&bytes).ok().map(Into::into)
    }

    pub fn copy_to(&self, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder).failed_to("create", folder)?;
        self.iter().try_for_each(|(name, path)| {
            disk::copy(path, &folder.join(name), disk::is_executable(path))
        })
    }
}

/// Splits a path within a package into its folder, with the closing `/`, and its last part.
pub fn split(name: &str) -> (&str, &str) {
    name.split_at(name.rfind('/').map_or(0, |slash| slash + 1))
}

/// `file` without `ending`, if it has that ending in any letter case.
pub fn without_ending<'a>(file: &'a str, ending: &str) -> Option<&'a str> {
    let (stem, rest) = file.split_at_checked(file.len().checked_sub(ending.len())?)?;
    rest.eq_ignore_ascii_case(ending).then_some(stem)
}

pub fn has_ending(file: &str, ending: &str) -> bool {
    without_ending(file, ending).is_some()
}

/// The path within a package that `path`, written in `folder`, means. It gives nothing if `..` leads
/// out of the package.
pub fn resolve(folder: &str, path: &str) -> Option<String> {
    let mut parts = Vec::new();
    for part in folder.split('/').chain(path.split('/')) {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()?),
            _ => parts.push(part),
        }
    }
    Some(parts.join("/"))
}
