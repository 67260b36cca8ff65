//! One thing that a package needs from Python: an import, or a requirement that it lists.

use serde::{Deserialize, Serialize};

use super::known;
use super::requirement;
use crate::sys::SystemPackage;

#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Module {
    /// What pip is asked for. It is empty if pip cannot supply the module.
    #[serde(serialize_with = "crate::report::redact::serialize")]
    pub requirement: String,
    /// The name that is imported, unless the package lists the requirement.
    pub import: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub necessity: Necessity,
    /// The first and the last version of Python 3 that reach the import, unless all do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pythons: Option<[u32; 2]>,
    /// Any of these modules serves instead.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unless: Vec<String>,
    /// Some of what is imported from it, if its distribution is a guess.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<String>,
    /// GRASS's library imports it for the addon.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_for_grass: bool,
    /// Requirements that rule out the releases which lack something that the addon calls.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub limits: Vec<String>,
    /// The package index that the list of requirements names.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub index: Option<String>,
    /// The SHA-256 of each file that the list of requirements accepts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub hashes: Vec<String>,
}

/// How much a package needs a module, from least to most.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Necessity {
    /// The script has another way.
    Optional,
    /// The script goes on without it, but some of its features fail. Its absence is no fault.
    Useful,
    #[default]
    Needed,
    /// None of the package's tools starts without it.
    AtStart,
}

/// Where a module comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Supplier {
    /// The package lists the distribution.
    Listed,
    /// gem's table names the distribution.
    Known,
    /// A distribution with the module's own name may have it.
    Guess,
    /// It must fit a library of the system, so pip is not asked for it.
    System(SystemPackage),
    /// It is a requirement of Python's own version.
    Interpreter,
    Grass,
    GrassGui,
    /// The standard library of some versions of Python.
    Standard,
    /// Its name is private, or too common to tell anything, or it belongs to another program.
    Unknown,
}

fn is_default(necessity: &Necessity) -> bool {
    *necessity == Necessity::default()
}

impl Module {
    pub fn listed(requirement: String) -> Self {
        Self { requirement, ..Self::default() }
    }

    pub fn imported(import: &str) -> Self {
        let mut module = Self { import: Some(import.to_owned()), ..Self::default() };
        module.requirement = match known::distribution(import) {
            Some(distribution) => distribution.to_owned(),
            None if module.supplier() == Supplier::Guess => import.replace('.', "-"),
            None => String::new(),
        };
        module
    }

    pub fn supplier(&self) -> Supplier {
        let system = known::system_package(self.import.as_deref(), &self.distribution());
        match self.import.as_deref() {
            _ if let Some(package) = system => Supplier::System(package),
            None if self.distribution() == "python" => Supplier::Interpreter,
            None => Supplier::Listed,
            Some(name) if known::top(name) == "grass" => Supplier::Grass,
            Some(name) if known::is_of_gui(name) => Supplier::GrassGui,
            Some(name) if known::distribution(name).is_some() => Supplier::Known,
            Some(name) if known::is_ever_standard(known::top(name)) => Supplier::Standard,
            Some(name) if known::is_private(name) => Supplier::Unknown,
            Some(_) => Supplier::Guess,
        }
    }

    pub fn is_from_pip(&self) -> bool {
        matches!(self.supplier(), Supplier::Listed | Supplier::Known | Supplier::Guess)
    }

    /// Whether `--with-python-deps` gets it. A guess must be needed for that.
    pub fn is_fetched(&self) -> bool {
        let least =
            if self.supplier() == Supplier::Guess { Necessity::Needed } else { Necessity::Useful };
        self.is_from_pip() && self.necessity >= least
    }

    /// The name of its distribution, spelled as pip compares names.
    pub fn distribution(&self) -> String {
        requirement::name(&self.requirement)
    }

    /// The import, or else the requirement.
    pub fn name(&self) -> &str {
        self.import.as_deref().unwrap_or(&self.requirement)
    }
}
