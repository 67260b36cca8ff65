//! The files of one commit of a git repository. Their content is fetched when it is first read.

use std::collections::{BTreeMap, HashSet};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::{Mutex, OnceLock};

use super::error::GitError;
use super::host_archive::{self, Freshness};
use super::remote::Remote;
use crate::error::{IoContext, Result, bail};
use crate::fetch::fetcher::Fetcher;
use crate::fetch::spec;
use crate::package::Origin;
use crate::sys::{disk, locked, process};

pub const GITMODULES: &str = ".gitmodules";

/// The folders that the text of a `.gitmodules` file names. This needs no git.
pub fn submodule_paths(text: &str) -> impl Iterator<Item = &str> {
    let pairs = text.lines().filter_map(|line| line.split_once('='));
    let values = pairs.filter(|(key, _)| key.trim() == "path").map(|(_, value)| value);
    values.map(|value| value.trim().trim_matches('"').trim_end_matches('/'))
}

#[derive(Clone, Copy, PartialEq)]
pub enum FileKind {
    Plain,
    Executable,
    Link,
    Submodule,
}

pub struct TreeFile {
    pub path: String,
    pub kind: FileKind,
    /// The hash of its content, or a submodule's commit. It is empty if there is no git.
    pub id: String,
}

enum Store {
    /// The clone, and the files whose content it lacks so far.
    Clone(Mutex<HashSet<String>>),
    /// The host's archive of the commit, unpacked.
    Folder(PathBuf),
}

/// One commit of a repository.
pub struct Snapshot<'a> {
    pub(super) remote: Remote<'a>,
    pub(super) reference: Option<String>,
    pub commit: String,
    pub files: Vec<TreeFile>,
    store: Store,
    gitmodules: OnceLock<Result<Vec<(String, String)>>>,
}

impl<'a> Snapshot<'a> {
    /// `reference` is a branch, a tag or a commit; with none, the remote's default branch.
    pub fn open(
        fetcher: &Fetcher<'a>,
        url: &str,
        reference: Option<&str>,
        freshness: Freshness,
    ) -> Result<Self> {
        spec::check_credentials(url)?;
        if reference.is_some_and(|name| name.starts_with(['-', '+']) || name.contains([':', '*'])) {
            bail!(GitError::InvalidRef);
        }
        let remote = Remote::new(fetcher, url, false);
        if process::find("git").is_some() {
            return Self::of_clone(remote, reference);
        }
        let (commit, folder) = host_archive::get(&remote, reference.unwrap_or("HEAD"), freshness)?;
        let file = |(path, file): (String, PathBuf)| {
            let kind = match file.is_symlink() {
                true => FileKind::Link,
                false if disk::is_executable(&file) => FileKind::Executable,
                false => FileKind::Plain,
            };
            TreeFile { path, kind, id: String::new() }
        };
        let mut files: Vec<TreeFile> = disk::tree(&folder).into_iter().map(file).collect();
        let listed = disk::read_text(&folder.join(GITMODULES)).unwrap_or_default();
        for path in submodule_paths(&listed).filter(|path| !folder.join(path).exists()) {
            files.push(TreeFile {
                path: path.into(),
                kind: FileKind::Submodule,
                id: String::new(),
            });
        }
        let reference = reference.map(str::to_owned);
        Ok(Self {
            remote,
            reference,
            commit,
            files,
            store: Store::Folder(folder),
            gitmodules: OnceLock::new(),
        })
    }

    pub(super) fn of_clone(remote: Remote<'a>, reference: Option<&str>) -> Result<Self> {
        let commit = remote.resolve(reference.unwrap_or("HEAD"))?;
        let listing = remote.run(&["ls-tree", "-r", "-z", &commit], "")?;
        let file = |entry: &str| {
            let (meta, path) = entry.split_once('\t')?;
            let mut meta = meta.split(' ');
            let kind = match meta.next()? {
                "100755" => FileKind::Executable,
                "120000" => FileKind::Link,
                "160000" => FileKind::Submodule,
                _ => FileKind::Plain,
            };
            Some(TreeFile { kind, id: meta.nth(1)?.to_owned(), path: path.to_owned() })
        };
        let objects =
            remote.run(&["rev-list", "--objects", "--missing=print", "--no-walk", &commit], "")?;
        let absent = objects.lines().filter_map(|line| line.strip_prefix('?')).map(str::to_owned);
        Ok(Self {
            files: listing.split('\0').filter_map(file).collect(),
            store: Store::Clone(Mutex::new(absent.collect())),
            reference: reference.map(str::to_owned),
            gitmodules: OnceLock::new(),
            commit,
            remote,
        })
    }

    pub(super) fn has_git(&self) -> bool {
        matches!(self.store, Store::Clone(_))
    }

    /// The address as it may be shown and stored.
    pub fn url(&self) -> String {
        self.remote.shown()
    }

    pub fn origin(&self, path: &str, submodules: BTreeMap<String, String>) -> Origin {
        Origin::Git {
            url: self.url(),
            reference: self.reference.clone(),
            commit: self.commit.clone(),
            path: path.to_owned(),
            submodules,
        }
    }

    /// The paths of its files. A submodule's ends in `/`.
    pub fn paths(&self) -> Vec<String> {
        let ending = |file: &TreeFile| if file.kind == FileKind::Submodule { "/" } else { "" };
        self.files.iter().map(|file| file.path.clone() + ending(file)).collect()
    }

    /// The file of this path, or those in the folder of this path.
    pub fn at(&self, path: &str) -> Vec<&TreeFile> {
        self.files.iter().filter(|file| Path::new(&file.path).starts_with(path)).collect()
    }

    /// Gets the content of all of `files` in one request.
    pub fn fetch(&self, files: &[&TreeFile]) -> Result<()> {
        let Store::Clone(absent) = &self.store else { return Ok(()) };
        let mut absent = locked(absent);
        let ids = files.iter().map(|file| file.id.as_str()).filter(|id| absent.contains(*id));
        let ids: Vec<&str> = ids.collect();
        if !ids.is_empty() {
            self.remote.fetch_files(&self.commit, &ids)?;
        }
        for id in ids {
            absent.remove(id);
        }
        Ok(())
    }

    /// Hands each file's content to `take`, exactly as it was committed. Submodules have none.
    pub fn read(
        &self,
        files: &[&TreeFile],
        mut take: impl FnMut(&TreeFile, &mut dyn Read) -> Result<()>,
    ) -> Result<()> {
        let files: Vec<&TreeFile> =
            files.iter().copied().filter(|file| file.kind != FileKind::Submodule).collect();
        match &self.store {
            _ if files.is_empty() => Ok(()),
            Store::Clone(_) => self.read_from_clone(&files, take),
            Store::Folder(folder) => files.iter().try_for_each(|file| {
                let path = &folder.join(&file.path);
                if file.kind == FileKind::Link {
                    let target = fs::read_link(path).failed_to("read", path)?;
                    return take(file, &mut target.as_os_str().as_encoded_bytes());
                }
                take(file, &mut File::open(path).failed_to("read", path)?)
            }),
        }
    }

    fn read_from_clone(
        &self,
        files: &[&TreeFile],
        mut take: impl FnMut(&TreeFile, &mut dyn Read) -> Result<()>,
    ) -> Result<()> {
        self.fetch(files)?;
        let ids: String = files.iter().map(|file| format!("{}\n", file.id)).collect();
        let mut command = self.remote.command(&["cat-file", "--batch"], &ids)?;
        let mut child =
            command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().failed_to("run", "git")?;
        let outcome = child.stdout.take().map(BufReader::new).map_or(Ok(()), |mut output| {
            files.iter().try_for_each(|file| {
                let mut header = String::new();
                output.read_line(&mut header).failed_to("read", &file.path)?;
                let size = header.split_whitespace().nth(2).and_then(|size| size.parse().ok());
                let size = size.ok_or_else(|| GitError::Unreadable(file.path.clone()))?;
                let mut content = (&mut output).take(size);
                take(file, &mut content)?;
                io::copy(&mut content, &mut io::sink()).failed_to("read", &file.path)?;
                match output.skip_until(b'\n').failed_to("read", &file.path)? {
                    0 => bail!(GitError::Unreadable(file.path.clone())),
                    _ => Ok(()),
                }
            })
        });
        child.wait().failed_to("run", "git")?;
        outcome
    }

    /// The text of a small file. It is empty if there is no such file.
    fn text(&self, path: &str) -> Result<String> {
        let mut bytes = Vec::new();
        self.read(&self.at(path), |_, content| {
            content.take(1 << 20).read_to_end(&mut bytes).map(drop).failed_to("read", path)
        })?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// The keys and values of `.gitmodules`, which is read once for all submodules.
    pub(super) fn submodule_settings(&self) -> Result<&[(String, String)]> {
        self.gitmodules.get_or_init(|| self.settings(GITMODULES)).as_deref().map_err(Clone::clone)
    }

    /// The keys and values of a file in the format of git's settings.
    pub(super) fn settings(&self, path: &str) -> Result<Vec<(String, String)>> {
        let listing = match self.text(path)? {
            text if text.is_empty() => text,
            text => self.remote.run(&["config", "--file=-", "--no-includes", "-z", "-l"], &text)?,
        };
        let pairs = listing.split('\0').filter_map(|entry| entry.split_once('\n'));
        Ok(pairs.map(|(key, value)| (key.to_owned(), value.to_owned())).collect())
    }
}
