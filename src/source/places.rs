//! Looks a name up. It belongs to the first place that has it.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::sync::{Arc, OnceLock, PoisonError};

use super::collection::{Collection, Tree};
use super::git::{NO_SUCH_REFERENCE, Snapshot};
use super::{Obtained, Offer, Sources, Spec, embedded, spec};
use crate::error::{Doing, Error, Result};
use crate::package::{Origin, script, version};
use crate::registry::mirror::Mirror;
use crate::registry::settings::Registry;
use crate::suggest;

const OFFICIAL: &str = "https://github.com/OSGeo/grass-addons.git";

pub struct Place<'a> {
    /// What the user calls it.
    pub label: String,
    pub kind: PlaceKind<'a>,
}

pub enum PlaceKind<'a> {
    Bundled,
    Registry {
        registry: Registry,
        opened: OnceLock<Result<Mirror>>,
    },
    /// It is opened when a name first gets this far.
    Addons {
        address: String,
        opened: OnceLock<Result<Collection<'a>>>,
    },
}

/// How far a lookup goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// The user typed the name, so `--from` is the only place.
    Typed,
    Needed,
    /// The name is a guess that is worth no request.
    AtHand,
}

impl Place<'_> {
    /// The places in order. With `--from`, the official collection is not among them.
    pub fn all(from: Option<&str>, registries: &[Registry]) -> Result<Vec<Self>> {
        let official = std::env::var("GRASS_GEM_OFFICIAL").unwrap_or_else(|_| OFFICIAL.to_owned());
        let addons = |label: &str, address: &str| Self {
            label: spec::shown(label),
            kind: PlaceKind::Addons { address: address.to_owned(), opened: OnceLock::new() },
        };
        let registry = |registry: &Registry| Self {
            label: registry.name.clone(),
            kind: PlaceKind::Registry { registry: registry.clone(), opened: OnceLock::new() },
        };
        let mut places: Vec<Self> = registries.iter().map(registry).collect();
        places.push(Self { label: "bundled".to_owned(), kind: PlaceKind::Bundled });
        let is_named =
            |place: &Self| from.is_some_and(|from| place.label.eq_ignore_ascii_case(from));
        if let Some(at) = places.iter().position(is_named) {
            places[..=at].rotate_right(1);
            return Ok(places);
        }
        match from {
            Some(address) if Path::new(address).join(crate::registry::index::INDEX).is_file() => {
                return Err(Error::new(format!(
                    "{address} is a registry, which must be added before it is trusted"
                ))
                .hint(format!("`gem registry add NAME {address} --key FILE` adds it")));
            }
            None if official.is_empty() => {}
            None => places.push(addons("official", &official)),
            Some("official") if official.is_empty() => {
                return Err(Error::new(
                    "the official collection is turned off: GRASS_GEM_OFFICIAL is empty",
                ));
            }
            Some("official") => places.insert(0, addons("official", &official)),
            Some(address) => places.insert(0, addons(address, address)),
        }
        Ok(places)
    }
}

impl<'a> Sources<'a> {
    pub(super) fn places(&self, reach: Reach) -> &[Place<'a>] {
        if reach == Reach::Typed && self.choice.from.is_some() {
            &self.places[..1]
        } else {
            &self.places
        }
    }

    /// The collection of a place that is one.
    pub(super) fn collection<'s>(
        &'s self,
        place: &'s Place<'a>,
    ) -> Result<Option<&'s Collection<'a>>> {
        let PlaceKind::Addons { address, opened } = &place.kind else { return Ok(None) };
        let open = || match self.choice.reference.as_deref().filter(|_| self.choice.from.is_some())
        {
            None if place.label == "official" && !is_plain_folder(address) => {
                match self.open(address, Some(&format!("grass{}", self.grass_major))) {
                    Err(error) if error.message.contains(NO_SUCH_REFERENCE) => {
                        self.open(address, None)
                    }
                    other => other,
                }
            }
            reference => self.open(address, reference),
        };
        opened.get_or_init(open).as_ref().map(Some).map_err(Clone::clone)
    }

    /// Opens a folder of addons, or a git repository.
    pub(super) fn open(&self, address: &str, reference: Option<&str>) -> Result<Collection<'a>> {
        let public = spec::shown(address);
        let name = public.trim_end_matches('/').rsplit(['/', ':']).next().unwrap_or("");
        let tree = match Spec::parse(address) {
            Spec::Git(url) | Spec::Url(url) => Tree::Git(Snapshot::open(self, url, reference)?),
            Spec::Name { .. } | Spec::Path(_) => {
                let folder = fs::canonicalize(address).doing("read", address)?;
                if !folder.is_dir() {
                    return Err(Error::new(format!(
                        "{address} is not a folder or a git repository"
                    )));
                } else if reference.is_none() && is_plain_folder(address) {
                    Tree::Folder(folder)
                } else {
                    Tree::Git(Snapshot::open(
                        self,
                        &format!("file://{}", folder.display()),
                        reference,
                    )?)
                }
            }
        };
        Collection::open(tree, name.strip_suffix(".git").unwrap_or(name))
    }

    /// The same repository at the same reference is opened once.
    pub(super) fn shared(&self, url: &str, reference: Option<&str>) -> Result<Arc<Collection<'a>>> {
        let mut opened = self.repositories.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = opened.entry(format!("{url} {reference:?}"));
        entry.or_insert_with(|| self.open(url, reference).map(Arc::new)).clone()
    }

    /// Gets in one request for each repository what `successors` will need of it.
    pub fn prefetch_successors(&self, origins: &[&Origin]) {
        let mut wanted: BTreeMap<_, Vec<&str>> = BTreeMap::new();
        for origin in origins {
            if let Origin::Git { url, reference, path, .. } = origin {
                wanted
                    .entry((url, reference.as_deref()))
                    .or_default()
                    .push(script::tool_name(path));
            }
        }
        for ((url, reference), names) in wanted {
            let _ = self
                .shared(url, reference)
                .and_then(|collection| collection.fetch(names.into_iter()));
        }
    }

    pub(super) fn mirror_of<'s>(&'s self, place: &'s Place<'a>) -> Result<Option<&'s Mirror>> {
        let PlaceKind::Registry { registry, opened } = &place.kind else { return Ok(None) };
        opened.get_or_init(|| self.mirror(registry, false)).as_ref().map(Some).map_err(Clone::clone)
    }

    /// The versions of the package that has this name, or a tool of this name; best first.
    pub fn offers(&self, name: &str, reach: Reach) -> Result<Vec<Offer>> {
        let found = self.places(reach).iter().map(|place| self.offers_in(place, name, reach));
        found
            .into_iter()
            .find(|offers| !offers.as_ref().is_ok_and(Vec::is_empty))
            .unwrap_or(Ok(Vec::new()))
    }

    /// The same, but the last place may fail, since it cannot have been passed over for another.
    pub fn offers_or_none(&self, name: &str, reach: Reach) -> Result<Vec<Offer>> {
        for place in self.places(reach) {
            match self.offers_in(place, name, reach) {
                Err(_) if place.label == "official" && self.choice.from.is_none() => {}
                Ok(offers) if offers.is_empty() => {}
                found => return found,
            }
        }
        Ok(Vec::new())
    }

    pub(super) fn offers_in(
        &self,
        place: &Place<'a>,
        name: &str,
        reach: Reach,
    ) -> Result<Vec<Offer>> {
        let found = match &place.kind {
            PlaceKind::Bundled => embedded::find(name).map(|name| self.bundled(name)),
            PlaceKind::Registry { opened, .. }
                if reach == Reach::AtHand && opened.get().is_none() =>
            {
                None
            }
            PlaceKind::Registry { registry, .. } => {
                let listing =
                    self.mirror_of(place)?.map(|mirror| mirror.find(name)).transpose()?.flatten();
                return Ok(
                    listing.map_or_else(Vec::new, |listing| Offer::all_of(registry, listing))
                );
            }
            PlaceKind::Addons { address, opened }
                if reach == Reach::AtHand
                    && opened.get().is_none()
                    && !is_plain_folder(address) =>
            {
                None
            }
            PlaceKind::Addons { .. } => self.collection(place)?.and_then(|collection| {
                let addon = collection.find(name)?;
                Some(collection.obtain(self, &addon.path, &addon.name))
            }),
        };
        Ok(found.transpose()?.into_iter().map(Offer::from).collect())
    }

    pub(super) fn bundled(&self, name: &str) -> Result<Obtained> {
        let scratch = self.cache.scratch()?;
        let root = scratch.path().to_owned();
        embedded::extract(name, &root)?;
        Obtained::read(&root, name, Origin::Bundled, Some(scratch))
    }

    /// Gets the files of all the named addons at once. A failure shows when each is obtained.
    pub(super) fn prefetch(&self, names: &[&str]) {
        let mut waiting = names.to_vec();
        for place in self.places(Reach::Typed) {
            if matches!(place.kind, PlaceKind::Bundled) {
                waiting.retain(|name| embedded::find(name).is_none());
            } else if waiting.len() > 1
                && let Ok(Some(mirror)) = self.mirror_of(place)
            {
                waiting.retain(|name| !matches!(mirror.find(name), Ok(Some(_))));
            } else if waiting.len() > 1
                && let Ok(Some(collection)) = self.collection(place)
            {
                let _ = collection.fetch(waiting.iter().copied());
            }
        }
    }

    /// The versions that the user may mean. There is at least one.
    pub(super) fn typed(&self, name: &str, wanted: Option<&str>) -> Result<Vec<Offer>> {
        if self.choice.reference.is_some() && self.choice.from.is_none() {
            return Err(
                Error::new("--ref needs a git source").hint("add --from official, or --from URL")
            );
        }
        let wanted = wanted.map(version::parse).transpose().map_err(Error::new)?;
        let all = self.offers(name, Reach::Typed).map_err(|error| {
            let near = suggest::nearest(name, embedded::names().into_iter().map(|(name, _)| name));
            near.filter(|near| !near.eq_ignore_ascii_case(name))
                .into_iter()
                .fold(error, |error, near| error.hint(format!("did you mean {near}?")))
        })?;
        let package = all.first().ok_or_else(|| self.unknown(name))?.name().clone();
        let (withdrawn, open): (Vec<Offer>, Vec<Offer>) =
            all.into_iter().partition(Offer::is_withdrawn);
        let is_wanted =
            |offer: &Offer| wanted.as_ref().is_none_or(|wanted| wanted == offer.version());
        let others =
            open.iter().map(|offer| offer.version().to_string()).collect::<Vec<_>>().join(", ");
        match (withdrawn.iter().find(|offer| is_wanted(offer)), &wanted) {
            _ if open.iter().any(is_wanted) => Ok(open.into_iter().filter(is_wanted).collect()),
            (None, Some(wanted)) => {
                Err(Error::new(format!("there is no version {wanted}, only {package} {others}")))
            }
            (found, _) => Err(Error::new(format!(
                "{package} {} was withdrawn",
                found.map(|offer| offer.version().to_string()).unwrap_or_default()
            ))),
        }
    }

    fn unknown(&self, name: &str) -> Error {
        let mut known: Vec<String> = Vec::new();
        for place in self.places(Reach::Typed) {
            match (self.collection(place), self.mirror_of(place)) {
                (Ok(Some(collection)), _) => {
                    known.extend(collection.addons.iter().map(|a| a.name.clone()))
                }
                (_, Ok(Some(mirror))) => {
                    known.extend(mirror.entries().into_iter().flatten().map(|entry| entry.name))
                }
                _ => known.extend(embedded::names().into_iter().map(|(name, _)| name.to_owned())),
            }
        }
        let error = Error::new(match &self.choice.from {
            Some(_) => format!("{} has no package or tool of that name", self.places[0].label),
            None => "there is no package, tool, file or folder of that name".to_owned(),
        });
        suggest::hinted(
            error,
            name,
            known.iter().map(String::as_str),
            "`gem search WORD` finds packages",
        )
    }
}

/// A work tree counts as a folder, with its uncommitted changes. A bare repository does not.
pub fn is_plain_folder(address: &str) -> bool {
    let folder = Path::new(address);
    folder.is_dir() && !(folder.join("HEAD").is_file() && folder.join("objects").is_dir())
}
