//! Gets a package's files: from a folder, an archive, a URL or git, or by its name.

pub mod catalogue;
mod collection;
mod downloads;
pub mod earlier_bundles;
pub mod embedded;
mod git;
mod gitignore;
mod http;
mod obtained;
mod offer;
pub mod pip;
mod places;
pub mod prebuilt;
mod spec;
mod trust;
mod working_folder;

use std::collections::HashMap;
use std::fs;
use std::path::Path;
use std::sync::{Arc, Mutex};

pub use obtained::Obtained;
pub use offer::{Offer, keep};
pub use places::Reach;
use places::{Place, is_plain_folder};
pub use spec::{Spec, shown};
use tempfile::TempDir;
pub use working_folder::{LeftOut, Reason, Selection};

use crate::cache::Cache;
use crate::error::{Doing, Error, Result};
use crate::host::Host;
use crate::package::{Origin, name};
use crate::registry::settings::{self, Registry};
use crate::report::Reporter;
use crate::{archive, parallel};

/// The user's say in where packages come from.
#[derive(Debug, Clone, Default, clap::Args)]
pub struct Choice {
    /// Look names up only here: `bundled`, `official`, a registry, a git URL or a folder
    #[arg(long, value_name = "PLACE")]
    pub from: Option<String>,
    /// The branch, tag or commit of a git source [default: its default branch]
    #[arg(long = "ref", value_name = "REF")]
    pub reference: Option<String>,
    /// From a folder, take what git ignores and build trees too
    #[arg(long)]
    pub include_ignored: bool,
    /// The package is being packed for others.
    #[arg(skip)]
    pub is_shared: bool,
}

pub struct Sources<'a> {
    cache: &'a Cache,
    reporter: &'a dyn Reporter,
    offline: bool,
    grass_major: u64,
    choice: Choice,
    places: Vec<Place<'a>>,
    grass_build: Option<String>,
    registries: Vec<Registry>,
    http: http::Http,
    /// By address and reference, so that each is fetched once.
    repositories: Mutex<HashMap<String, Result<Arc<collection::Collection<'a>>>>>,
}

fn last_part(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

impl<'a> Sources<'a> {
    pub fn new(
        cache: &'a Cache,
        reporter: &'a dyn Reporter,
        host: Option<&Host>,
        choice: &Choice,
    ) -> Result<Self> {
        let registries = settings::read()?;
        Ok(Self {
            cache,
            reporter,
            offline: true,
            grass_major: host.map_or(8, |host| host.version.major),
            grass_build: host.map(Host::build_id),
            choice: choice.clone(),
            places: Place::all(choice.from.as_deref(), &registries)?,
            registries,
            http: http::Http::default(),
            repositories: Mutex::default(),
        })
    }

    pub fn going_online(self, online: bool) -> Self {
        Self { offline: !online, ..self }
    }

    /// For each spec, the versions that it may mean, best first. There is at least one.
    pub fn offers_for(&self, specs: &[String]) -> Vec<Result<Vec<Offer>>> {
        let names = specs.iter().filter_map(|spec| match self.parse(spec) {
            Spec::Name { name, .. } => Some(name),
            _ => None,
        });
        self.prefetch(&names.collect::<Vec<_>>());
        parallel::map(specs, parallel::cores().max(4), |spec| match self.parse(spec) {
            Spec::Name { name, version } => self.typed(name, version),
            Spec::Path(path) if self.hides_a_name(spec, path) => self.typed(spec, None),
            Spec::Path(path)
                if path.is_dir() && name::is_legal(spec) && !self.registries.is_empty() =>
            {
                self.reporter.note(&format!(
                    "Taking the folder ./{spec}; --from REGISTRY takes the published package"
                ));
                Ok(vec![self.obtain(spec)?.into()])
            }
            _ => Ok(vec![self.obtain(spec)?.into()]),
        })
    }

    /// A folder that only shares its name with a package must not hide the package.
    fn hides_a_name(&self, spec: &str, path: &Path) -> bool {
        name::is_legal(spec)
            && holds_no_facts(path)
            && self.local(path).is_err()
            && self.offers(spec, Reach::Typed).is_ok_and(|offers| !offers.is_empty())
    }

    /// With `--from`, a bare word is a name whatever the current folder holds.
    fn parse<'s>(&self, spec: &'s str) -> Spec<'s> {
        match Spec::parse(spec) {
            Spec::Path(path)
                if self.choice.from.is_some() && path.is_dir() && !spec.contains('/') =>
            {
                Spec::Name { name: spec, version: None }
            }
            other => other,
        }
    }

    pub fn obtain(&self, spec: &str) -> Result<Obtained> {
        let reference = self.choice.reference.as_deref();
        match self.parse(spec) {
            Spec::Git(url) => self.repository(url, reference),
            Spec::Url(url) if reference.is_some() => self.repository(url, reference),
            Spec::Url(url) => self.url(url),
            Spec::Path(path)
                if path.is_dir() && (reference.is_some() || !is_plain_folder(spec)) =>
            {
                self.repository(spec, reference)
            }
            Spec::Path(path) if self.hides_a_name(spec, path) => {
                self.take(&self.typed(spec, None)?[0])
            }
            Spec::Path(path) => self.local(path),
            Spec::Name { name, version } => self.take(&self.typed(name, version)?[0]),
        }
    }

    /// The one addon in a repository.
    fn repository(&self, url: &str, reference: Option<&str>) -> Result<Obtained> {
        let collection = self.open(url, reference)?;
        let url = &shown(url);
        let name = last_part(Path::new(url.trim_end_matches('/').trim_end_matches(".git")));
        match collection.addons.as_slice() {
            [only] if only.files != [only.path.clone()] => {
                collection.obtain(self, &only.path, &only.name)
            }
            all if all
                .iter()
                .all(|addon| !addon.path.contains('/') && addon.files == [addon.path.clone()]) =>
            {
                collection.obtain(self, "", &name)
            }
            [only] => collection.obtain(self, &only.path, &only.name),
            all => Err(Error::new(format!("it holds {} addons", all.len()))
                .hint(format!("name one: gem install {} --from {url}", all[0].name))),
        }
    }

    pub fn local(&self, path: &Path) -> Result<Obtained> {
        let full = fs::canonicalize(path).doing("read", path)?;
        let text = full.to_string_lossy().into_owned();
        let _busy = self.reporter.busy(&format!("Reading {}", last_part(&full)));
        if full.is_dir() {
            return Obtained::in_working_folder(
                &full,
                Selection::of(self.choice.include_ignored, self.choice.is_shared),
            );
        } else if !full.is_file() {
            return Err(Error::new("it is neither a regular file nor a folder"));
        }
        from_file(&full, &last_part(path), self.cache.scratch()?, Origin::Archive { path: text })
    }

    fn url(&self, url: &str) -> Result<Obtained> {
        let scheme = url.split("://").next().unwrap_or("").to_ascii_lowercase();
        if scheme == "file" {
            let path = reqwest::Url::parse(url).ok().and_then(|url| url.to_file_path().ok());
            let path = path.ok_or_else(|| Error::new("it is not a valid file URL"))?;
            let is_git = path.join(".git").exists()
                || path.is_dir() && !is_plain_folder(&path.to_string_lossy());
            return if is_git { self.repository(url, None) } else { self.local(&path) };
        } else if scheme != "http" && scheme != "https" {
            return Err(Error::new(format!(
                "gem downloads over http and https, not {}",
                shown(url).split("://").next().unwrap_or("")
            )));
        }
        spec::check_credentials(url)?;
        let public = shown(url);
        let name = last_part(Path::new(&public));
        let downloaded = self.download(url, if name.is_empty() { "file" } else { &name });
        if spec::stem(&name) != name
            || crate::package::script::tool_name(&name) != name
            || crate::package::described::is_model(&name)
        {
            return downloaded;
        }
        // Hosts show a web page at a repository's address.
        downloaded.or_else(|error| match git::Snapshot::open(self, url, None) {
            Ok(_) => self.repository(url, None),
            Err(git) => Err(error.because(format!("as a git repository: {git}"))),
        })
    }
}

fn holds_no_facts(path: &Path) -> bool {
    path.is_dir()
        && ["id", "name", "Cargo.toml", "Makefile"].iter().all(|file| !path.join(file).exists())
}

fn from_file(file: &Path, file_name: &str, scratch: TempDir, origin: Origin) -> Result<Obtained> {
    if spec::stem(file_name) == file_name && obtained::is_script(file) {
        return Obtained::read(file, file_name, origin, Some(scratch));
    }
    let folder = scratch.path().join("unpacked");
    archive::unpack(file, &folder)?;
    let root = archive::top_folder(&folder)?;
    let name = if root == folder { spec::stem(file_name).to_owned() } else { last_part(&root) };
    Obtained::read(&root, &name, origin, Some(scratch))
}
