//! Fills the cache's clone of a repository with as little as its server allows. At best that is one
//! commit's list of files, whose content is fetched when it is first read.

use super::error::{GitError, GitFailure};
use super::remote::Remote;
use crate::error::{Error, Result, bail};
use crate::sys::{disk, hash};

/// How much one fetch brings.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Depth {
    Listing,
    Commit,
    History,
}

impl Depth {
    /// The file in the clone that says that its server needs this depth.
    fn mark(self) -> &'static str {
        match self {
            Self::Listing => "partial",
            Self::Commit => "no-filter",
            Self::History => "plain-server",
        }
    }

    fn flags(self) -> &'static [&'static str] {
        match self {
            Self::Listing => &["--depth=1", "--filter=blob:none"],
            Self::Commit => &["--depth=1"],
            Self::History => &[],
        }
    }
}

pub fn is_commit(reference: &str) -> bool {
    reference.len() >= 7 && reference.bytes().all(|byte| byte.is_ascii_hexdigit())
}

impl Remote<'_> {
    /// Fetches a branch, a tag, a commit or `HEAD`, and gives its commit.
    pub fn resolve(&self, reference: &str) -> Result<String> {
        let _lock = self.lock()?;
        if !self.folder.join("objects").is_dir() {
            self.run(&["init", "--quiet", "--bare", "--template="], "")?;
        }
        self.remove_stale_locks()?;
        self.resolve_locked(reference)
    }

    /// gem holds its own lock, so any of git's was left by a crash.
    fn remove_stale_locks(&self) -> Result<()> {
        let of_refs = disk::tree(&self.folder.join("refs")).into_iter().map(|(_, file)| file);
        let others = ["shallow.lock", "config.lock", "reftable/tables.list.lock"];
        let files = of_refs.chain(others.map(|name| self.folder.join(name)));
        let mut locks = files.filter(|file| file.extension().is_some_and(|end| end == "lock"));
        locks.try_for_each(|file| disk::remove(&file))
    }

    fn commit_of(&self, name: &str) -> Option<String> {
        let commit = self.run(&["rev-parse", "--verify", &format!("{name}^{{commit}}")], "");
        commit.ok().map(|commit| commit.trim().to_owned())
    }

    fn resolve_locked(&self, reference: &str) -> Result<String> {
        let local = format!("refs/gem/{}", &hash::parts([reference])[..24]);
        // A commit never changes, and offline the last fetched state is used.
        let pinned = is_commit(reference).then(|| format!("refs/gem/commits/{reference}"));
        let mut known = pinned.into_iter().chain(self.is_offline().then(|| local.clone()));
        if let Some(commit) = known.find_map(|name| self.commit_of(&name)) {
            return Ok(commit);
        }
        let is_absent = |error: &Error| GitFailure::in_error(error) == Some(GitFailure::NoSuchRef);
        let commit = match self.fetch_tip(reference, &local) {
            Ok(()) => self.commit_of(&local),
            Err(error) if is_absent(&error) && reference == "HEAD" => {
                self.fetch_tip(&self.only_branch()?, &local)?;
                self.commit_of(&local)
            }
            Err(_) if is_commit(reference) => {
                self.fetch_history()?;
                self.commit_of(reference)
            }
            Err(error) if is_absent(&error) => None,
            Err(error) => return Err(error),
        };
        let commit = commit
            .ok_or_else(|| GitError::RefNotFound { url: self.shown(), name: reference.into() })?;
        self.run(&["update-ref", &format!("refs/gem/commits/{commit}"), &commit], "")?;
        Ok(commit)
    }

    /// A bare repository often has `master` for its default branch, and only `main` pushed to it.
    fn only_branch(&self) -> Result<String> {
        let branches: Vec<String> = self.branches()?.into_iter().map(|(_, name)| name).collect();
        match branches.as_slice() {
            [] => bail!(GitError::Empty(self.shown())),
            [only] => Ok(format!("refs/heads/{only}")),
            _ => bail!(GitError::NoDefaultBranch { url: self.shown(), branches }),
        }
    }

    fn depth(&self) -> Depth {
        let mut marked = [Depth::History, Depth::Commit].into_iter();
        marked.find(|depth| self.folder.join(depth.mark()).exists()).unwrap_or(Depth::Listing)
    }

    fn fetch_tip(&self, reference: &str, local: &str) -> Result<()> {
        let refspec = format!("+{reference}:{local}");
        self.fetch_with_fallbacks(|depth| {
            self.fetch(&[depth.flags(), &["origin", &refspec]].concat(), "")
        })
    }

    fn fetch_history(&self) -> Result<()> {
        // A plain web server shows what it is only when it is asked for a single commit.
        if self.depth() == Depth::Listing {
            let _ = self.fetch_tip("HEAD", "refs/gem/tip");
        }
        self.fetch_with_fallbacks(|depth| {
            let mut words =
                vec!["origin", "+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*"];
            let is_cut = depth < Depth::History && self.folder.join("shallow").exists();
            words.extend(is_cut.then_some("--unshallow"));
            self.fetch(&words, "")
        })
    }

    /// Runs `fetch` until the clone suits the server.
    fn fetch_with_fallbacks(&self, fetch: impl Fn(Depth) -> Result<()>) -> Result<()> {
        if self.depth() < Depth::History && self.bundle().is_some() {
            self.recreate(Depth::History, self.server_has_sha256()?)?;
        }
        let mut has_new_format = false;
        loop {
            let depth = self.depth();
            let Err(error) = fetch(depth) else { return Ok(()) };
            match GitFailure::in_error(&error) {
                Some(GitFailure::FilterRefused) if depth < Depth::Commit => {
                    self.recreate(Depth::Commit, self.has_sha256())?
                }
                Some(GitFailure::ShallowRefused) if depth < Depth::History => {
                    self.recreate(Depth::History, self.server_has_sha256()?)?
                }
                Some(GitFailure::OtherObjectFormat) if !has_new_format => {
                    has_new_format = true;
                    self.recreate(depth, !self.has_sha256())?
                }
                _ => return Err(error),
            }
        }
    }

    /// A bundle or a plain web server does not tell git its hash function before a fetch.
    fn server_has_sha256(&self) -> Result<bool> {
        Ok(self.branches()?.first().is_some_and(|(commit, _)| commit.len() == 64))
    }

    /// Makes a new clone that suits the server. An attempt to get less marks the old one as
    /// partial, after which git would ask that server for missing objects without end.
    fn recreate(&self, depth: Depth, is_sha256: bool) -> Result<()> {
        let mut words = vec!["init", "--quiet", "--bare", "--template="];
        // A git that knows only SHA-1 does not know this option.
        if is_sha256 || self.has_sha256() {
            words.push(if is_sha256 { "--object-format=sha256" } else { "--object-format=sha1" });
        }
        disk::remove(&self.folder)?;
        self.run(&words, "")?;
        disk::write(&self.folder.join(depth.mark()), "", false)
    }

    /// Gets the content of these files of `commit` in one request.
    pub fn fetch_files(&self, commit: &str, ids: &[&str]) -> Result<()> {
        let _lock = self.lock()?;
        // Another gem may have found that this server does not hand out single files.
        if self.depth() == Depth::Listing {
            match self.fetch(&["--filter=blob:none", "--stdin", "origin"], &(ids.join("\n") + "\n"))
            {
                Err(error) if GitFailure::in_error(&error) == Some(GitFailure::HashRefused) => {
                    self.recreate(Depth::Commit, self.has_sha256())?
                }
                other => return other,
            }
        }
        self.resolve_locked(commit).map(drop)
    }
}
