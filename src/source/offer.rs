//! A version of a package that could be installed, and how its files are then got.

use semver::Version;

use super::places::PlaceKind;
use super::{Obtained, Reach, Selection, Sources, from_file};
use crate::archive;
use crate::cache::Cache;
use crate::error::{Error, Result};
use crate::package::{Dependency, Facts, Origin, Package, PackageName};
use crate::registry::index::{Listing, Release};
use crate::registry::settings::Registry;

#[derive(Clone)]
pub enum Offer {
    AtHand(Box<Obtained>),
    Published { registry: Registry, name: PackageName, release: Box<Release> },
}

impl From<Obtained> for Offer {
    fn from(obtained: Obtained) -> Self {
        Self::AtHand(Box::new(obtained))
    }
}

impl Offer {
    /// Newest first, with pre-releases after all others.
    pub(super) fn all_of(
        registry: &Registry,
        Listing { name, mut releases }: Listing,
    ) -> Vec<Self> {
        releases.sort_by(|a, b| {
            (b.version.pre.is_empty(), &b.version).cmp(&(a.version.pre.is_empty(), &a.version))
        });
        let offer = |release| Self::Published {
            registry: registry.clone(),
            name: name.clone(),
            release: Box::new(release),
        };
        releases.into_iter().map(offer).collect()
    }

    pub fn name(&self) -> &PackageName {
        match self {
            Self::AtHand(obtained) => &obtained.package.facts.name,
            Self::Published { name, .. } => name,
        }
    }

    pub fn version(&self) -> &Version {
        match self {
            Self::AtHand(obtained) => &obtained.package.facts.version,
            Self::Published { release, .. } => &release.version,
        }
    }

    pub fn depends(&self) -> &[Dependency] {
        match self {
            Self::AtHand(obtained) => &obtained.package.facts.depends,
            Self::Published { release, .. } => &release.depends,
        }
    }

    /// The package as far as its registry's index describes it, for a plan that is only shown.
    pub fn outline(&self) -> Option<Obtained> {
        let Self::Published { registry, name, release } = self else { return None };
        let facts = Facts {
            depends: release.depends.clone(),
            ..Facts::named(name.clone(), release.version.clone())
        };
        let (file, sha256) = Default::default();
        let origin = Origin::Registry {
            registry: registry.name.clone(),
            url: registry.place.clone(),
            file,
            sha256,
        };
        Some(Obtained {
            package: Package::without_files(facts, release.tools.clone()),
            origin,
            left_out: Vec::new(),
            scratch: None,
        })
    }

    pub fn is_withdrawn(&self) -> bool {
        matches!(self, Self::Published { release, .. } if release.withdrawn)
    }

    /// Whether it is what a package that came from `origin` would be had from again.
    pub fn is_from(&self, origin: &Origin) -> bool {
        match (self, origin) {
            (Self::Published { registry, .. }, Origin::Registry { url, .. }) => {
                crate::redact::address(&registry.place) == *url
            }
            (Self::AtHand(obtained), _) => obtained.origin.timeless() == origin.timeless(),
            _ => false,
        }
    }
}

impl Sources<'_> {
    pub fn take(&self, offer: &Offer) -> Result<Obtained> {
        let (registry, name, release) = match offer {
            Offer::AtHand(obtained) => return Ok((**obtained).clone()),
            Offer::Published { registry, name, release } => (registry, name, release),
        };
        let chosen = release.archive_for(self.grass_build.as_deref());
        let (archive, why_source) =
            chosen.ok_or_else(|| Error::new("its registry lists no archive"))?;
        if let Some(why) =
            why_source.filter(|_| archive.platforms.is_empty() || archive.grass.is_none())
        {
            self.reporter
                .note(&format!("{name} {} has {why}: building from source", release.version));
        }
        let (file, sha256) = (archive.file.clone(), archive.sha256.clone());
        let origin = Origin::Registry {
            registry: registry.name.clone(),
            url: registry.place.clone(),
            file,
            sha256,
        };
        let obtained = self.published(origin, archive.size)?;
        let facts = &obtained.package.facts;
        match facts.name == *name && facts.version == release.version {
            true => Ok(obtained),
            false => {
                Err(Error::new(format!("the archive of {name} {} holds {facts}", release.version)))
            }
        }
    }

    /// The user's registry that a package came from: by its place, or else by its name.
    fn registry_of(&self, origin: &Origin) -> Option<&Registry> {
        let Origin::Registry { registry: name, url, .. } = origin else { return None };
        let mut all = self.registries.iter();
        all.clone()
            .find(|registry| registry.place == *url)
            .or_else(|| all.find(|registry| registry.name == *name))
    }

    /// The hash vouches for the archive, so no index is needed. A token goes only to a place that
    /// the user added, and never to one that a lock file names.
    fn published(&self, origin: Origin, size: u64) -> Result<Obtained> {
        let Origin::Registry { url, file, sha256, .. } = &origin else {
            return self.again(&origin, "");
        };
        if file.split('/').any(|part| !crate::package::name::is_file_name(part)) {
            return Err(Error::new(format!("{file:?} is not a path within a registry")));
        }
        let known = self.registry_of(&origin);
        let url = format!("{}/{file}", known.map_or(url, |registry| &registry.place));
        let archive =
            self.verified(&url, known.map(Registry::token_variable).as_deref(), sha256, size)?;
        from_file(&archive, "package.tar.gz", self.cache.scratch()?, origin)
    }

    /// The package with this checksum, if [`keep`] put it into the cache.
    pub fn kept(&self, checksum: &str) -> Option<Obtained> {
        self.local(&kept_path(self.cache, checksum))
            .ok()
            .filter(|found| found.package.facts.checksum == checksum)
    }

    /// Exactly what was had from `origin` before, as far as that place can tell.
    pub fn again(&self, origin: &Origin, name: &str) -> Result<Obtained> {
        match origin {
            Origin::Registry { .. } => self.published(origin.clone(), u64::MAX),
            Origin::Git { url, commit, path, .. } => {
                let mut obtained = self.shared(url, Some(commit))?.obtain(self, path, name)?;
                obtained.origin = origin.clone();
                Ok(obtained)
            }
            Origin::Folder { path, include_ignored } => {
                Obtained::in_working_folder(path.as_ref(), Selection::of(*include_ignored, false))
            }
            Origin::Archive { path } => self.local(path.as_ref()),
            Origin::Url { url } => self.obtain(url),
            Origin::Bundled => match super::embedded::find(name) {
                Some(name) => self.bundled(name),
                None => Err(Error::new("this gem does not bundle it")),
            },
            Origin::Pip { .. } | Origin::GExtension | Origin::OldGem { .. } => {
                Err(Error::new(format!("it came from {origin}, where gem cannot get it again")))
            }
        }
    }

    /// What the place that a package came from has of it now.
    pub fn successors(&self, origin: &Origin, name: &str) -> Result<Vec<Offer>> {
        let mut offers = match origin {
            Origin::Registry { registry: old_name, url, .. } => {
                let is_it = |place: &&super::Place<'_>| matches!(&place.kind, PlaceKind::Registry { registry, .. } if self.registry_of(origin).is_some_and(|r| r.name == registry.name));
                let place = self.places(Reach::Needed).iter().find(is_it).ok_or_else(|| {
                    Error::new(format!("it came from {url}, which is not among your registries"))
                        .hint(format!("`gem registry add {old_name} {url} --key FILE` adds it"))
                })?;
                self.offers_in(place, name, Reach::Needed)?
            }
            Origin::Git { url, reference, path, .. } => {
                vec![self.shared(url, reference.as_deref())?.obtain(self, path, name)?.into()]
            }
            _ => vec![self.again(origin, name)?.into()],
        };
        offers.retain(|offer| offer.name().is(name) && !offer.is_withdrawn());
        Ok(offers)
    }
}

fn kept_path(cache: &Cache, checksum: &str) -> std::path::PathBuf {
    cache.path(format!("sources/{checksum}.tar.zst"))
}

/// Copies a package into the cache if it is a local one, so that it can be repaired once that is
/// gone. All others are there already.
pub fn keep(cache: &Cache, Obtained { package, origin, .. }: &Obtained) {
    let path = kept_path(cache, &package.facts.checksum);
    if matches!(origin, Origin::Folder { .. } | Origin::Archive { .. }) && !path.exists() {
        let entries = package.files.entries(package.facts.name.as_str());
        let _ = cache.put(&path, |file| archive::write(&entries, archive::Compressor::Zstd, file));
    }
}
