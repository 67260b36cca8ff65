//! `publish`: adds packages to a registry's folder and signs its index.
//!
//! Nothing refers to an archive until the index is renamed into place, so that one rename makes
//! the change.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::Serialize;

use super::Context;
use super::execute::Named;
use crate::archive::{self, Compressor};
use crate::disk;
use crate::error::{Doing, Error, Result};
use crate::file_lock::Lock;
use crate::hash;
use crate::package::{Package, PackageName, kind, version};
use crate::registry::index::{self, Archive, Header, Index, Listing, Release};
use crate::registry::keys::{self, Signer};
use crate::registry::site;
use crate::source::{Choice, Obtained};

#[derive(clap::Args)]
pub struct Request {
    /// Packages to add: archives, or anything else that `gem pack` takes [default: only sign anew]
    #[arg(value_name = "ARCHIVE")]
    specs: Vec<String>,
    /// The registry's folder. It is created if need be
    #[arg(long, value_name = "FOLDER")]
    pub to: PathBuf,
    /// A minisign secret key. Give the old and the new one to replace a key
    #[arg(long, value_name = "SECRET_KEY_FILE", required_unless_present = "unsigned")]
    key: Vec<PathBuf>,
    /// Write no signature
    #[arg(long, conflicts_with = "key")]
    unsigned: bool,
    /// Keep this version from new installs; lock files still get it
    #[arg(long, alias = "yank", value_name = "NAME@VERSION")]
    withdraw: Vec<String>,
    /// Have users stop trusting this public key
    #[arg(long, value_name = "PUBLIC_KEY_FILE")]
    retire_key: Vec<String>,
    /// Have users refuse the index after this many days, or after a time like 2030-01-31T00:00:00Z
    #[arg(long, value_name = "DAYS or TIME")]
    expires: Option<String>,
}

#[derive(Default, Serialize)]
pub struct Published {
    pub published: Vec<Named>,
    pub unchanged: Vec<Named>,
    pub withdrawn: Vec<Named>,
    pub serial: u64,
}

/// An archive that is not in the registry yet.
struct Addition {
    obtained: Obtained,
    file: PathBuf,
    place: String,
}

pub fn publish(context: &Context<'_>, request: &Request) -> Result<Published> {
    run(context, request)
        .map_err(|error| error.within(format!("cannot publish to {}", request.to.display())))
}

fn run(context: &Context<'_>, request: &Request) -> Result<Published> {
    let folder = &request.to;
    let signers: Vec<Signer> =
        request.key.iter().map(|file| Signer::read(file)).collect::<Result<_>>()?;
    let scratch = context.cache.scratch()?;
    let numbered: Vec<_> = request.specs.iter().enumerate().collect();
    let packed = crate::parallel::map(&numbered, crate::parallel::cores(), |(number, spec)| {
        as_archive(context, spec, &scratch.path().join(number.to_string()))
    });
    let packed: Vec<(Obtained, PathBuf)> = packed.into_iter().collect::<Result<_>>()?;
    let lock =
        || Lock::wait(&folder.join(".lock"), &folder.display().to_string(), context.reporter);
    let _lock = (!context.mode.dry_run).then(lock).transpose()?;
    let (old_header, mut listings) = read(folder, &signers)?;
    let header = next_header(old_header, request, &signers)?;
    let mut outcome = Published { serial: header.serial, ..Published::default() };
    let mut additions = Vec::new();
    for (obtained, file) in packed {
        let facts = &obtained.package.facts;
        let named = Named { name: facts.name.clone(), version: facts.version.clone() };
        match add(&mut listings, &obtained.package, &file)? {
            Some(place) => {
                outcome.published.push(named);
                additions.push(Addition { obtained, file, place });
            }
            None => outcome.unchanged.push(named),
        }
    }
    outcome.withdrawn =
        request.withdraw.iter().map(|spec| withdraw(&mut listings, spec)).collect::<Result<_>>()?;
    if context.mode.dry_run {
        return Ok(outcome);
    }
    for Addition { obtained, file, place } in &additions {
        disk::publish(&folder.join(place), &fs::read(file).doing("read", file)?)?;
        site::write_manuals(folder, &obtained.package)?;
    }
    listings.sort_by_cached_key(|listing| listing.name.as_str().to_ascii_lowercase());
    write_index(folder, &header, &listings, &signers)?;
    let touched: HashSet<&PackageName> = outcome
        .published
        .iter()
        .chain(&outcome.unchanged)
        .chain(&outcome.withdrawn)
        .map(|n| &n.name)
        .collect();
    listings
        .iter()
        .filter(|l| touched.contains(&l.name))
        .try_for_each(|l| site::write_listing(folder, l))?;
    site::write_front(folder, &header, &listings)?;
    Ok(outcome)
}

/// The package and its archive, which is written to `scratch` unless `spec` is a `.tar.gz`.
fn as_archive(context: &Context<'_>, spec: &str, scratch: &Path) -> Result<(Obtained, PathBuf)> {
    let obtained = context.obtain("publish", spec, &Choice::default())?;
    let Package { facts, files, .. } = &obtained.package;
    if facts.version.to_string().starts_with("0.0.0+") {
        return Err(Error::new(format!("{} states no version", facts.name))
            .hint("add a file named `version`"));
    }
    let has_name = ["name", "Cargo.toml"].iter().any(|file| files.get_any_case(file).is_some());
    if has_name && spec.ends_with(".tar.gz") && Path::new(spec).is_file() {
        return Ok((obtained, spec.into()));
    }
    archive::write(&files.entries(facts.name.as_str()), Compressor::Gzip, scratch)?;
    Ok((obtained, scratch.to_owned()))
}

/// Signing an index that somebody else altered would vouch for the alteration.
fn read(folder: &Path, signers: &[Signer]) -> Result<(Option<Header>, Vec<Listing>)> {
    let path = folder.join(index::INDEX);
    if !disk::occupied(&path) {
        return Ok((None, Vec::new()));
    }
    let content = fs::read(&path).doing("read", &path)?;
    let index = Index::parse(&content)?;
    let own: Vec<String> = signers.iter().map(|signer| signer.public.clone()).collect();
    let signatures = [index::SIGNATURE, index::NEXT_SIGNATURE]
        .map(|name| fs::read(folder.join(name)).unwrap_or_default());
    if !index.header.keys.is_empty() && !index.header.keys.iter().any(|key| own.contains(key)) {
        let ids: Vec<String> = index.header.keys.iter().map(|key| keys::id(key)).collect();
        return Err(Error::new(format!(
            "its index is signed with the key {}, which you did not give",
            ids.join(" or ")
        )));
    } else if !index.header.keys.is_empty()
        && !signatures.iter().any(|s| keys::is_signed(&content, s, &index.header.keys))
    {
        return Err(Error::new("its index does not match its signature")
            .hint("restore it; or if you edited it, sign it with minisign"));
    }
    let listings = index.listings().collect::<Result<_>>()?;
    Ok((Some(index.header), listings))
}

fn next_header(old: Option<Header>, request: &Request, signers: &[Signer]) -> Result<Header> {
    let new_id = || {
        hash::parts([format!("{:?} {} {:?}", SystemTime::now(), std::process::id(), request.to)])
            [..32]
            .to_owned()
    };
    let blank = || Header {
        format: 0,
        id: new_id(),
        serial: 0,
        expires: None,
        keys: Vec::new(),
        retired_keys: Vec::new(),
    };
    let mut header = old.unwrap_or_else(blank);
    (header.format, header.serial) = (index::FORMAT, header.serial.saturating_add(1));
    for key in &request.retire_key {
        header.retired_keys.push(keys::public_key(key)?);
    }
    let new =
        signers.iter().map(|signer| signer.public.clone()).filter(|key| !header.keys.contains(key));
    header.keys = header
        .keys
        .iter()
        .cloned()
        .chain(new)
        .filter(|key| !header.retired_keys.contains(key))
        .collect();
    if !signers.is_empty() && signers.iter().all(|signer| !header.keys.contains(&signer.public)) {
        return Err(Error::new("every key that you gave is retired")
            .hint("give the new one with a second --key"));
    }
    header.expires = match request.expires.as_deref() {
        None if header.expires.is_some() => {
            return Err(Error::new("its index has an expiry, so the new one needs --expires")
                .hint("`--expires never` drops it"));
        }
        None | Some("never") => None,
        Some(text) => {
            let now = jiff::Timestamp::now().as_second();
            let days = text
                .parse::<u16>()
                .ok()
                .and_then(|days| jiff::Timestamp::from_second(now + i64::from(days) * 86_400).ok());
            Some(days.or_else(|| text.parse().ok()).ok_or_else(|| {
                Error::new(format!("--expires {text} is neither days nor a time"))
            })?)
        }
    };
    Ok(header)
}

/// Gives the archive's place in the registry, unless it is there already.
fn add(listings: &mut Vec<Listing>, package: &Package, file: &Path) -> Result<Option<String>> {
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

fn withdraw(listings: &mut [Listing], spec: &str) -> Result<Named> {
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
    Ok(Named { name: listing.name.clone(), version: wanted })
}

fn write_index(
    folder: &Path,
    header: &Header,
    listings: &[Listing],
    signers: &[Signer],
) -> Result<()> {
    let (text, path) = (index::render(header, listings)?, folder.join(index::INDEX));
    let comment = format!("registry {} serial {}", header.id, header.serial);
    let main = signers.iter().rfind(|signer| header.keys.contains(&signer.public));
    let next = folder.join(index::NEXT_SIGNATURE);
    main.map(|signer| disk::publish(&next, signer.sign(text.as_bytes(), &comment)?.as_bytes()))
        .transpose()?;
    // Servers tell versions of a file apart by its time in whole seconds.
    let after_old = fs::metadata(&path)
        .and_then(|meta| meta.modified())
        .map(|time| time + Duration::from_secs(1));
    disk::replace(&path, &text, after_old.ok().map(|time| time.max(SystemTime::now())))?;
    if main.is_some() {
        fs::rename(&next, folder.join(index::SIGNATURE)).doing("write", &next)?;
    }
    // For users who know only one of the other keys.
    for signer in
        signers.iter().filter(|signer| main.is_some_and(|main| main.public != signer.public))
    {
        let file = folder.join(index::signature_by(&keys::id(&signer.public)));
        disk::publish(&file, signer.sign(text.as_bytes(), &comment)?.as_bytes())?;
    }
    Ok(())
}
