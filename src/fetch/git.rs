//! The files of one commit of a git repository. Their content is fetched when it is first read.

use std::collections::HashSet;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::Stdio;
use std::sync::Mutex;

use super::archive::Target;
use super::fetcher::Fetcher;
use super::git_clone::{GitError, Repository};
use super::spec;
use crate::error::{IoContext, Result, bail};
use crate::package::Origin;
use crate::sys::{hash, locked, process};

pub struct TreeFile {
    pub path: String,
    mode: String,
    id: String,
}

/// One commit of a repository.
pub struct Snapshot<'a> {
    repository: Repository<'a>,
    reference: Option<String>,
    pub commit: String,
    pub files: Vec<TreeFile>,
    /// The files whose content is not here yet.
    absent: Mutex<HashSet<String>>,
}

impl<'a> Snapshot<'a> {
    /// `reference` is a branch, a tag or a commit; with none, the remote's default branch.
    pub fn open(fetcher: &Fetcher<'a>, url: &str, reference: Option<&str>) -> Result<Self> {
        spec::check_credentials(url)?;
        if process::find("git").is_none() {
            bail!(GitError::NotInstalled);
        }
        if reference.is_some_and(|name| name.starts_with(['-', '+']) || name.contains([':', '*'])) {
            bail!(GitError::InvalidRef);
        }
        let repository = Repository {
            url: url.to_owned(),
            folder: fetcher
                .cache
                .path(format!("git/{}", &hash::parts([spec::redacted(url)])[..24])),
            offline: fetcher.offline && !url.starts_with("file://"),
            reporter: fetcher.reporter,
        };
        let commit = repository.resolve(reference.unwrap_or("HEAD"))?;
        let listing = repository.run(&["ls-tree", "-r", "-z", &commit], "")?;
        let file = |entry: &str| {
            let (meta, path) = entry.split_once('\t')?;
            let mut meta = meta.split(' ').map(str::to_owned);
            Some(TreeFile { mode: meta.next()?, id: meta.nth(1)?, path: path.to_owned() })
        };
        let objects = repository
            .run(&["rev-list", "--objects", "--missing=print", "--no-walk", &commit], "")?;
        let absent = objects.lines().filter_map(|line| line.strip_prefix('?')).map(str::to_owned);
        Ok(Self {
            files: listing.split('\0').filter_map(file).collect(),
            absent: Mutex::new(absent.collect()),
            reference: reference.map(str::to_owned),
            commit,
            repository,
        })
    }

    pub fn origin(&self, path: &str) -> Origin {
        Origin::Git {
            url: spec::redacted(&self.repository.url),
            reference: self.reference.clone(),
            commit: self.commit.clone(),
            path: path.to_owned(),
        }
    }

    /// The file of this path, or those in the folder of this path.
    pub fn at(&self, path: &str) -> Vec<&TreeFile> {
        self.files.iter().filter(|file| Path::new(&file.path).starts_with(path)).collect()
    }

    /// Gets the content of all of `files` in one request.
    pub fn fetch(&self, files: &[&TreeFile]) -> Result<()> {
        let mut absent = locked(&self.absent);
        let ids = files.iter().map(|file| file.id.as_str()).filter(|id| absent.contains(*id));
        let ids: Vec<&str> = ids.collect();
        if ids.is_empty() {
            return Ok(());
        }
        let _lock = self.repository.lock()?;
        self.repository
            .fetch(&["--filter=blob:none", "--stdin", "origin"], &(ids.join("\n") + "\n"))?;
        for id in ids {
            absent.remove(id);
        }
        Ok(())
    }

    /// Hands each file's content to `take`, exactly as it was committed.
    pub fn read(
        &self,
        files: &[&TreeFile],
        mut take: impl FnMut(&TreeFile, &mut dyn Read) -> Result<()>,
    ) -> Result<()> {
        let (submodules, files): (Vec<&TreeFile>, Vec<&TreeFile>) =
            files.iter().partition(|file| file.mode == "160000");
        for TreeFile { path, .. } in submodules {
            self.repository.reporter.warn(&format!("{path} is a git submodule, and is left out"));
        }
        self.fetch(&files)?;
        let ids: String = files.iter().map(|file| format!("{}\n", file.id)).collect();
        let mut command = self.repository.command(&["cat-file", "--batch"], &ids)?;
        let mut child =
            command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().failed_to("run", "git")?;
        let outcome = child.stdout.take().map(BufReader::new).map_or(Ok(()), |mut output| {
            files.iter().try_for_each(|file| {
                let mut header = String::new();
                output.read_line(&mut header).failed_to("read", &file.path)?;
                let size = header.split_whitespace().nth(2).and_then(|size| size.parse().ok());
                let size = size.ok_or_else(|| GitError::Unreadable(file.path.clone()))?;
                take(file, &mut (&mut output).take(size))?;
                output.skip_until(b'\n').map(drop).failed_to("read", &file.path)
            })
        });
        child.wait().failed_to("run", "git")?;
        outcome
    }

    /// Writes what is [`at`](Self::at) `path` into `folder`, under that same path.
    pub fn export(&self, path: &str, folder: &Path) -> Result<()> {
        let mut target = Target::new(folder)?;
        self.read(&self.at(path), |file, mut content| match file.mode.as_str() {
            "120000" => {
                let link =
                    std::io::read_to_string(content.take(4096)).failed_to("read", &file.path)?;
                target.link(&file.path, link)
            }
            mode => target.file(&file.path, &mut content, mode == "100755"),
        })?;
        target.finish()
    }
}
