//! Files from servers and registries' folders, by way of the cache.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::http::{Answer, Download};
use super::{Obtained, Sources, from_file, shown};
use crate::error::{Doing, Error, Result};
use crate::file_lock::Lock;
use crate::limits::most_bytes;
use crate::package::Origin;
use crate::{disk, hash};

pub fn not_found() -> Error {
    Error::new("the server answered 404 Not Found")
}

impl Sources<'_> {
    /// Gets a URL, or a file as if it were one.
    pub(super) fn get(&self, download: &Download<'_>) -> Result<Answer> {
        if download.url.contains("://") {
            return self.http.get(download, self.reporter);
        }
        let Ok(meta) = fs::metadata(download.url) else { return Ok(Answer::Absent) };
        let tag = format!("{} {} {} {}", meta.ino(), meta.len(), meta.ctime(), meta.ctime_nsec());
        if tag == download.tag {
            return Ok(Answer::Unchanged);
        } else if meta.len() > download.most_bytes {
            return Err(Error::new(format!(
                "{} is larger than the {} bytes that it may be",
                download.url, download.most_bytes
            )));
        }
        disk::copy(Path::new(download.url), download.to, false).map(|()| Answer::Fetched { tag })
    }

    /// The package at a URL. The server is asked whether the cached copy still holds.
    pub(super) fn download(&self, url: &str, name: &str) -> Result<Obtained> {
        let folder = self.cache.path(format!("downloads/url-{}", &hash::parts([url])[..32]));
        let _lock = Lock::wait(&folder.with_extension("lock"), &shown(url), self.reporter)?;
        let (file, tag_file) = (folder.join("content").join(name), folder.join("tag"));
        let scratch = self.cache.scratch()?;
        if self.offline && !file.is_file() {
            return Err(Error::new("the cache lacks it, and --offline forbids a download"));
        } else if !self.offline {
            let tag =
                fs::read_to_string(&tag_file).ok().filter(|_| file.is_file()).unwrap_or_default();
            let to = &scratch.path().join("download");
            match self.get(&Download {
                url,
                to,
                token: None,
                tag: &tag,
                most_bytes: most_bytes()?,
                with_progress: true,
            })? {
                Answer::Absent => return Err(not_found()),
                Answer::Unchanged => {}
                Answer::Fetched { tag } => {
                    disk::remove(&tag_file)?;
                    disk::make_parent(&file)?;
                    fs::rename(to, &file).doing("write", &file)?;
                    disk::write(&tag_file, tag, false)?;
                }
            }
        }
        let obtained = from_file(&file, name, scratch, Origin::Url { url: shown(url) });
        obtained.inspect_err(|_| drop(disk::remove(&folder)))
    }

    /// The file with this hash, from the cache or else from `url`. A download that broke off in
    /// an earlier run is resumed.
    pub(super) fn verified(
        &self,
        url: &str,
        token: Option<&str>,
        sha256: &str,
        size: u64,
    ) -> Result<PathBuf> {
        if sha256.len() != 64 || !sha256.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return Err(Error::new(format!("{sha256:?} is not a SHA-256")));
        }
        let file = self.cache.path(format!("downloads/{sha256}"));
        let is_right = |file: &Path| hash::content(file).is_ok_and(|found| found == sha256);
        if is_right(&file) {
            let _ = fs::File::open(&file)
                .and_then(|file| file.set_modified(std::time::SystemTime::now()));
            return Ok(file);
        } else if self.offline && url.contains("://") {
            return Err(Error::new(format!(
                "the cache lacks {url}, and --offline forbids a download"
            )));
        }
        let (partial, lock) = (file.with_extension("part"), file.with_extension("lock"));
        let _lock = Lock::wait(&lock, url, self.reporter)?;
        // What was left over may itself be wrong, so a resumed download gets a second chance.
        let mut chances = if partial.exists() { 2 } else { 1 };
        while chances > 0 && !is_right(&file) {
            chances -= 1;
            let download = Download {
                url,
                to: &partial,
                token,
                tag: "",
                most_bytes: size.min(most_bytes()?),
                with_progress: true,
            };
            match self.get(&download).map_err(|error| error.within(format!("cannot get {url}")))? {
                Answer::Absent => {
                    return Err(Error::new(format!("{url} is missing (404 Not Found)")));
                }
                _ if is_right(&partial) => fs::rename(&partial, &file).doing("write", &file)?,
                _ => disk::remove(&partial)?,
            }
        }
        disk::remove(&lock)?;
        match is_right(&file) {
            true => Ok(file),
            false => {
                Err(Error::new(format!("{url} does not have the SHA-256 that is recorded for it"))
                    .hint("it was damaged or tampered with: tell the registry's keeper"))
            }
        }
    }
}
