//! A registry as a source of packages.

use std::sync::{Arc, OnceLock};

use super::lookup::{Catalog, Contents, Effort};
use super::release::{PendingDownload, Release, Releases};
use crate::error::Result;
use crate::fetch::Fetcher;
use crate::package::{Origin, PackageName};
use crate::registry::{IndexCache, ListedRelease, Listing, Registry};

pub struct RegistryCatalog<'a> {
    pub fetcher: Fetcher<'a>,
    pub registry: Registry,
    /// The build of GRASS that binaries must be made for.
    pub grass_build: Option<String>,
    /// It is fetched when the first look-up reaches this registry.
    pub index: OnceLock<Result<IndexCache>>,
}

impl RegistryCatalog<'_> {
    fn index(&self) -> Result<&IndexCache> {
        self.index
            .get_or_init(|| self.fetcher.index(&self.registry, false))
            .as_ref()
            .map_err(Clone::clone)
    }

    fn release(&self, name: &PackageName, listed: ListedRelease) -> Arc<Release> {
        let chosen = listed.archive_for(self.grass_build.as_deref());
        let (file, sha256) = chosen
            .as_ref()
            .map(|(archive, _)| (archive.file.clone(), archive.sha256.clone()))
            .unwrap_or_default();
        let download = chosen.map(|(archive, why)| PendingDownload {
            size: archive.size,
            why_source: why.filter(|_| archive.platforms.is_empty() || archive.grass.is_none()),
        });
        let Registry { name: registry, place: url, .. } = self.registry.clone();
        Arc::new(Release {
            name: name.clone(),
            version: listed.version,
            depends: listed.depends,
            tools: listed.tools,
            origin: Origin::Registry { registry, url, file, sha256 },
            is_withdrawn: listed.withdrawn,
            download,
            files: OnceLock::new(),
        })
    }
}

impl Catalog for RegistryCatalog<'_> {
    /// Newest first, with pre-releases after all others.
    fn find(&self, name: &str, effort: Effort) -> Result<Releases> {
        if effort == Effort::Cheap && self.index.get().is_none() {
            return Ok(Vec::new());
        }
        let Some(Listing { name, mut releases }) = self.index()?.find(name)? else {
            return Ok(Vec::new());
        };
        releases.sort_by(|a, b| {
            (b.version.pre.is_empty(), &b.version).cmp(&(a.version.pre.is_empty(), &a.version))
        });
        Ok(releases.into_iter().map(|listed| self.release(&name, listed)).collect())
    }

    fn contents(&self, _: bool) -> Result<Contents> {
        Ok(Contents { entries: self.index()?.entries()?, toolboxes: Vec::new() })
    }
}
