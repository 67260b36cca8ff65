//! The packages that are built into gem.

use super::lookup::{Catalog, Contents, Effort};
use super::release::{Release, Releases};
use crate::error::Result;
use crate::fetch::{FetchedPackage, embedded};
use crate::package::{CatalogEntry, Origin, text};
use crate::sys::Cache;

pub struct Bundled(pub Cache);

impl Bundled {
    /// The package that has this name, or a tool of this name.
    pub fn package(&self, name: &str) -> Result<Option<FetchedPackage>> {
        let Some(name) = embedded::find(name) else { return Ok(None) };
        let scratch = self.0.scratch()?;
        let root = scratch.path().to_owned();
        embedded::extract(name, &root)?;
        FetchedPackage::read(&root, name, Origin::Bundled, Some(scratch.into())).map(Some)
    }
}

impl Catalog for Bundled {
    fn find(&self, name: &str, _: Effort) -> Result<Releases> {
        Ok(self.package(name)?.into_iter().map(Release::of).collect())
    }

    fn names(&self) -> Vec<String> {
        embedded::names().into_iter().map(|(name, _)| name.to_owned()).collect()
    }

    fn prefetch<'n>(&self, names: Vec<&'n str>) -> Vec<&'n str> {
        names.into_iter().filter(|name| embedded::find(name).is_none()).collect()
    }

    fn contents(&self, _: bool) -> Result<Contents> {
        let names = embedded::names();
        let entry = |package: &str| {
            let text = |wanted: &str| {
                let file = embedded::under(&format!("registry/{package}"))
                    .find(|(name, _)| *name == wanted);
                file.map(|(_, bytes)| text::prose(&String::from_utf8_lossy(bytes)))
                    .unwrap_or_default()
            };
            let tools = names.iter().filter(|(name, owner)| *owner == package && *name != package);
            CatalogEntry {
                name: package.to_owned(),
                version: text::first_line(&text("version")),
                description: text::one_line(&text("description")),
                commands: tools.map(|(tool, _)| (*tool).to_owned()).collect(),
                details: text::without_html(&text("info")),
                keywords: Vec::new(),
            }
        };
        let packages = names.iter().filter(|(name, package)| name == package);
        Ok(Contents {
            entries: packages.map(|(name, _)| entry(name)).collect(),
            toolboxes: Vec::new(),
        })
    }
}
