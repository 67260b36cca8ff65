//! Why a package cannot be found.

use semver::Version;

use crate::package::PackageName;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum CatalogError {
    #[error("there is no package, tool, file or folder of that name")]
    Unknown(#[help] String),
    #[error("{0} has no package or tool of that name")]
    UnknownIn(String, #[help] String),
    #[error("there is no version {wanted}, only {package} {others}")]
    NoSuchVersion { wanted: Version, package: PackageName, others: String },
    #[error("{0} {1} was withdrawn")]
    Withdrawn(PackageName, Version),
    #[error("its registry lists no archive")]
    NoArchive,
    #[error("it is no longer in {0}")]
    Gone(String),
    #[error("its source now has {new} in its place")]
    #[diagnostic(help("to move to that, uninstall {old} and install {new}"))]
    Replaced { old: PackageName, new: PackageName },
    #[error("there is no registry, folder or repository named {0}")]
    UnknownSourceName(String, #[help] String),
    #[error("this gem does not bundle it")]
    NotBundled,
    #[error("it came from {0}, where gem cannot get it again")]
    UnknownSource(String),
    #[error("it came from {url}, which is not among your registries")]
    #[diagnostic(help("`gem registry add {name} {url} --key FILE` adds it"))]
    RegistryRemoved { name: String, url: String },
    #[error("{0} is a registry, which must be added before it is trusted")]
    #[diagnostic(help("`gem registry add NAME {0} --key FILE` adds it"))]
    RegistryNotAdded(String),
    #[error("the official collection is turned off: GRASS_GEM_OFFICIAL is empty")]
    OfficialTurnedOff,
    #[error("it holds {count} addons{}", listed(names))]
    #[diagnostic(help(
        "name those that you want, as in `gem install {} --from {from}`; \
         `gem search --from {from}` describes them all",
        names.first().map_or("", String::as_str)
    ))]
    SeveralAddons { count: usize, names: Vec<String>, from: String },
    #[error("there is more than one {0}: {paths}", paths = .1.join(", "))]
    #[diagnostic(help(
        "give the folder of the one that you want, or the address of that folder's page"
    ))]
    Ambiguous(String, Vec<String>),
    #[error("--ref needs a git source")]
    #[diagnostic(help("add --from official, or --from URL"))]
    RefWithoutGit,
    #[error("it is not a valid file URL")]
    InvalidFileUrl,
    #[error("gem downloads over http and https, not {0}")]
    UnknownScheme(String),
}

fn listed(names: &[String]) -> String {
    const MOST: usize = 60;
    let lines = names[..names.len().min(MOST)].chunks(4).map(|line| line.join("  "));
    let more = names.len().checked_sub(MOST + 1).map(|rest| format!("and {} more", rest + 1));
    lines.chain(more).fold(":".to_owned(), |text, line| format!("{text}\n  {line}"))
}
