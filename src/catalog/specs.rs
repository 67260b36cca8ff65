//! Finds the package that the user means by a word on the command line.

use std::path::Path;

use itertools::Itertools;

use super::address::Opener;
use super::collection::Collection;
use super::error::CatalogError;
use super::lookup::Effort;
use super::release::{Release, Releases};
use super::sources::{self, Sources};
use crate::error::{Error, Result, bail};
use crate::fetch::{FetchedPackage, Spec, embedded, spec};
use crate::package::{name, version};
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
        match self.parse(spec) {
            Spec::Name { name, version } => self.find_name(name, version),
            Spec::Path(_) if self.options.reference.is_none() && self.hides_a_name(spec) => {
                self.find_name(spec, None)
            }
            _ => Ok(vec![Release::of(self.at_address(spec)?)]),
        }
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
            && self.at_address(spec).is_err()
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

    /// The one addon that a path or an address leads to.
    fn at_address(&self, address: &str) -> Result<FetchedPackage> {
        let reference = self.options.reference.as_deref();
        let (tree, path) =
            Opener::new(&self.fetcher, reference, self.options.selection).open(address)?;
        let collection = Collection::of(tree)?;
        collection.package_at(&self.fetcher, &path)?.map_err(|addons| {
            let public = spec::redacted(address);
            let words = [&*public]
                .into_iter()
                .chain(reference.into_iter().flat_map(|name| ["--ref", name]));
            let names = addons.iter().map(|addon| addon.name.clone()).sorted().dedup().collect();
            CatalogError::SeveralAddons {
                count: addons.len(),
                names,
                from: shlex::try_join(words).unwrap_or_default(),
            }
            .into()
        })
    }
}
