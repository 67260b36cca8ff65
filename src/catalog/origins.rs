//! Gets a package from the place that a release, a record or a lock file names.

use itertools::Itertools;

use super::bundled::Bundled;
use super::collection::{self, Collection};
use super::error::CatalogError;
use super::lookup::Catalog;
use super::release::{Release, Releases};
use super::sources::Sources;
use crate::error::{ErrorContext, Result, bail};
use crate::fetch::git::Extras;
use crate::fetch::{FetchedPackage, Selection, Tree, Unpacked, VerifyError};
use crate::package::{Origin, PackageName, Record, name, script};
use crate::registry::Registry;

impl Sources<'_> {
    /// The files of a release, which are downloaded and verified if need be.
    pub fn fetch<'r>(&self, release: &'r Release) -> Result<&'r FetchedPackage> {
        if let Some(fetched) = release.fetched() {
            return Ok(fetched);
        }
        let expected = release.to_string();
        let download = release.download.as_ref().ok_or(CatalogError::NoArchive)?;
        if let Some(why) = &download.why_source {
            self.fetcher.reporter.note(&format!("{expected} has {why}: building from source"));
        }
        let fetched = self.fetch_origin(&release.origin, release.name.as_str(), download.size)?;
        let meta = &fetched.package.meta;
        if meta.name != release.name || meta.version != release.version {
            bail!(VerifyError::WrongPackage { expected, found: meta.to_string() });
        }
        Ok(release.files.get_or_init(|| fetched))
    }

    /// The package that a record or a lock file names, if its content is still the same.
    pub fn fetch_exactly(
        &self,
        origin: &Origin,
        name: &PackageName,
        checksum: &str,
    ) -> Result<FetchedPackage> {
        let found = self
            .fetch_origin(origin, name.as_str(), u64::MAX)
            .and_then(|found| found.verify(name, checksum));
        found.or_else(|error| {
            let error = match (origin, error.downcast()) {
                (Origin::Git { .. }, Some(VerifyError::ContentChanged(_))) => error.with_advice(
                    "where .gitattributes has eol or export rules, a commit's files differ with git \
                     and without; install git on both machines, and lock again",
                ),
                _ => error,
            };
            let earlier = self.as_first_release(origin, name.as_str());
            earlier.and_then(|found| found.ok()?.verify(name, checksum).ok()).ok_or(error)
        })
    }

    /// What gem's first release took from `origin`, and so what its lock files hold the hash of.
    fn as_first_release(&self, origin: &Origin, name: &str) -> Option<Result<FetchedPackage>> {
        let whole = |unpacked: Unpacked| unpacked.package("", name);
        Some(match origin {
            Origin::Folder { path, .. } => {
                FetchedPackage::in_working_folder(path.as_ref(), name, Selection::Everything)
            }
            Origin::Archive { path } => self.fetcher.open_file(path.as_ref()).and_then(whole),
            Origin::Url { url } => self.fetcher.download(url).and_then(whole),
            Origin::Git { url, commit, path, .. } => {
                self.at_commit(url, commit, path, name, Extras::None).map(|one| one.at(origin))
            }
            _ => return None,
        })
    }

    /// What is at `origin` now. For a commit or a registry's archive, that never changes.
    pub fn fetch_origin(
        &self,
        origin: &Origin,
        name: &str,
        max_bytes: u64,
    ) -> Result<FetchedPackage> {
        match origin {
            // The hash vouches for the archive, so no index is needed. A token goes only to a
            // registry that the user added, and never to an address that a lock file names.
            Origin::Registry { registry, url, file, sha256 } => {
                if !file.split('/').all(name::is_file_name) {
                    bail!(VerifyError::OutsideRegistry(file.clone()));
                }
                let known = self.registry(registry, url).map(|known| &known.registry);
                let (url, token) =
                    (known.map_or(url, |known| &known.place), known.map(Registry::token_variable));
                let url = format!("{url}/{file}");
                let archive = self.fetcher.verified(&url, token.as_deref(), sha256, max_bytes)?;
                let scratch = self.fetcher.cache.scratch()?;
                Unpacked::open(&archive, "package.tar.gz", scratch, origin.clone())?.whole()
            }
            Origin::Git { url, commit, path, submodules, .. } => {
                Ok(self.at_commit(url, commit, path, name, Extras::Listed(submodules))?.at(origin))
            }
            Origin::Folder { path, include_ignored } => FetchedPackage::in_working_folder(
                path.as_ref(),
                name,
                Selection::for_install(*include_ignored),
            ),
            Origin::Archive { path } => {
                self.in_archive(self.fetcher.open_file(path.as_ref())?, name)
            }
            Origin::Url { url } => {
                let found = self.fetcher.download(url).and_then(|all| self.in_archive(all, name));
                found.with_context(|| format!("cannot get {url}"))
            }
            Origin::Bundled => Ok(Bundled(self.fetcher.cache.clone())
                .package(name)?
                .ok_or(CatalogError::NotBundled)?),
            Origin::Pip { .. } | Origin::GExtension | Origin::OldGem { .. } => {
                bail!(CatalogError::UnknownSource(origin.to_string()))
            }
        }
    }

    fn at_commit(
        &self,
        url: &str,
        commit: &str,
        path: &str,
        name: &str,
        extras: Extras,
    ) -> Result<FetchedPackage> {
        self.repository(url, Some(commit))?.tree.package(&self.fetcher, path, name, extras)
    }

    /// A record has no path within an archive, so the package is found by its name.
    fn in_archive(&self, unpacked: Unpacked, name: &str) -> Result<FetchedPackage> {
        let (origin, is_whole) = (unpacked.origin.to_string(), unpacked.name == name);
        let all = Collection::of(Tree::Archive(unpacked))?;
        let is_it = |found: &FetchedPackage| found.package.meta.name.is(name);
        let main = all.package_at(&self.fetcher, "").map(Result::ok);
        if let Ok(Some(main)) = &main
            && is_it(main)
        {
            return Ok(main.clone());
        } else if let Some(addon) = all.find(name) {
            return all.package(&self.fetcher, addon);
        } else if is_whole {
            return all.tree.package(&self.fetcher, "", name, Extras::All);
        }
        let mut each = all.addons.iter().flat_map(|addon| all.package(&self.fetcher, addon));
        Ok(main?.or_else(|| each.find(is_it)).ok_or(CatalogError::Gone(origin))?)
    }

    /// Gets what `find_again` will read of each git repository in one request.
    pub fn prefetch_again(&self, records: &[&Record]) {
        let wanted = records.iter().filter_map(|record| match &record.origin {
            Origin::Git { url, reference, path, .. } => {
                Some(((url, reference.as_deref()), script::tool_name(path)))
            }
            _ => None,
        });
        for ((url, reference), names) in wanted.into_group_map() {
            let _ = self.repository(url, reference).and_then(|all| all.prefetch(names.into_iter()));
        }
    }

    /// What the source of an installed package has now, and a name for that source.
    pub(super) fn now_at_origin(&self, record: &Record) -> Result<(Releases, String)> {
        let name = record.meta.name.as_str();
        Ok(match &record.origin {
            Origin::Registry { registry, url, .. } => {
                let removed =
                    || CatalogError::RegistryRemoved { name: registry.clone(), url: url.clone() };
                let found = self.registry(registry, url).ok_or_else(removed)?.find_again(record)?;
                (found, format!("the registry {registry}"))
            }
            Origin::Git { url, reference, path, .. } => {
                let all = self.repository(url, reference.as_deref())?;
                // An addon may have moved to another folder of its collection.
                let path = if all.tree.has(path) {
                    Some(path)
                } else {
                    all.find(name).map(|addon| &addon.path)
                };
                let read = |path: &String| all.tree.package(&self.fetcher, path, name, Extras::All);
                let found = path.map(read).transpose()?;
                (found.into_iter().map(Release::of).collect(), url.clone())
            }
            Origin::Folder { path, include_ignored }
                if let Some(folder) = collection::moved_to(path.as_ref()) =>
            {
                let found =
                    self.fetcher.local(&folder, Selection::for_install(*include_ignored))?;
                (vec![Release::of(found)], path.clone())
            }
            origin => {
                (vec![Release::of(self.fetch_origin(origin, name, u64::MAX)?)], origin.to_string())
            }
        })
    }
}
