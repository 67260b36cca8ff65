//! All of the user's sources, in order. A name belongs to the first one that has it.

use std::collections::HashMap;
use std::env;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use super::addons::{Addons, Branch};
use super::address::Opener;
use super::bundled::Bundled;
use super::collection::Collection;
use super::error::CatalogError;
use super::lookup::{Catalog, Contents, Effort};
use super::registry::RegistryCatalog;
use super::release::Releases;
use crate::error::{Result, bail};
use crate::fetch::{Fetcher, Selection, spec};
use crate::grass::Installation;
use crate::package::Record;
use crate::registry::index::INDEX;
use crate::registry::settings;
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
        let opener = Opener::new(&self.fetcher, reference, self.options.selection);
        let open = || Collection::of(opener.repository(url)?.0);
        memoized(&self.repositories, format!("{url} {reference:?}"), || open().map(Arc::new))
    }

    /// The user's registry that has this address, or else this name.
    pub(super) fn registry(&self, name: &str, url: &str) -> Option<&RegistryCatalog<'a>> {
        let mut all = self.registries.iter().map(Arc::as_ref);
        all.clone()
            .find(|one| one.registry.place == url)
            .or_else(|| all.find(|one| one.registry.name == name))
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
