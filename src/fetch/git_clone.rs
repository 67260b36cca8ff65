//! Git repositories, through the user's own git, so that its credentials and proxies apply.
//!
//! The cache has a bare clone of each with one commit's trees; files are fetched when first read.
//! The address is given anew to every command, so a password in it is never stored.

use std::io::{IsTerminal, Seek, Write};
use std::path::PathBuf;
use std::process::Command;

use super::error::FetchError;
use super::spec;
use crate::error::{Error, ErrorContext, IoContext, Result, bail};
use crate::report::{Reporter, redact};
use crate::sys::{Limits, Lock, System, disk, hash, limits, os, process};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum GitError {
    #[error("it needs git{}, which is not on PATH", System::of(None).hint("git"))]
    NotInstalled,
    #[error("--ref takes a branch, a tag or a commit")]
    InvalidRef,
    #[error("{url} has no branch, tag or commit {name}")]
    RefNotFound { url: String, name: String },
    #[error("git cannot read {0}")]
    #[diagnostic(help("`gem cache clean` drops its copy"))]
    Unreadable(String),
    #[error("git failed")]
    Failed(GitFailure),
}

/// git exits with the same status for every failure, so these are told apart by what it prints.
#[derive(Debug, PartialEq)]
pub enum GitFailure {
    NoSuchRef,
    /// The server only hands out files, and does not run git.
    PlainServer,
    Other,
}

fn failed_with(error: &Error, kind: GitFailure) -> bool {
    matches!(error.downcast(), Some(GitError::Failed(found)) if *found == kind)
}

pub struct Repository<'a> {
    pub url: String,
    pub folder: PathBuf,
    pub offline: bool,
    pub reporter: &'a dyn Reporter,
}

fn is_commit(reference: &str) -> bool {
    reference.len() >= 7 && reference.bytes().all(|byte| byte.is_ascii_hexdigit())
}

impl Repository<'_> {
    pub fn lock(&self) -> Result<Lock> {
        Lock::wait(&self.folder.with_extension("lock"), &spec::redacted(&self.url), self.reporter)
    }

    pub fn resolve(&self, reference: &str) -> Result<String> {
        let _lock = self.lock()?;
        if !self.folder.join("objects").is_dir() {
            self.create()?;
        }
        // gem holds the lock, so any of git's own locks was left by a crash.
        let leftovers = disk::tree(&self.folder.join("refs")).into_iter().map(|(_, file)| file);
        for file in
            leftovers.chain(["shallow.lock", "config.lock"].map(|name| self.folder.join(name)))
        {
            if file.extension().is_some_and(|ending| ending == "lock") {
                disk::remove(&file)?;
            }
        }
        let local = format!("refs/gem/{}", &hash::parts([reference])[..24]);
        let commit_of = |name: &str| {
            let commit = self.run(&["rev-parse", "--verify", &format!("{name}^{{commit}}")], "");
            commit.ok().map(|commit| commit.trim().to_owned())
        };
        // A commit never changes, and offline the last fetched state is used.
        let pinned = format!("refs/gem/commits/{reference}");
        if let Some(commit) =
            commit_of(&pinned).or_else(|| commit_of(&local).filter(|_| self.offline))
        {
            return Ok(commit);
        }
        let refspec = format!("+{reference}:{local}");
        let fetched = self.fetch_tip(&refspec);
        let commit = match fetched {
            Ok(()) => commit_of(&local),
            Err(_) if is_commit(reference) => {
                let mut words =
                    vec!["origin", "+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*"];
                words.extend(self.folder.join("shallow").exists().then_some("--unshallow"));
                self.fetch(&words, "")?;
                commit_of(reference)
            }
            Err(error) if failed_with(&error, GitFailure::NoSuchRef) => None,
            Err(error) => return Err(error),
        };
        let commit = commit.ok_or_else(|| GitError::RefNotFound {
            url: spec::redacted(&self.url),
            name: reference.to_owned(),
        })?;
        self.run(&["update-ref", &format!("refs/gem/commits/{commit}"), &commit], "")?;
        Ok(commit)
    }

    /// A plain web server can only hand out everything. The attempt to get less marks the clone
    /// as partial, after which git would ask that server for missing objects without end.
    fn fetch_tip(&self, refspec: &str) -> Result<()> {
        let mark = self.folder.join("plain-server");
        if !mark.exists() {
            match self.fetch(&["--depth=1", "--filter=blob:none", "origin", refspec], "") {
                Err(error) if failed_with(&error, GitFailure::PlainServer) => {}
                other => return other,
            }
            disk::remove(&self.folder)?;
            self.create()?;
            disk::write(&mark, "", false)?;
        }
        self.fetch(&["origin", refspec], "")
    }

    fn create(&self) -> Result<()> {
        self.run(&["init", "--quiet", "--bare", "--template="], "").map(drop)
    }

    pub fn fetch(&self, words: &[&str], input: &str) -> Result<()> {
        let shown = spec::redacted(&self.url);
        if self.offline {
            bail!(FetchError::Offline(format!("that part of {shown}")));
        }
        let _progress = self.reporter.begin(&format!("Fetching {shown}"), None);
        let verbosity = if self.needs_silence_limit() { "--progress" } else { "--quiet" };
        let fetch =
            ["fetch", verbosity, "--no-tags", "--no-write-fetch-head", "--recurse-submodules=no"];
        let fetched = self.run(&[&fetch, words].concat(), input);
        fetched.map(drop).with_context(|| format!("cannot fetch {shown}"))
    }

    /// git times out by itself only over HTTP. ssh at a terminal may be waiting for the user.
    fn needs_silence_limit(&self) -> bool {
        let has_scheme = |scheme| self.url.to_ascii_lowercase().starts_with(scheme);
        has_scheme("git://")
            || !["http", "file://"].into_iter().any(has_scheme) && !os::has_terminal()
    }

    pub fn command(&self, words: &[&str], input: &str) -> Result<Command> {
        let mut command = Command::new("git");
        command.arg("--git-dir").arg(&self.folder);
        let settings = [
            format!("remote.origin.url={}", self.url),
            // Telling the server which commits are here would make it leave out their files.
            "fetch.negotiationAlgorithm=noop".to_owned(),
            "maintenance.auto=false".to_owned(),
            "gc.auto=0".to_owned(),
            "http.lowSpeedLimit=1".to_owned(),
            format!("http.lowSpeedTime={}", limits::timeout()?.as_secs()),
        ];
        command.args(settings.iter().flat_map(|setting| ["-c", setting])).args(words);
        for variable in
            ["GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY", "GIT_COMMON_DIR"]
        {
            command.env_remove(variable);
        }
        if !std::io::stderr().is_terminal() {
            command.env("GIT_TERMINAL_PROMPT", "0");
        }
        let as_file = || {
            let mut file = tempfile::tempfile_in(self.folder.parent().unwrap_or(&self.folder))?;
            file.write_all(input.as_bytes())?;
            file.rewind().map(|()| file)
        };
        command.env("LC_ALL", "C").stdin(as_file().failed_to("write in", &self.folder)?);
        Ok(command)
    }

    pub fn run(&self, words: &[&str], input: &str) -> Result<String> {
        let watches_silence = words.contains(&"--progress");
        let limits = Limits {
            silence: watches_silence.then(limits::timeout).transpose()?,
            uses_terminal: os::has_terminal(),
            ..Limits::lengthy()?
        };
        let output = process::output(&mut self.command(words, input)?, limits)?;
        if output.status.success() {
            return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
        }
        let stderr = process::last_lines(&output.stderr, 6).into_iter();
        let says = |words| stderr.clone().any(|line| line.contains(words));
        let kind = if says("couldn't find remote ref") {
            GitFailure::NoSuchRef
        } else if says("dumb http") {
            GitFailure::PlainServer
        } else {
            GitFailure::Other
        };
        Err(Error::heading(GitError::Failed(kind))
            .details(stderr.map(|line| redact::without(&line, &self.url))))
    }
}
