//! Finds the package that the user means by a word on the command line.

use std::path::Path;

use itertools::Itertools;

use super::collection::{self, Addon};
use super::error::CatalogError;
use super::lookup::Effort;
use super::release::{Release, Releases};
use super::sources::{self, Sources};
use crate::error::{Error, Result, bail};
use crate::fetch::{FetchedPackage, Spec, embedded, spec};
use crate::package::{described, name, script, version};
use crate::report::suggest;
use crate::sys::parallel;

impl Sources<'_> {
    /// For each spec, the releases that it may mean. There is at least one.
    pub fn find_specs(&self, specs: &[String]) -> Vec<Result<Releases>> {
        let name = |spec| match self.parse(spec) {
            Spec::Name { name, .. } => Some(name),
            _ => None,
        };
        let mut names: Vec<&str> = specs.iter().map(String::as_str).filter_map(name).collect();
        for source in self.for_typed_names() {
            if names.len() > 1 {
                names = source.catalog.prefetch(names);
            }
        }
        parallel::map(specs, parallel::cores().max(4), |spec| {
            let found = self.find_spec(spec)?;
            let is_folder = matches!(self.parse(spec), Spec::Path(path) if path.is_dir());
            if is_folder
                && name::is_legal(spec)
                && self.has_registries()
                && !self.hides_a_name(spec)
            {
                let note = format!(
                    "Taking the folder ./{spec}; --from REGISTRY takes the published package"
                );
                self.fetcher.reporter.note(&note);
            }
            Ok(found)
        })
    }

    /// The files of the best release that `spec` means.
    pub fn fetch_spec(&self, spec: &str) -> Result<FetchedPackage> {
        self.fetch(&self.find_spec(spec)?[0]).cloned()
    }

    fn find_spec(&self, spec: &str) -> Result<Releases> {
        let reference = self.options.reference.as_deref();
        let fetched = match self.parse(spec) {
            Spec::Name { name, version } => return self.find_name(name, version),
            Spec::Git(url) => self.only_addon(url, reference),
            Spec::Url(url) if reference.is_some() => self.only_addon(url, reference),
            Spec::Url(url) => self.at_url(url),
            Spec::Path(path)
                if path.is_dir() && (reference.is_some() || !collection::is_plain_folder(spec)) =>
            {
                self.only_addon(spec, reference)
            }
            Spec::Path(_) if self.hides_a_name(spec) => return self.find_name(spec, None),
            Spec::Path(path) => self.fetcher.local(path, self.options.selection),
        };
        Ok(vec![Release::of(fetched?)])
    }

    /// With `--from`, a bare word is a name whatever the current folder holds.
    fn parse<'s>(&self, spec: &'s str) -> Spec<'s> {
        match Spec::parse(spec) {
            Spec::Path(path)
                if self.options.from.is_some() && path.is_dir() && !spec.contains('/') =>
            {
                Spec::Name { name: spec, version: None }
            }
            other => other,
        }
    }

    /// Whether `spec` is a folder that is no package, and only shares its name with one.
    fn hides_a_name(&self, spec: &str) -> bool {
        let folder = Path::new(spec);
        name::is_legal(spec)
            && folder.is_dir()
            && ["id", "name", "Cargo.toml", "Makefile", "CMakeLists.txt"]
                .iter()
                .all(|file| !folder.join(file).exists())
            && self.fetcher.local(folder, self.options.selection).is_err()
            && self.has_name(spec)
    }

    /// Whether a name that the user typed is a package's or a tool's.
    pub fn has_name(&self, name: &str) -> bool {
        sources::find_first(self.for_typed_names(), name, Effort::Full)
            .is_ok_and(|all| !all.is_empty())
    }

    fn find_name(&self, name: &str, version: Option<&str>) -> Result<Releases> {
        if self.options.reference.is_some() && self.options.from.is_none() {
            bail!(CatalogError::RefWithoutGit);
        }
        let wanted = version.map(version::parse).transpose()?;
        let mut all =
            sources::find_first(self.for_typed_names(), name, Effort::Full).map_err(|error| {
                let bundled = embedded::names().into_iter().map(|(name, _)| name);
                suggest::did_you_mean(name, bundled).into_iter().fold(error, Error::with_advice)
            })?;
        all.retain(|release| release.provides(name));
        let package = all.first().ok_or_else(|| self.unknown(name))?.name.clone();
        let open = all.iter().filter(|release| !release.is_withdrawn);
        let others = open.map(|release| release.version.to_string()).join(", ");
        all.retain(|release| wanted.as_ref().is_none_or(|wanted| *wanted == release.version));
        let (withdrawn, open): (Releases, Releases) =
            all.into_iter().partition(|one| one.is_withdrawn);
        match (withdrawn.first(), wanted) {
            (Some(first), _) if open.is_empty() => {
                bail!(CatalogError::Withdrawn(package, first.version.clone()))
            }
            (_, Some(wanted)) if open.is_empty() => {
                bail!(CatalogError::NoSuchVersion { wanted, package, others })
            }
            _ => Ok(open),
        }
    }

    fn unknown(&self, name: &str) -> CatalogError {
        let sources = self.for_typed_names();
        let known: Vec<String> = sources.iter().flat_map(|source| source.catalog.names()).collect();
        let advice = suggest::advice(
            name,
            known.iter().map(String::as_str),
            "`gem search WORD` finds packages",
        );
        match self.options.from {
            Some(_) => CatalogError::UnknownIn(sources[0].label.clone(), advice),
            None => CatalogError::Unknown(advice),
        }
    }

    /// The one addon in a git repository.
    fn only_addon(&self, url: &str, reference: Option<&str>) -> Result<FetchedPackage> {
        let (collection, url) = (self.repository(url, reference)?, spec::redacted(url));
        let is_loose_script =
            |addon: &Addon| !addon.path.contains('/') && addon.files == [addon.path.clone()];
        match collection.addons.as_slice() {
            all if all.iter().all(is_loose_script) => {
                let name =
                    spec::file_name(Path::new(url.trim_end_matches('/').trim_end_matches(".git")));
                collection.package(&self.fetcher, "", &name)
            }
            [only] => collection.package(&self.fetcher, &only.path, &only.name),
            all => bail!(CatalogError::SeveralAddons {
                count: all.len(),
                first: all[0].name.clone(),
                url
            }),
        }
    }

    fn at_url(&self, url: &str) -> Result<FetchedPackage> {
        let scheme = url.split("://").next().unwrap_or("").to_ascii_lowercase();
        if scheme == "file" {
            let path = reqwest::Url::parse(url).ok().and_then(|url| url.to_file_path().ok());
            let path = path.ok_or(CatalogError::InvalidFileUrl)?;
            let is_git = path.join(".git").exists()
                || path.is_dir() && !collection::is_plain_folder(&path.to_string_lossy());
            return if is_git {
                self.only_addon(url, None)
            } else {
                self.fetcher.local(&path, self.options.selection)
            };
        } else if scheme != "http" && scheme != "https" {
            let public = spec::redacted(url);
            bail!(CatalogError::UnknownScheme(public.split("://").next().unwrap_or("").to_owned()));
        }
        spec::check_credentials(url)?;
        let (name, downloaded) = (spec::download_name(url), self.fetcher.download(url));
        if spec::stem(&name) != name
            || script::tool_name(&name) != name
            || described::is_model(&name)
        {
            return downloaded;
        }
        // Git hosts show a web page at a repository's address.
        downloaded.or_else(|error| match self.repository(url, None) {
            Ok(_) => self.only_addon(url, None),
            Err(git) => Err(error.detail(format!("as a git repository: {git}"))),
        })
    }
}
