//! Adds and withdraws releases. What is published never changes.

use std::fs;
use std::path::Path;

use semver::Version;

use super::index::{Archive, Listing, Release};
use super::site;
use crate::error::{Doing, Error, Result};
use crate::hash;
use crate::package::{Package, PackageName, kind, version};

/// Gives the archive's place in the registry, unless it is there already.
pub fn add(listings: &mut Vec<Listing>, package: &Package, file: &Path) -> Result<Option<String>> {
    let facts = &package.facts;
    let at = listings.iter().position(|listing| listing.name == facts.name).unwrap_or_else(|| {
        listings.push(Listing { name: facts.name.clone(), releases: Vec::new() });
        listings.len() - 1
    });
    let Listing { name, releases } = &mut listings[at];
    let platforms = kind::binary_folders(&package.files);
    let content = package.files.without(&platforms).checksum()?;
    let grass = platforms.iter().find_map(|folder| kind::built_for(&package.files, folder));
    let sha256 = hash::content(file).doing("read", file)?;
    let ending = platforms
        .first()
        .map(|platform| format!("-{platform}-{}", &sha256[..8]))
        .unwrap_or_default();
    let place =
        format!("packages/{name}/{name}-{}{ending}.tar.gz", facts.version).replace('+', "_");
    let archive = Archive {
        file: place.clone(),
        sha256,
        size: fs::metadata(file).doing("read", file)?.len(),
        platforms,
        grass,
    };
    let Some(release) =
        releases.iter_mut().find(|release| release.version.cmp_precedence(&facts.version).is_eq())
    else {
        let mut keywords: Vec<String> =
            package.tools.iter().flat_map(|tool| site::interface(package, tool).keywords).collect();
        keywords.sort();
        keywords.dedup();
        let (version, description, depends) =
            (facts.version.clone(), facts.description.clone(), facts.depends.clone());
        releases.push(Release {
            version,
            description,
            keywords,
            tools: package.tools.clone(),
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
        _ => Err(Error::new(format!("{facts} is already published, with other content"))
            .hint("a published version never changes: raise the version")),
    }
}

pub fn withdraw(listings: &mut [Listing], spec: &str) -> Result<(PackageName, Version)> {
    let (name, wanted) = spec
        .split_once('@')
        .ok_or_else(|| Error::new(format!("--withdraw takes NAME@VERSION, not {spec}")))?;
    let wanted = version::parse(wanted).map_err(Error::new)?;
    let absent = || Error::new(format!("{name} {wanted} is not published"));
    let listing = listings.iter_mut().find(|listing| listing.name.is(name)).ok_or_else(absent)?;
    listing
        .releases
        .iter_mut()
        .find(|release| release.version == wanted)
        .ok_or_else(absent)?
        .withdrawn = true;
    Ok((listing.name.clone(), wanted))
}
