//! The `python-NAME` packages of gem's first release. Each holds one distribution, which every
//! script in the prefix sees through a link in `scripts/`.

use std::path::Path;
use std::rc::Rc;

use itertools::Itertools;
use semver::Version;

use super::error::Unavailable;
use super::host::Host;
use super::pip::Pip;
use super::wheel;
use super::wheels::Wheels;
use crate::error::Result;
use crate::fetch::{FetchedPackage, Fetcher};
use crate::grass::Python;
pub use crate::grass::interpreter::SHARED_MODULES as FOLDER;
use crate::package::python::{Pin, requirement};
use crate::package::{Files, Kind, Metadata, Origin, Package, PackageName, Record, version};
use crate::store::distributions::Unpacked;
use crate::sys::disk;

pub fn is_shared(record: &Record) -> bool {
    matches!(record.origin, Origin::Pip { .. })
}

fn exact_requirement(record: &Record) -> Option<&str> {
    match &record.origin {
        Origin::Pip { requirement } => Some(requirement),
        _ => None,
    }
}

/// The version of the installed package that holds a distribution.
pub fn version_of<'r>(installed: &'r [Record], distribution: &str) -> Option<&'r str> {
    let exact = installed
        .iter()
        .filter_map(exact_requirement)
        .find(|one| requirement::name(one) == distribution)?;
    Some(exact.split_once("==").map_or("", |(_, version)| version))
}

/// The names by which scripts import from the package.
pub fn modules(record: &Record) -> Vec<String> {
    let links = record.files.keys().filter_map(|path| path.as_str().strip_prefix("scripts/"));
    let name = |link: &str| match link.split_once('.') {
        Some((stem, ending)) => {
            (ending == "py" || ending.ends_with("so")).then(|| stem.replace('/', "."))
        }
        None => Some(link.replace('/', ".")),
    };
    links.filter(|_| is_shared(record)).filter_map(name).collect()
}

/// Whether one of the addon's needs names the package.
pub fn serves(record: &Record, meta: &Metadata) -> bool {
    let Some(distribution) = exact_requirement(record).map(requirement::name) else { return false };
    let modules = modules(record);
    meta.python.iter().any(|one| {
        one.distribution() == distribution || modules.iter().any(|name| name == one.name())
    })
}

pub fn is_for_other_python(record: &Record, host: &Host) -> bool {
    let is_other = |file: &str| {
        file.contains(".cpython-") && file.ends_with(".so") && !file.ends_with(host.abi())
    };
    is_shared(record) && record.files.keys().any(|file| is_other(file.as_str()))
}

/// The harm that the package does in this Python, if any.
pub fn fault(record: &Record, host: &Host) -> Option<String> {
    let hidden = modules(record).into_iter().filter(|module| host.has_module(module)).join(", ");
    if !hidden.is_empty() {
        return Some(format!(
            "{} hides the {hidden} of {host} from every script in the prefix",
            record.meta
        ));
    }
    is_for_other_python(record, host)
        .then(|| format!("{} was compiled for another Python than {host}", record.meta))
}

/// The package's files as a distribution that environments can share. No hash of a wheel is known.
pub(super) fn copy(record: &Record, prefix: &Path, wheels: &Wheels) -> Result<Rc<Unpacked>> {
    let exact = exact_requirement(record).unwrap_or_default();
    let version = exact
        .split_once("==")
        .map_or(record.meta.version.to_string(), |(_, version)| version.to_owned());
    let pin = Pin {
        name: requirement::name(exact),
        version,
        url: None,
        from_source: false,
        hashes: Vec::new(),
    };
    let name = wheels.folder_name(&pin, &record.meta.checksum);
    if let Some(found) = wheels.unpacked(&name) {
        return Ok(found);
    }
    let folder = wheels.scratch.path().join(name);
    for path in record.files.keys() {
        if let Ok(inner) = Path::new(path.as_str()).strip_prefix(FOLDER) {
            let file = prefix.join(path);
            disk::copy(&file, &folder.join(inner), disk::is_executable(&file))?;
        }
    }
    Ok(wheels.add(wheel::read(&folder, pin)?))
}

/// The package that a lock file of the first release names.
///
/// Such a file has the hash of the installed files, and not that of the download. So a source is
/// built only if there is no wheel, and with a warning.
pub fn fetch(
    fetcher: &Fetcher,
    python: Python,
    host: &Host,
    requirement: &str,
) -> Result<FetchedPackage> {
    let (pip, scratch, work) =
        (Pip { fetcher, python, host }, fetcher.cache.scratch()?, fetcher.cache.scratch()?);
    let (root, modules) = (scratch.path().to_owned(), scratch.path().join(FOLDER));
    let install = |only_wheels: bool| {
        let mut command = pip.command("install", work.path())?;
        command.args(["--no-deps", "--no-compile", "--no-user", "--target"]).arg(&modules);
        command.args(only_wheels.then_some("--only-binary=:all:")).args(["--", requirement]);
        pip.run(&format!("Downloading {requirement}"), command)
    };
    install(true).or_else(|error| match error.downcast() {
        Some(Unavailable::NotFound(..)) => {
            fetcher.reporter.warn(&format!(
                "{requirement} has no wheel, and this older lock file's hash can be checked only after a source is built"
            ));
            install(false).map_err(|error| error.with_advice("install the addons that use it with --with-python-deps, and lock again"))
        }
        _ => Err(error),
    })?;
    disk::remove(&modules.join("bin"))?;
    let distribution = requirement::name(requirement);
    let name = PackageName::parse(&format!("python-{distribution}"))?;
    disk::write(&root.join("name"), name.as_str(), false)?;
    let mut package = Package::read(root.clone(), Files::list(&root)?, name.as_str())?;
    package.kind = Kind::Python;
    package.meta.description = format!("The Python distribution {distribution}");
    package.meta.version = release(requirement).unwrap_or(package.meta.version);
    let origin = Origin::Pip { requirement: requirement.to_owned() };
    Ok(FetchedPackage::new(package, origin, Some(scratch.into())))
}

/// The first three numbers of the version in `name==version`.
fn release(requirement: &str) -> Option<Version> {
    let numbers =
        requirement.split_once("==")?.1.split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
    let numbers: Vec<&str> = numbers.split('.').filter(|part| !part.is_empty()).take(3).collect();
    version::parse(&numbers.join(".")).ok()
}
