//! Git LFS, which keeps a large file on another server and commits a short pointer in its place.

use std::path::PathBuf;
use std::process::Stdio;

use super::error::GitError;
use super::remote::Remote;
use super::snapshot::Snapshot;
use crate::error::{Result, bail};
use crate::sys::{disk, hash, process};

/// The format allows no longer pointer.
pub const LARGEST_POINTER: u64 = 1024;

pub struct Pointer {
    sha256: String,
    pub size: u64,
}

impl Pointer {
    pub fn parse(content: &[u8]) -> Option<Self> {
        let text = content.strip_prefix(b"version https://git-lfs.github.com/spec/v1")?;
        let text =
            str::from_utf8(text).ok().filter(|text| (text.len() as u64) < LARGEST_POINTER)?;
        let value = |key| text.lines().find_map(|line| line.strip_prefix(key));
        let is_hash = |hash: &&str| hash.len() == 64 && hex::decode(hash).is_ok();
        let sha256 = value("oid sha256:").filter(is_hash)?.to_owned();
        Some(Self { sha256, size: value("size ")?.parse().ok()? })
    }

    /// The file in the cache that has the content for `path`.
    pub(super) fn fetch(&self, snapshot: &Snapshot, path: &str) -> Result<PathBuf> {
        let (Self { sha256, size }, remote) = (self, &snapshot.remote);
        let chosen = remote.run(&["config", "lfs.storage"], "").unwrap_or_else(|_| "lfs".into());
        let storage = remote.folder.join(chosen.trim_end());
        let file = storage.join(format!("objects/{}/{}/{sha256}", &sha256[..2], &sha256[2..4]));
        let is_right = || hash::content(&file).is_ok_and(|found| found == *sha256);
        if is_right() {
            return Ok(file);
        } else if remote.run(&["lfs", "version"], "").is_err() {
            bail!(GitError::LfsNotInstalled(path.to_owned()));
        }
        remote.check_online()?;
        // git-lfs looks for this file in a work tree, and the clone has none.
        let own = snapshot.settings(".lfsconfig")?.into_iter();
        let server = own.filter(|(key, _)| key == "lfs.url" || key == "remote.origin.lfsurl");
        let fixed = ["lfs.fetchinclude=", "lfs.fetchexclude=", "lfs.skipdownloaderrors=false"];
        let settings: Vec<String> = server
            .map(|(key, url)| format!("{key}={url}"))
            .chain(fixed.map(str::to_owned))
            .collect();
        let mut words: Vec<&str> = settings.iter().flat_map(|setting| ["-c", setting]).collect();
        words.extend(["lfs", "smudge", "--", path]);
        let text = format!(
            "version https://git-lfs.github.com/spec/v1\noid sha256:{sha256}\nsize {size}\n"
        );

        let _lock = remote.lock()?;
        let _progress =
            remote.fetcher.reporter.begin(&format!("Fetching {path} from Git LFS"), None);
        let mut command = remote.online_command(&words, &text)?;
        command.env_remove("GIT_LFS_SKIP_SMUDGE").env_remove("GIT_LFS_SKIP_DOWNLOAD_ERRORS");
        command.current_dir(&remote.folder).stdout(Stdio::null());
        disk::remove(&file)?;
        let mut output = process::error_output(&mut command, Remote::limits()?)?;
        // What follows is advice for a work tree.
        let end = memchr::memmem::find(&output.stderr, b"Errors logged to");
        output.stderr.truncate(end.unwrap_or(usize::MAX));
        remote.outcome(output)?;
        if is_right() { Ok(file) } else { bail!(GitError::LfsWrongContent) }
    }
}
