//! Gets packages from the disk and from servers. Downloads go through the cache.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::archive::{self, Compressor};
use super::error::{FetchError, VerifyError};
use super::fetched::{FetchedPackage, Unpacked};
use super::http::{Answer, Download, Http};
use super::spec;
use super::working_folder::Selection;
use crate::error::{ErrorContext, IoContext, Result, bail};
use crate::package::Origin;
use crate::report::Reporter;
use crate::sys::{Cache, Lock, cache, disk, hash, limits, os};

#[derive(Clone)]
pub struct Fetcher<'a> {
    pub cache: Cache,
    pub reporter: &'a dyn Reporter,
    pub offline: bool,
    http: Arc<Http>,
}

impl<'a> Fetcher<'a> {
    pub fn new(cache: Cache, reporter: &'a dyn Reporter, offline: bool) -> Self {
        Self { cache, reporter, offline, http: Arc::default() }
    }

    /// All of a folder, an archive or a script, as one package. `selection` applies to a folder.
    pub fn local(&self, path: &Path, selection: Selection) -> Result<FetchedPackage> {
        match path.is_dir() {
            true => FetchedPackage::in_working_folder(path, &spec::file_name(path), selection),
            false => self.open_file(path)?.whole(),
        }
    }

    /// An archive or a script on the disk.
    pub fn open_file(&self, path: &Path) -> Result<Unpacked> {
        let full = fs::canonicalize(path).failed_to("read", path)?;
        let _busy = self.reporter.busy(&format!("Reading {}", spec::file_name(&full)));
        if !full.is_file() {
            bail!(FetchError::SpecialFile);
        }
        let origin = Origin::Archive { path: full.to_string_lossy().into_owned() };
        Unpacked::open(&full, &spec::file_name(path), self.cache.scratch()?, origin)
    }

    /// Gets a URL, or copies a file as if it were one.
    pub(super) fn get(&self, download: &Download) -> Result<Answer> {
        if download.url.contains("://") {
            return self.http.get(download, self.reporter);
        }
        let Ok(file) = fs::metadata(download.url) else { return Ok(Answer::Absent) };
        let tag = os::change_tag(&file);
        if tag == download.tag {
            return Ok(Answer::Unchanged);
        } else if file.len() > download.max_bytes {
            bail!(FetchError::TooLarge(download.url.to_owned(), download.max_bytes));
        }
        disk::copy(Path::new(download.url), download.to, false).map(|()| Answer::Fetched { tag })
    }

    /// The archive or the script at a URL. The server is asked whether the cached copy is still current.
    pub fn download(&self, url: &str) -> Result<Unpacked> {
        let name = &spec::download_name(url);
        let (folder, public) =
            (format!("downloads/url-{}", &hash::parts([url])[..32]), spec::redacted(url));
        let folder = self.cache.path(folder);
        let _lock = Lock::wait(&folder.with_extension("lock"), &public, self.reporter)?;
        let (file, tag_file) = (folder.join("content").join(name), folder.join("tag"));
        let scratch = self.cache.scratch()?;
        if self.offline && !file.is_file() {
            bail!(FetchError::Offline("it".to_owned()));
        } else if !self.offline {
            let tag =
                &fs::read_to_string(&tag_file).ok().filter(|_| file.is_file()).unwrap_or_default();
            let to = &scratch.path().join("download");
            match self.get(&Download { tag, ..Download::new(url, to, limits::max_bytes()?) })? {
                Answer::Absent => bail!(FetchError::NotFound),
                Answer::Unchanged => {}
                Answer::Fetched { tag } => {
                    disk::remove(&tag_file)?;
                    disk::make_parent(&file)?;
                    fs::rename(to, &file).failed_to("write", &file)?;
                    disk::write(&tag_file, tag, false)?;
                }
            }
        }
        let project = spec::archived_project(&public).map(str::to_owned);
        let opened = Unpacked::open(&file, name, scratch, Origin::Url { url: public });
        let mut unpacked = opened.inspect_err(|_| drop(disk::remove(&folder)))?;
        unpacked.name = project.unwrap_or(unpacked.name);
        Ok(unpacked)
    }

    /// The file with this hash, from the cache or else from `url`. A download that broke off in
    /// an earlier run is resumed.
    pub fn verified(
        &self,
        url: &str,
        token: Option<&str>,
        sha256: &str,
        size: u64,
    ) -> Result<PathBuf> {
        if sha256.len() != 64 || !sha256.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            bail!(VerifyError::NotAHash(sha256.to_owned()));
        }
        let file = self.cache.path(format!("downloads/{sha256}"));
        let is_right = |file: &Path| hash::content(file).is_ok_and(|found| found == sha256);
        if is_right(&file) {
            cache::mark_used(&file);
            return Ok(file);
        } else if self.offline && url.contains("://") {
            bail!(FetchError::Offline(url.to_owned()));
        }
        let (partial, lock) = (file.with_extension("part"), file.with_extension("lock"));
        let _lock = Lock::wait(&lock, url, self.reporter)?;
        let plain = Download::new(url, &partial, size.min(limits::max_bytes()?));
        let download = Download { token, sha256: Some(sha256), ..plain };
        // The part that was left over may itself be wrong, so a resumed download is tried twice.
        let mut attempts = if partial.exists() { 2 } else { 1 };
        while attempts > 0 && !is_right(&file) {
            attempts -= 1;
            match self.get(&download).with_context(|| format!("cannot get {url}"))? {
                Answer::Absent => bail!(FetchError::Missing(url.to_owned())),
                _ if is_right(&partial) => fs::rename(&partial, &file).failed_to("write", &file)?,
                _ => disk::remove(&partial)?,
            }
        }
        disk::remove(&lock)?;
        if is_right(&file) { Ok(file) } else { bail!(VerifyError::WrongHash(url.to_owned())) }
    }

    fn copy_path(&self, checksum: &str) -> PathBuf {
        self.cache.path(format!("sources/{checksum}.tar.zst"))
    }

    /// Copies a local package into the cache, so that it can be repaired after its folder or
    /// archive is gone. Packages from other sources are in the cache already.
    pub fn keep_copy(&self, FetchedPackage { package, origin, .. }: &FetchedPackage) {
        let path = self.copy_path(&package.meta.checksum);
        if matches!(origin, Origin::Folder { .. } | Origin::Archive { .. }) && !path.exists() {
            let entries = package.files.entries(package.meta.name.as_str());
            let _ = archive::write(&entries, Compressor::Zstd, &path);
        }
    }

    /// The copy that [`keep_copy`](Self::keep_copy) made of the package with this checksum.
    pub fn kept_copy(&self, checksum: &str) -> Option<FetchedPackage> {
        let found = self.local(&self.copy_path(checksum), Selection::Usual).ok();
        found.filter(|found| found.package.meta.checksum == checksum)
    }
}
