//! Opens what a path or an address leads to: a folder, an archive, a script or a repository.

use std::fs;
use std::path::Path;

use super::error::CatalogError;
use crate::error::{Error, IoContext, Result, bail};
use crate::fetch::git::{Freshness, Snapshot, WebPage};
use crate::fetch::{Fetcher, Selection, Spec, Tree, archive, spec};
use crate::package::{described, script};
use crate::sys::{disk, process};

#[derive(Clone, Copy)]
pub struct Opener<'o, 'a> {
    pub fetcher: &'o Fetcher<'a>,
    pub reference: Option<&'o str>,
    pub selection: Selection,
    pub freshness: Freshness,
    /// Whether an address that may be a repository's or a download's is taken for a repository's.
    pub expects_repository: bool,
}

const OTHER_PAGE: &str = "give the address of a repository, or of the page of one of its branches, tags, folders or archives";

/// A tree, and the path in it that the address leads to.
type Opened<'a> = (Tree<'a>, String);

impl<'o, 'a> Opener<'o, 'a> {
    pub fn new(fetcher: &'o Fetcher<'a>, reference: Option<&'o str>, selection: Selection) -> Self {
        let freshness = Freshness::Current;
        Self { fetcher, reference, selection, freshness, expects_repository: false }
    }

    pub fn open(&self, address: &str) -> Result<Opened<'a>> {
        let address = &spec::with_scheme(address);
        match Spec::parse(address) {
            Spec::Git(url) => self.repository(url),
            Spec::Url(url) => self.url(url),
            Spec::Name { .. } | Spec::Path(_) => self.path(Path::new(address)),
        }
    }

    pub fn repository(&self, url: &str) -> Result<Opened<'a>> {
        let snapshot = Snapshot::open(self.fetcher, url, self.reference, self.freshness)?;
        Ok((Tree::Git(snapshot.into()), String::new()))
    }

    fn path(&self, path: &Path) -> Result<Opened<'a>> {
        let full = fs::canonicalize(path).failed_to("read", path)?;
        let tree = if is_bare(&full) || self.reference.is_some() && full.is_dir() {
            let url =
                reqwest::Url::from_file_path(&full).map_err(|()| CatalogError::InvalidFileUrl);
            return self.repository(url?.as_str());
        } else if full.is_dir() {
            Tree::Folder(full, self.selection)
        } else {
            Tree::Archive(self.fetcher.open_file(path)?)
        };
        Ok((tree, String::new()))
    }

    fn url(&self, url: &str) -> Result<Opened<'a>> {
        let scheme = url.split("://").next().unwrap_or("").to_ascii_lowercase();
        let name = spec::download_name(url);
        let is_archive = spec::names_archive(&name);
        match scheme.as_str() {
            "http" | "https" => {}
            "file" => {
                let path = spec::file_url_path(url).ok_or(CatalogError::InvalidFileUrl)?;
                // git also finds `NAME.git` by the name `NAME`.
                let is_git = path.join(".git").exists()
                    || is_bare(&path)
                    || !path.exists() && path.with_added_extension("git").exists();
                return if is_git { self.repository(url) } else { self.path(&path) };
            }
            _ if !is_archive && is_known_to_git(&scheme) => return self.repository(url),
            _ => {
                let scheme = spec::redacted(url).split("://").next().unwrap_or("").to_owned();
                bail!(CatalogError::UnknownScheme(scheme));
            }
        }
        spec::check_credentials(url)?;
        let is_file = is_archive || script::tool_name(&name) != name || described::is_model(&name);
        let page = WebPage::parse(url);
        let download = || Ok((Tree::Archive(self.fetcher.download(url)?), String::new()));
        let plain_address = page.as_ref().filter(|page| page.rest.is_empty());
        let clone = || self.repository(plain_address.map_or(url, |page| &page.repository));
        match &page {
            // An ordinary address may have a word such as `tree` in it too.
            Some(page) if !page.rest.is_empty() => match page.open(self.fetcher, self.reference) {
                Ok((snapshot, path)) => Ok((Tree::Git(snapshot.into()), path)),
                Err(error) if page.is_confirmed_by(&error) => Err(error),
                Err(error) if is_file => download().map_err(|_| error),
                Err(error) => clone().or_else(|_| download()).map_err(|_| error),
            },
            Some(page) if page.is_on_known_host() => clone(),
            _ if !is_archive && (self.reference.is_some() || self.expects_repository) => clone(),
            _ if is_file => {
                if let Some(reference) = self.reference {
                    let warning =
                        format!("{name} is an archive, so {reference} has no effect on it");
                    self.fetcher.reporter.warn(&warning);
                }
                download()
            }
            // Git hosts show a web page at a repository's address.
            _ => download().or_else(|error: Error| {
                let advice = error.advice().filter(|_| !archive::is_web_page(&error));
                let error = error.with_advice(advice.unwrap_or_else(|| OTHER_PAGE.to_owned()));
                clone().map_err(|git| error.detail(format!("as a git repository: {git}")))
            }),
        }
    }
}

fn is_known_to_git(scheme: &str) -> bool {
    ["ftp", "ftps"].contains(&scheme) || process::find(&format!("git-remote-{scheme}")).is_some()
}

/// Whether `path` is a repository with no work tree: a bare one, or a bundle.
fn is_bare(path: &Path) -> bool {
    let is_bundle = |start: &&str| path.is_file() && disk::starts_with(path, start.as_bytes());
    path.join("HEAD").is_file() && path.join("objects").is_dir()
        || ["# v2 git bundle\n", "# v3 git bundle\n"].iter().any(is_bundle)
}

/// Whether gem reads `address` from the disk, without git. A work tree counts as a folder, with its
/// uncommitted changes.
pub fn is_on_disk(address: &str) -> bool {
    Path::new(address).exists() && !is_bare(Path::new(address))
}
