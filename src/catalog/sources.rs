//! All of the user's sources, in order. A name belongs to the first one that has it.

use std::collections::HashMap;
use std::env;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use itertools::Itertools;

use super::addons::{Addons, Branch};
use super::bundled::Bundled;
use super::collection;
use super::collection::Collection;
use super::error::CatalogError;
use super::lookup::{Catalog, Contents, Effort};
use super::registry::RegistryCatalog;
use super::release::{Release, Releases};
use crate::error::{ErrorContext, Result, bail};
use crate::fetch::{FetchedPackage, Fetcher, Selection, VerifyError, spec};
use crate::grass::Installation;
use crate::package::{Origin, PackageName, Record, name, script};
use crate::registry::index::INDEX;
use crate::registry::{Registry, settings};
use crate::report::suggest;
use crate::sys::locked;

const OFFICIAL_ADDRESS: &str = "https://github.com/OSGeo/grass-addons.git";
/// What `--from` calls the official collection.
pub const OFFICIAL: &str = "official";

/// Where the user wants packages to come from.
#[derive(Debug, Clone, Default)]
pub struct SourceOptions {
    /// The only source of the names that the user typed, and the first for what those need.
    pub from: Option<String>,
    /// The branch, tag or commit of a git source.
    pub reference: Option<String>,
    pub selection: Selection,
}

impl SourceOptions {
    pub fn official() -> Self {
        Self { from: Some(OFFICIAL.to_owned()), ..Self::default() }
    }
}

pub struct Source<'a> {
    /// What `--from` calls it.
    pub label: String,
    pub catalog: Arc<dyn Catalog + 'a>,
}

pub struct Sources<'a> {
    pub(super) fetcher: Fetcher<'a>,
    pub(super) options: SourceOptions,
    all: Vec<Source<'a>>,
    registries: Vec<Arc<RegistryCatalog<'a>>>,
    /// By address and reference, so that each git repository is fetched once.
    repositories: Memo<Arc<Collection<'a>>>,
    /// The solver may run several times, and gets the same answers each time.
    answers: Memo<Releases>,
}

type Memo<T> = Mutex<HashMap<String, Arc<OnceLock<Result<T>>>>>;

fn memoized<T: Clone>(memo: &Memo<T>, key: String, make: impl FnOnce() -> Result<T>) -> Result<T> {
    let slot = locked(memo).entry(key).or_default().clone();
    slot.get_or_init(make).clone()
}

impl<'a> Sources<'a> {
    /// The order is `--from`, the user's registries, the bundled packages, the official collection.
    pub fn new(
        fetcher: Fetcher<'a>,
        grass: Option<&Installation>,
        options: &SourceOptions,
    ) -> Result<Self> {
        let registry = |registry| {
            let (fetcher, grass_build) = (fetcher.clone(), grass.map(Installation::build_id));
            Arc::new(RegistryCatalog { fetcher, registry, grass_build, index: OnceLock::new() })
        };
        let addons = |label: &str, address: &str, branch| {
            let (fetcher, address, selection) =
                (fetcher.clone(), address.to_owned(), options.selection);
            let addons =
                Addons { fetcher, address, branch, selection, collection: OnceLock::new() };
            Source { label: spec::redacted(label), catalog: Arc::new(addons) }
        };
        let registries: Vec<_> = settings::read()?.into_iter().map(registry).collect();
        let mut all: Vec<Source<'a>> = Vec::new();
        for catalog in &registries {
            all.push(Source { label: catalog.registry.name.clone(), catalog: catalog.clone() });
        }
        all.push(Source {
            label: "bundled".to_owned(),
            catalog: Arc::new(Bundled(fetcher.cache.clone())),
        });
        let from = options.from.as_deref();
        let official =
            env::var("GRASS_GEM_OFFICIAL").unwrap_or_else(|_| OFFICIAL_ADDRESS.to_owned());
        if !official.is_empty() {
            let branch = match &options.reference {
                Some(branch) if from == Some(OFFICIAL) => Branch::Chosen(Some(branch.clone())),
                _ => Branch::ForGrass(grass.map_or(8, |grass| grass.version.major)),
            };
            all.push(addons(OFFICIAL, &official, branch));
        }
        if let Some(from) = from {
            match all.iter().position(|source| source.label.eq_ignore_ascii_case(from)) {
                Some(at) => all[..=at].rotate_right(1),
                None if from == OFFICIAL => bail!(CatalogError::OfficialTurnedOff),
                None if Path::new(from).join(INDEX).is_file() => {
                    bail!(CatalogError::RegistryNotAdded(from.to_owned()))
                }
                None if !Path::new(from).exists()
                    && let Some(near) =
                        suggest::did_you_mean(from, all.iter().map(|one| &*one.label)) =>
                {
                    bail!(CatalogError::UnknownSourceName(from.to_owned(), near))
                }
                None => {
                    all.insert(0, addons(from, from, Branch::Chosen(options.reference.clone())))
                }
            }
        }
        let (options, repositories, answers) = (options.clone(), Memo::default(), Memo::default());
        Ok(Self { fetcher, options, all, registries, repositories, answers })
    }

    /// The sources in which a name that the user typed is looked up.
    pub fn for_typed_names(&self) -> &[Source<'a>] {
        if self.options.from.is_some() { &self.all[..1] } else { &self.all }
    }

    pub(super) fn has_registries(&self) -> bool {
        !self.registries.is_empty()
    }

    pub(super) fn repository(
        &self,
        url: &str,
        reference: Option<&str>,
    ) -> Result<Arc<Collection<'a>>> {
        let open = || Collection::open(&self.fetcher, url, reference, self.options.selection);
        memoized(&self.repositories, format!("{url} {reference:?}"), || open().map(Arc::new))
    }

    /// The user's registry that has this address, or else this name.
    fn registry(&self, name: &str, url: &str) -> Option<&RegistryCatalog<'a>> {
        let mut all = self.registries.iter().map(Arc::as_ref);
        all.clone()
            .find(|one| one.registry.place == url)
            .or_else(|| all.find(|one| one.registry.name == name))
    }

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
        match (found, origin) {
            // gem's first release hashed a folder with all of its files.
            (Err(error), Origin::Folder { path, .. }) => {
                let whole = FetchedPackage::in_working_folder(path.as_ref(), Selection::Everything);
                whole.and_then(|whole| whole.verify(name, checksum)).map_err(|_| error)
            }
            (found, _) => found,
        }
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
                FetchedPackage::in_file(&archive, "package.tar.gz", scratch, origin.clone())
            }
            Origin::Git { url, commit, path, .. } => {
                let mut fetched =
                    self.repository(url, Some(commit))?.package(&self.fetcher, path, name)?;
                fetched.origin = origin.clone();
                Ok(fetched)
            }
            Origin::Folder { path, include_ignored } => FetchedPackage::in_working_folder(
                path.as_ref(),
                Selection::for_install(*include_ignored),
            ),
            Origin::Archive { path } => self.fetcher.local(path.as_ref(), Selection::Usual),
            Origin::Url { url } => {
                self.fetcher.download(url).with_context(|| format!("cannot get {url}"))
            }
            Origin::Bundled => Ok(Bundled(self.fetcher.cache.clone())
                .package(name)?
                .ok_or(CatalogError::NotBundled)?),
            Origin::Pip { .. } | Origin::GExtension | Origin::OldGem { .. } => {
                bail!(CatalogError::UnknownSource(origin.to_string()))
            }
        }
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
    fn now_at_origin(&self, record: &Record) -> Result<(Releases, String)> {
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
                let path = if all.has(path) {
                    Some(path)
                } else {
                    all.find(name).map(|addon| &addon.path)
                };
                let found = path.map(|path| all.package(&self.fetcher, path, name)).transpose()?;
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

/// An error ends the search, since a later source's package of that name may be another one.
pub fn find_first(sources: &[Source], name: &str, effort: Effort) -> Result<Releases> {
    let mut answers = sources.iter().map(|source| source.catalog.find(name, effort));
    answers.find(|answer| !answer.as_ref().is_ok_and(Vec::is_empty)).unwrap_or(Ok(Vec::new()))
}

impl Catalog for Sources<'_> {
    fn find(&self, name: &str, effort: Effort) -> Result<Releases> {
        let key = format!("{effort:?} {}", name.to_ascii_lowercase());
        let found = memoized(&self.answers, key.clone(), || find_first(&self.all, name, effort));
        if effort == Effort::Cheap && found.as_ref().is_ok_and(Vec::is_empty) {
            // It may be found later, when more sources have been opened.
            locked(&self.answers).remove(&key);
        }
        found
    }

    fn find_again(&self, record: &Record) -> Result<Releases> {
        memoized(&self.answers, format!("installed {}", record.meta.name), || {
            let (mut releases, source) = self.now_at_origin(record)?;
            let (name, other) = (&record.meta.name, releases.first().map(|one| one.name.clone()));
            releases.retain(|release| release.name == *name);
            match other {
                _ if !releases.is_empty() => Ok(releases),
                Some(other) => bail!(CatalogError::Replaced { old: name.clone(), new: other }),
                None => bail!(CatalogError::Gone(source)),
            }
        })
    }

    /// The contents of the first source.
    fn contents(&self, refresh: bool) -> Result<Contents> {
        self.all[0].catalog.contents(refresh)
    }
}
