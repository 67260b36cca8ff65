//! `publish`: adds packages to a registry's folder and signs its index.
//!
//! Nothing refers to an archive until the index is renamed into place, so that one rename makes
//! the change.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::Serialize;

use super::execute::Named;
use super::{Context, sharing};
use crate::archive::{self, Compressor};
use crate::error::{Doing, Error, Result};
use crate::file_lock::Lock;
use crate::package::{Package, PackageName};
use crate::registry::index::{self, Header};
use crate::registry::keys::{self, Signer};
use crate::registry::{edit, secret_keys, signed, site};
use crate::source::{LeftOut, Obtained, Reason};
use crate::{disk, hash, interrupt, manual};

#[derive(clap::Args)]
pub struct Request {
    /// Packages to add: archives, or anything else that `gem pack` takes [default: only sign anew]
    #[arg(value_name = "ARCHIVE")]
    specs: Vec<String>,
    /// The registry's folder. It is created if need be
    #[arg(long, value_name = "FOLDER")]
    pub to: PathBuf,
    /// A secret key from `gem keygen` or minisign. Give the old and the new one to replace a key
    #[arg(long, value_name = "SECRET_KEY_FILE", required_unless_present = "unsigned")]
    key: Vec<PathBuf>,
    /// From a folder, pack what git ignores and build trees too. A secret key is never packed
    #[arg(long)]
    include_ignored: bool,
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
    pub left_out: Vec<LeftOut>,
    pub serial: u64,
    /// The public key that users add the registry with.
    pub key: Option<String>,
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
    if folder.to_string_lossy().contains("://") {
        return Err(Error::new("--to takes a folder, and gem does not upload")
            .hint("publish to a folder, and copy that to the server"));
    }
    let signers: Vec<Signer> =
        request.key.iter().map(|file| Signer::read(file)).collect::<Result<_>>()?;
    let scratch = context.cache.scratch()?;
    let numbered: Vec<_> = request.specs.iter().enumerate().collect();
    let packed = crate::parallel::map(&numbered, crate::parallel::cores(), |(number, spec)| {
        as_archive(context, request, spec, &scratch.path().join(number.to_string()))
    });
    let packed: Vec<(Obtained, PathBuf)> = packed.into_iter().collect::<Result<_>>()?;
    let lock =
        || Lock::wait(&folder.join(".lock"), &folder.display().to_string(), context.reporter);
    let _lock = (!context.mode.dry_run).then(lock).transpose()?;
    let (old_header, mut listings) = signed::read(folder, &signers)?;
    let header = next_header(old_header, request, &signers)?;
    let mut outcome = Published {
        serial: header.serial,
        key: header.keys.last().cloned(),
        ..Published::default()
    };
    let mut additions = Vec::new();
    for (obtained, file) in packed {
        outcome.left_out.extend(obtained.left_out.iter().cloned());
        let facts = &obtained.package.facts;
        let named = Named { name: facts.name.clone(), version: facts.version.clone() };
        match edit::add(&mut listings, &obtained.package, &file)? {
            Some(place) => {
                outcome.published.push(named);
                additions.push(Addition { obtained, file, place });
            }
            None => outcome.unchanged.push(named),
        }
    }
    for spec in &request.withdraw {
        let (name, version) = edit::withdraw(&mut listings, spec)?;
        outcome.withdrawn.push(Named { name, version });
    }
    if context.mode.dry_run {
        return Ok(outcome);
    }
    for Addition { obtained, file, place } in &additions {
        disk::publish(&folder.join(place), &fs::read(file).doing("read", file)?)?;
        site::write_manuals(folder, &obtained.package)?;
    }
    listings.sort_by_cached_key(|listing| listing.name.as_str().to_ascii_lowercase());
    // A signal must not come between the index and its signature.
    let _changing = interrupt::changing();
    interrupt::commit()?;
    signed::write(folder, &header, &listings, &signers)?;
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
    let front = folder.join("index.html");
    if manual::is_ours_or_absent(&front) {
        site::write_front(folder, &header, &listings)?;
    } else {
        context.reporter.note(&format!("Keeping {}, which gem did not write", front.display()));
    }
    Ok(outcome)
}

/// The package and its archive, which is written to `scratch` unless `spec` is a `.tar.gz` that
/// can be published as it is.
fn as_archive(
    context: &Context<'_>,
    request: &Request,
    spec: &str,
    scratch: &Path,
) -> Result<(Obtained, PathBuf)> {
    let mut obtained =
        sharing::obtain(context, "publish", spec, request.include_ignored, Some(&request.to))?;
    let Package { facts, files, .. } = &obtained.package;
    if facts.version.to_string().starts_with("0.0.0+") {
        return Err(Error::new(format!("{} states no version", facts.name))
            .hint("add a file named `version`"));
    }
    let has_name = ["name", "Cargo.toml"].iter().any(|file| files.get_any_case(file).is_some());
    if has_name
        && obtained.left_out.is_empty()
        && spec.ends_with(".tar.gz")
        && Path::new(spec).is_file()
    {
        // The key may also lie in litter, such as a backup, which is no part of the package.
        if !secret_keys::is_in_file(spec.as_ref()).doing("read", spec)? {
            return Ok((obtained, spec.into()));
        }
        let path = format!("a backup or other litter in {spec}");
        obtained.left_out.push(LeftOut { path, reason: Reason::SecretKey });
    }
    archive::write(&files.entries(facts.name.as_str()), Compressor::Gzip, scratch)?;
    Ok((obtained, scratch.to_owned()))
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
