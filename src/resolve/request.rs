//! What a command wants of the prefix. Commands differ only in the request that they make.

use std::collections::{HashMap, HashSet};

use crate::catalog::{Release, Releases};
use crate::fetch::FetchedPackage;
use crate::package::{Flags, PackageName};

#[derive(Clone, Default)]
pub struct Request {
    /// Earlier packages get their best versions first.
    pub wanted: Vec<Wanted>,
    pub remove: Vec<PackageName>,
    pub follow: Follow,
    /// Installed packages may move if the best version of a wanted one needs that.
    pub moves_dependencies: bool,
    /// If there are none, each package keeps the flags that it was last built with.
    pub flags: Flags,

    /// For each package, others that it uses although its files do not name them.
    pub uses: HashMap<PackageName, Vec<PackageName>>,
    /// Packages that have failed, and of which no release is taken.
    pub excluded: HashSet<PackageName>,
}

/// Which needs may bring in a package that is neither wanted nor installed.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Follow {
    #[default]
    NeedsAndCalls,
    DeclaredNeeds,
    /// The request restores a state that has existed, and names all of its packages.
    Nothing,
}

#[derive(Clone)]
pub struct Wanted {
    pub name: PackageName,
    /// With none, the installed package stays.
    pub releases: Releases,
    pub keep: Keep,
    /// These three keep the installed package's values unless they are set.
    pub requested: Option<bool>,
    pub pinned: Option<bool>,
    pub flags: Option<Flags>,
    /// Build it even if it has binaries.
    pub from_source: bool,
    /// Its unmet needs were accepted before, so they are only worth a warning.
    pub allows_unmet_needs: bool,
}

/// When the installed version of a wanted package stays.
#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    /// If it is one of the releases, and still works.
    IfSame,
    /// If none of the releases fits.
    AsLastResort,
    Never,
}

impl Wanted {
    pub fn new(name: &PackageName, releases: Releases, keep: Keep) -> Self {
        let (requested, pinned, flags, from_source, allows_unmet_needs) = Default::default();
        Self {
            name: name.clone(),
            releases,
            keep,
            requested,
            pinned,
            flags,
            from_source,
            allows_unmet_needs,
        }
    }

    /// Exactly these files, even if they are installed already.
    pub fn exactly(fetched: FetchedPackage) -> Self {
        let release = Release::of(fetched);
        Self::new(&release.name, vec![release.clone()], Keep::Never)
    }
}

impl Request {
    pub fn of(wanted: Vec<Wanted>) -> Self {
        Self { wanted, ..Self::default() }
    }

    /// Goes on without a package, and says whether that is new.
    pub fn exclude(&mut self, name: &PackageName) -> bool {
        self.wanted.retain(|wanted| wanted.name != *name);
        self.excluded.insert(name.clone())
    }
}
