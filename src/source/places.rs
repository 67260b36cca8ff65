//! Looks a name up. It belongs to the first place that has it.

use std::fs;
use std::path::Path;
use std::sync::OnceLock;

use super::collection::{Collection, Tree};
use super::git::{NO_SUCH_REFERENCE, Snapshot};
use super::{Obtained, Origin, Sources, Spec, embedded, spec};
use crate::error::{Doing, Error, Result};
use crate::package::version;
use crate::suggest;

const OFFICIAL: &str = "https://github.com/OSGeo/grass-addons.git";

pub struct Place<'a> {
    /// What the user calls it.
    pub label: String,
    pub kind: PlaceKind<'a>,
}

pub enum PlaceKind<'a> {
    Bundled,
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
    pub fn all(from: Option<&str>) -> Result<Vec<Self>> {
        let official = std::env::var("GRASS_GEM_OFFICIAL").unwrap_or_else(|_| OFFICIAL.to_owned());
        let addons = |label: &str, address: &str| Self {
            label: spec::shown(label),
            kind: PlaceKind::Addons { address: address.to_owned(), opened: OnceLock::new() },
        };
        let mut places = vec![Self { label: "bundled".to_owned(), kind: PlaceKind::Bundled }];
        match from {
            Some("bundled") => {}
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
        let name = address.trim_end_matches('/').rsplit(['/', ':']).next().unwrap_or("");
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

    /// The package of this name, or with a tool of this name.
    pub fn named(&self, name: &str, reach: Reach) -> Result<Option<Obtained>> {
        for place in self.places(reach) {
            let found = match &place.kind {
                PlaceKind::Bundled => embedded::find(name).map(|name| self.bundled(name)),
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
            if found.is_some() {
                return found.transpose();
            }
        }
        Ok(None)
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
                && let Ok(Some(collection)) = self.collection(place)
            {
                let _ = collection.fetch(waiting.iter().copied());
            }
        }
    }

    /// The package that the user named.
    pub(super) fn typed(&self, name: &str, wanted: Option<&str>) -> Result<Obtained> {
        let wanted = wanted.map(version::parse).transpose().map_err(Error::new)?;
        let found = self.named(name, Reach::Typed).map_err(|error| {
            let near = suggest::nearest(name, embedded::names().into_iter().map(|(name, _)| name));
            near.into_iter().fold(error, |error, near| error.hint(format!("did you mean {near}?")))
        })?;
        let found = found.ok_or_else(|| self.unknown(name))?;
        let facts = &found.package.facts;
        match wanted {
            Some(wanted) if wanted != facts.version => {
                Err(Error::new(format!("there is no version {wanted}, only {facts}")))
            }
            _ => Ok(found),
        }
    }

    fn unknown(&self, name: &str) -> Error {
        let mut known: Vec<&str> = Vec::new();
        for place in self.places(Reach::Typed) {
            match self.collection(place) {
                Ok(Some(collection)) => {
                    known.extend(collection.addons.iter().map(|a| a.name.as_str()))
                }
                _ => known.extend(embedded::names().into_iter().map(|(name, _)| name)),
            }
        }
        let error = Error::new(match &self.choice.from {
            Some(_) => format!("{} has no package or tool of that name", self.places[0].label),
            None => "there is no package, tool, file or folder of that name".to_owned(),
        });
        suggest::hinted(error, name, known, "`gem search WORD` finds packages")
    }
}

/// A work tree counts as a folder, with its uncommitted changes. A bare repository does not.
pub fn is_plain_folder(address: &str) -> bool {
    let folder = Path::new(address);
    folder.is_dir() && !(folder.join("HEAD").is_file() && folder.join("objects").is_dir())
}
