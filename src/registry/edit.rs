//! Adds and withdraws releases. What is published never changes.

use std::fs;
use std::path::Path;

use itertools::Itertools;
use semver::Version;

use super::error::RegistryError;
use super::index::{Archive, ListedRelease, Listing};
use super::site;
use crate::error::{IoContext, Result, bail};
use crate::package::{Package, PackageName, kind, version};
use crate::sys::hash;

/// Gives the archive's place in the registry, unless it is there already.
pub fn add(listings: &mut Vec<Listing>, package: &Package, file: &Path) -> Result<Option<String>> {
    let meta = &package.meta;
    let at = listings.iter().position(|listing| listing.name == meta.name).unwrap_or_else(|| {
        listings.push(Listing { name: meta.name.clone(), releases: Vec::new() });
        listings.len() - 1
    });
    let Listing { name, releases } = &mut listings[at];
    let platforms = kind::binary_folders(&package.files);
    let content = package.files.without(&platforms).checksum()?;
    let grass = platforms.iter().find_map(|folder| kind::built_for(&package.files, folder));
    let sha256 = hash::content(file).failed_to("read", file)?;
    let ending = platforms
        .first()
        .map(|platform| format!("-{platform}-{}", &sha256[..8]))
        .unwrap_or_default();
    let place = format!("packages/{name}/{name}-{}{ending}.tar.gz", meta.version).replace('+', "_");
    let archive = Archive {
        file: place.clone(),
        sha256,
        size: fs::metadata(file).failed_to("read", file)?.len(),
        platforms,
        grass,
    };
    let Some(release) =
        releases.iter_mut().find(|release| release.version.cmp_precedence(&meta.version).is_eq())
    else {
        let keywords =
            package.tools.iter().flat_map(|tool| site::interface(package, tool).keywords);
        let keywords = keywords.sorted().dedup().collect();
        let (version, description, depends) =
            (meta.version.clone(), meta.description.clone(), meta.depends.clone());
        releases.push(ListedRelease {
            version,
            description,
            keywords,
            tools: package.expected_tools(),
            depends,
            content,
            withdrawn: false,
            archives: vec![archive],
        });
        releases.sort_by(|a, b| b.version.cmp(&a.version));
        return Ok(Some(place));
    };
    match release
        .archives
        .iter()
        .find(|old| old.platforms == archive.platforms && old.grass == archive.grass)
    {
        Some(old)
            if old.sha256 == archive.sha256
                || old.platforms.is_empty() && release.content == content =>
        {
            Ok(None)
        }
        None if release.content == content => {
            release.archives.push(archive);
            Ok(Some(place))
        }
        _ => bail!(RegistryError::AlreadyPublished(meta.to_string())),
    }
}

pub fn withdraw(listings: &mut [Listing], spec: &str) -> Result<(PackageName, Version)> {
    let (name, wanted) = spec
        .split_once('@')
        .ok_or_else(|| RegistryError::WithdrawWithoutVersion(spec.to_owned()))?;
    let wanted = version::parse(wanted)?;
    let absent = || RegistryError::NotPublished(name.to_owned(), wanted.clone());
    let listing = listings.iter_mut().find(|listing| listing.name.is(name)).ok_or_else(absent)?;
    let release = listing.releases.iter_mut().find(|release| release.version == wanted);
    release.ok_or_else(absent)?.withdrawn = true;
    Ok((listing.name.clone(), wanted))
}
