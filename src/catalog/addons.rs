//! A collection as a source of packages: the official one, or the folder or git repository that
//! `--from` names.

use std::fs;
use std::sync::OnceLock;
use std::time::Duration;

use super::address::{self, Opener};
use super::collection::{Addon, Collection};
use super::descriptions;
use super::lookup::{Catalog, Contents, Effort};
use super::release::{Release, Releases};
use crate::error::{Error, Result};
use crate::fetch::git::{Freshness, GitError};
use crate::fetch::{Fetcher, Selection, spec};
use crate::sys::{disk, hash};

/// Listing a git repository's addons takes one file of each tool, so the list is cached this long.
const MAX_AGE: Duration = Duration::from_secs(24 * 3600);

pub struct Addons<'a> {
    pub fetcher: Fetcher<'a>,
    pub address: String,
    pub branch: Branch,
    pub selection: Selection,
    /// It is opened when the first look-up reaches it.
    pub collection: OnceLock<Result<Collection<'a>>>,
}

#[derive(Debug)]
pub enum Branch {
    /// The one that `--ref` names, or else the default branch.
    Chosen(Option<String>),
    /// The official collection has a branch for each major version of GRASS.
    ForGrass(u64),
}

impl<'a> Addons<'a> {
    fn collection(&self) -> Result<&Collection<'a>> {
        let open = |branch: Option<&str>| {
            let freshness = match self.branch {
                Branch::Chosen(_) => Freshness::Current,
                Branch::ForGrass(_) => Freshness::Daily,
            };
            let opener = Opener::new(&self.fetcher, branch, self.selection);
            let opener = Opener { freshness, expects_repository: true, ..opener };
            let (tree, path) = opener.open(&self.address)?;
            let mut collection = Collection::of(tree)?;
            collection.prefer(&path);
            Ok::<_, Error>(collection)
        };
        let opened = self.collection.get_or_init(|| match &self.branch {
            Branch::Chosen(branch) => open(branch.as_deref()),
            Branch::ForGrass(_) if address::is_on_disk(&self.address) => open(None),
            Branch::ForGrass(major) => match open(Some(&format!("grass{major}"))) {
                Err(error) if GitError::lacks_ref(&error) => open(None),
                other => other,
            },
        });
        opened.as_ref().map_err(Clone::clone)
    }
}

impl Catalog for Addons<'_> {
    fn find(&self, name: &str, effort: Effort) -> Result<Releases> {
        let is_remote = || self.collection.get().is_none() && !address::is_on_disk(&self.address);
        if effort == Effort::Cheap && is_remote() {
            return Ok(Vec::new());
        }
        let collection = self.collection()?;
        let release = |addon: &Addon| -> Result<_> {
            let names = addon.tools.iter().chain([&addon.name]).cloned();
            Ok(Release::with_tools(collection.package(&self.fetcher, addon)?, names))
        };
        match (collection.find(name), collection.main_addon()) {
            (Some(addon), _) => {
                collection.check_unique(addon).and_then(|()| Ok(vec![release(addon)?]))
            }
            // Only its build file may say what it is called.
            (None, Some(main)) if effort == Effort::Full => {
                Ok(release(main).into_iter().filter(|found| found.provides(name)).collect())
            }
            _ => Ok(Vec::new()),
        }
    }

    fn contents(&self, refresh: bool) -> Result<Contents> {
        let Fetcher { cache, reporter, offline, .. } = &self.fetcher;
        let read = || descriptions::read(self.collection()?);
        if address::is_on_disk(&self.address) {
            return read();
        }
        let key = hash::parts([&self.address, &format!("{:?}", self.branch)]);
        let file = cache.path(format!("catalogues/{}.json", &key[..24]));
        let cached = fs::read(&file).ok().and_then(|json| serde_json::from_slice(&json).ok());
        let age = || fs::metadata(&file).ok()?.modified().ok()?.elapsed().ok();
        let is_fresh = *offline || !refresh && age().is_some_and(|age| age < MAX_AGE);
        let cached = match cached {
            Some(cached) if is_fresh => return Ok(cached),
            stale => stale.filter(|_| !refresh),
        };
        match (read(), cached) {
            (Ok(contents), _) => {
                let json = serde_json::to_vec(&contents).unwrap_or_default();
                let _ = cache.put(&file, |new| disk::write(new, json, false));
                Ok(contents)
            }
            (Err(error), Some(cached)) => {
                let address = spec::redacted(&self.address);
                reporter.warn(&format!("{error}\n  so this is an earlier state of {address}"));
                Ok(cached)
            }
            (Err(error), None) => Err(error),
        }
    }

    fn names(&self) -> Vec<String> {
        self.collection()
            .iter()
            .flat_map(|all| &all.addons)
            .map(|addon| addon.name.clone())
            .collect()
    }

    fn prefetch<'n>(&self, mut names: Vec<&'n str>) -> Vec<&'n str> {
        if let Ok(collection) = self.collection() {
            // A failure shows again when each addon is looked up.
            let _ = collection.prefetch(names.iter().copied());
            names.retain(|name| collection.find(name).is_none());
        }
        names
    }
}
