//! Runs git on the cache's bare clone of one repository.
//!
//! The address is given anew to every command, so a password in it is never stored.

use std::env;
use std::io::{IsTerminal, Seek, Write};
use std::path::PathBuf;
use std::process::{Command, Output};
use std::sync::OnceLock;
use std::time::Duration;

use super::error::{GitError, GitFailure};
use crate::error::{Error, ErrorContext, IoContext, Result, bail};
use crate::fetch::error::FetchError;
use crate::fetch::fetcher::Fetcher;
use crate::fetch::{certificates, spec};
use crate::grass::path_variable;
use crate::report::redact;
use crate::sys::{Limits, Lock, disk, hash, limits, os, process};

const ATTEMPTS: u32 = 3;
const CERTIFICATE_VARIABLES: [&str; 2] = ["GIT_SSL_CAINFO", "GIT_PROXY_SSL_CAINFO"];

pub struct Remote<'a> {
    pub url: String,
    /// Where its clone is in the cache.
    pub folder: PathBuf,
    pub fetcher: Fetcher<'a>,
    /// Another repository chose this address, so git holds it to stricter rules.
    is_submodule: bool,
    authorities: OnceLock<Result<Option<PathBuf>>>,
}

impl<'a> Remote<'a> {
    pub fn new(fetcher: &Fetcher<'a>, url: &str, is_submodule: bool) -> Self {
        let folder =
            fetcher.cache.path(format!("git/{}", &hash::parts([spec::redacted(url)])[..24]));
        let (url, fetcher) = (url.to_owned(), fetcher.clone());
        Self { url, folder, fetcher, is_submodule, authorities: OnceLock::new() }
    }

    pub fn shown(&self) -> String {
        spec::redacted(&self.url)
    }

    pub fn is_offline(&self) -> bool {
        self.fetcher.offline && !self.url.starts_with("file://")
    }

    pub fn lock(&self) -> Result<Lock> {
        Lock::wait(&self.folder.with_extension("lock"), &self.shown(), self.fetcher.reporter)
    }

    /// The file that the address names, if the repository is a bundle.
    pub fn bundle(&self) -> Option<PathBuf> {
        spec::file_url_path(&self.url).filter(|path| path.is_file())
    }

    pub fn fetch(&self, words: &[&str], input: &str) -> Result<()> {
        let _progress = self.fetcher.reporter.begin(&format!("Fetching {}", self.shown()), None);
        let verbosity = if self.needs_silence_limit() { "--progress" } else { "--quiet" };
        let fetch = ["fetch", verbosity, "--no-tags", "--no-write-fetch-head", "--update-shallow"];
        let mut words = [&fetch[..], &["--recurse-submodules=no"], words].concat();
        // Asked for hashes alone, git 2.39 lists no refs, and then takes the server for one of SHA-1.
        words.extend(self.has_sha256().then_some("refs/gem/none/*:refs/gem/none/*"));
        self.ask(&words, input).map(drop)
    }

    /// Whether the clone names its objects by SHA-256, and not by SHA-1.
    pub fn has_sha256(&self) -> bool {
        disk::contains(&self.folder.join("config"), b"sha256")
    }

    /// Each branch's commit and name.
    pub fn branches(&self) -> Result<Vec<(String, String)>> {
        let listing = self.ask(&["ls-remote", "origin", "HEAD", "refs/heads/*"], "")?;
        let pairs = listing.lines().filter_map(|line| line.split_once('\t'));
        let name = |name: &str| name.strip_prefix("refs/heads/").unwrap_or(name).to_owned();
        Ok(pairs.map(|(commit, full)| (commit.to_owned(), name(full))).collect())
    }

    /// Runs a command that talks to the server.
    fn ask(&self, words: &[&str], input: &str) -> Result<String> {
        self.check_online()?;
        let mut attempt = 1;
        loop {
            match self.output(self.online_command(words, input)?, words) {
                Err(error)
                    if GitFailure::in_error(&error) == Some(GitFailure::Transient)
                        && attempt < ATTEMPTS =>
                {
                    std::thread::sleep(Duration::from_millis(100 << attempt));
                    attempt += 1;
                }
                other => return other.with_context(|| format!("cannot fetch {}", self.shown())),
            }
        }
    }

    pub fn check_online(&self) -> Result<()> {
        if self.is_offline() {
            bail!(FetchError::Offline(format!("that part of {}", self.shown())));
        }
        Ok(())
    }

    /// git times out by itself only over HTTP. ssh at a terminal may be waiting for the user.
    fn needs_silence_limit(&self) -> bool {
        let has_scheme = |scheme| self.url.to_ascii_lowercase().starts_with(scheme);
        has_scheme("git://")
            || !["http", "file://"].into_iter().any(has_scheme) && !os::has_terminal()
    }

    pub fn online_command(&self, words: &[&str], input: &str) -> Result<Command> {
        let own = || {
            let setting = |key| {
                let file =
                    self.run(&["config", "--type=path", "--get-urlmatch", key, &self.url], "");
                file.ok().map(|file| PathBuf::from(file.trim_end()))
            };
            let set = ["http.sslCAInfo", "http.proxySSLCAInfo"].into_iter().filter_map(setting);
            CERTIFICATE_VARIABLES.into_iter().filter_map(path_variable).chain(set).collect()
        };
        let bundle =
            self.authorities.get_or_init(|| certificates::bundle(&self.fetcher.cache, own));
        let mut command = self.command(words, input)?;
        if let Some(file) = bundle.clone()? {
            command.envs(CERTIFICATE_VARIABLES.map(|name| (name, &file)));
        }
        // git reads this one variable only in small letters.
        let proxy = env::var_os("http_proxy").or_else(|| env::var_os("HTTP_PROXY"));
        command.envs(proxy.map(|proxy| ("http_proxy", proxy)));
        Ok(command)
    }

    pub fn command(&self, words: &[&str], input: &str) -> Result<Command> {
        let mut command = Command::new("git");
        command.arg("--git-dir").arg(&self.folder);
        let address = self.bundle().map_or(self.url.clone(), |file| file.display().to_string());
        let settings = [
            format!("remote.origin.url={address}"),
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
        // git would ask for each object that it lacks, and a shallow server makes that endless.
        command.env("GIT_NO_LAZY_FETCH", "1");
        if self.is_submodule {
            command.env("GIT_PROTOCOL_FROM_USER", "0");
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
        self.output(self.command(words, input)?, words)
    }

    fn output(&self, mut command: Command, words: &[&str]) -> Result<String> {
        let silence = words.contains(&"--progress").then(limits::timeout).transpose()?;
        self.outcome(process::output(&mut command, Limits { silence, ..Self::limits()? })?)
    }

    pub fn limits() -> Result<Limits> {
        Ok(Limits { uses_terminal: os::has_terminal(), ..Limits::lengthy()? })
    }

    /// What a command printed, or why it failed.
    pub fn outcome(&self, output: Output) -> Result<String> {
        if output.status.success() {
            return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
        }
        let lines = process::last_lines(&output.stderr, 6);
        let kind = GitFailure::of(&lines);
        let advice = match kind {
            GitFailure::Certificate => Some(certificates::advice()),
            GitFailure::ProtocolForbidden if self.is_submodule => Some(
                "git lets no submodule name a local folder; if you trust this repository, run \
                 `git config --global protocol.file.allow always`"
                    .to_owned(),
            ),
            _ => None,
        };
        let error = Error::heading(GitError::Failed(kind))
            .details(lines.iter().map(|line| redact::without(line, &self.url)));
        Err(advice.into_iter().fold(error, Error::with_advice))
    }
}
