//! One version of a package that could be installed.

use std::fmt::{self, Display};
use std::sync::{Arc, OnceLock};

use semver::Version;

use crate::fetch::FetchedPackage;
use crate::package::{Dependency, Kind, Metadata, Origin, Package, PackageName, name, script};
use crate::report::redact;

/// Several versions of one package, best first.
pub type Releases = Vec<Arc<Release>>;

pub struct Release {
    pub name: PackageName,
    pub version: Version,
    pub depends: Vec<Dependency>,
    /// The tools that it is expected to have.
    pub tools: Vec<String>,
    pub origin: Origin,
    pub is_withdrawn: bool,
    /// Set if only a registry's index has described the release so far.
    pub(super) download: Option<PendingDownload>,
    pub(super) files: OnceLock<FetchedPackage>,
}

pub struct PendingDownload {
    pub size: u64,
    /// Why the archive has no binaries for this machine, if other archives have some.
    pub why_source: Option<String>,
}

impl Release {
    /// The release whose files these are.
    pub fn of(fetched: FetchedPackage) -> Arc<Self> {
        Self::with_tools(fetched, [])
    }

    /// The same, for a source that knows of more tools than the package's files state.
    pub fn with_tools(
        fetched: FetchedPackage,
        more: impl IntoIterator<Item = String>,
    ) -> Arc<Self> {
        let Metadata { name, version, depends, .. } = &fetched.package.meta;
        Arc::new(Self {
            name: name.clone(),
            version: version.clone(),
            depends: depends.clone(),
            tools: fetched.package.expected_tools().into_iter().chain(more).collect(),
            origin: fetched.origin.clone(),
            is_withdrawn: false,
            download: None,
            files: fetched.into(),
        })
    }

    /// Its files, unless they still have to be downloaded.
    pub fn fetched(&self) -> Option<&FetchedPackage> {
        self.files.get()
    }

    /// The package as far as it is known without a download, for a dry run.
    pub fn outline(&self) -> FetchedPackage {
        let meta = Metadata::named(self.name.clone(), self.version.clone());
        FetchedPackage::new(
            Package::without_files(meta, self.tools.clone()),
            self.origin.clone(),
            None,
        )
    }

    /// Whether this is its name, or the name of one of its tools.
    pub fn provides(&self, name: &str) -> bool {
        // A Makefile may build a tool that it does not declare, so a file of that name counts too.
        let built = self
            .fetched()
            .map(|one| &one.package)
            .filter(|one| matches!(one.kind, Kind::Make | Kind::CMake | Kind::Classic));
        let mut parts =
            built.into_iter().flat_map(|one| one.files.names()).flat_map(|file| file.split('/'));
        self.name.is(name)
            || self.tools.iter().any(|tool| tool.eq_ignore_ascii_case(name))
            || name::is_tool_shaped(name)
                && parts.any(|part| script::tool_name(part.trim_end_matches(".c")) == name)
    }

    /// Whether it comes from the same place as a package with this origin, at any time.
    pub fn is_from(&self, origin: &Origin) -> bool {
        match (&self.origin, origin) {
            (Origin::Registry { url: own, .. }, Origin::Registry { url, .. }) => {
                redact::address(own) == *url
            }
            (own, _) => own.without_commit() == origin.without_commit(),
        }
    }
}

impl Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.name, self.version)
    }
}
