//! `publish`: adds packages to a registry's folder and signs its index.
//!
//! Nothing refers to an archive until the index is renamed into place, so that one rename makes
//! the change.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use itertools::Itertools;
use serde::Serialize;

use super::context::Context;
use super::outcome::Named;
use super::sharing;
use crate::error::{ErrorContext, IoContext, Result, bail};
use crate::fetch::archive::{self, Compressor};
use crate::fetch::{FetchedPackage, LeftOut, Reason};
use crate::grass::manual;
use crate::package::{Package, PackageName, version};
use crate::registry::{Header, Signer, edit, index, keys, secret_keys, signed, site};
use crate::sys::{Lock, disk, hash, interrupt, parallel};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum PublishError {
    #[error("--to takes a folder, and gem does not upload")]
    #[diagnostic(help("publish to a folder, and copy that to the server"))]
    ToUrl,
    #[error("{0} states no version")]
    #[diagnostic(help("add a file named `version`"))]
    NoVersion(PackageName),
    #[error("every key that you gave is retired")]
    #[diagnostic(help("give the new one with a second --key"))]
    AllKeysRetired,
    #[error("its index has an expiry, so the new one needs --expires")]
    #[diagnostic(help("`--expires never` drops it"))]
    ExpiryMissing,
    #[error("--expires {0} is neither days nor a time")]
    InvalidExpiry(String),
}

pub struct PublishOptions<'a> {
    pub specs: &'a [String],
    /// The registry's folder.
    pub to: &'a Path,
    /// The files of the secret keys to sign with.
    pub key: &'a [PathBuf],
    pub include_ignored: bool,
    pub withdraw: &'a [String],
    pub retire_key: &'a [String],
    pub expires: Option<&'a str>,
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
    fetched: FetchedPackage,
    file: PathBuf,
    place: String,
}

pub fn publish(context: &Context, options: &PublishOptions) -> Result<Published> {
    run(context, options).with_context(|| format!("cannot publish to {}", options.to.display()))
}

fn run(context: &Context, options: &PublishOptions) -> Result<Published> {
    let folder = options.to;
    if folder.to_string_lossy().contains("://") {
        bail!(PublishError::ToUrl);
    }
    let signers: Vec<Signer> =
        options.key.iter().map(|file| Signer::read(file)).collect::<Result<_>>()?;
    let scratch = context.fetcher.cache.scratch()?;
    let numbered: Vec<_> = options.specs.iter().enumerate().collect();
    let packed = parallel::map(&numbered, parallel::cores(), |(number, spec)| {
        as_archive(context, options, spec, &scratch.path().join(number.to_string()))
    });
    let packed: Vec<(FetchedPackage, PathBuf)> = packed.into_iter().collect::<Result<_>>()?;
    let lock =
        || Lock::wait(&folder.join(".lock"), &folder.display().to_string(), context.reporter);
    let _lock = (!context.mode.dry_run).then(lock).transpose()?;
    let (old_header, mut listings) = signed::read(folder, &signers)?;
    let header = next_header(old_header, options, &signers)?;
    let mut outcome = Published {
        serial: header.serial,
        key: header.keys.last().cloned(),
        ..Published::default()
    };
    let mut additions = Vec::new();
    for (fetched, file) in packed {
        outcome.left_out.extend(fetched.left_out.iter().cloned());
        let meta = &fetched.package.meta;
        let named = Named::of(meta);
        match edit::add(&mut listings, &fetched.package, &file)? {
            Some(place) => {
                outcome.published.push(named);
                additions.push(Addition { fetched, file, place });
            }
            None => outcome.unchanged.push(named),
        }
    }
    for spec in options.withdraw {
        let (name, version) = edit::withdraw(&mut listings, spec)?;
        outcome.withdrawn.push(Named { name, version });
    }
    if context.mode.dry_run {
        return Ok(outcome);
    }
    for Addition { fetched, file, place } in &additions {
        disk::write_atomically(&folder.join(place), &fs::read(file).failed_to("read", file)?)?;
        site::write_manuals(folder, &fetched.package)?;
    }
    listings.sort_by_cached_key(|listing| listing.name.as_str().to_ascii_lowercase());
    // A signal must not come between the index and its signature.
    let _changing = interrupt::changing();
    interrupt::commit()?;
    signed::write(folder, &header, &listings, &signers)?;
    let Published { published, unchanged, withdrawn, .. } = &outcome;
    let touched: HashSet<_> =
        published.iter().chain(unchanged).chain(withdrawn).map(|one| &one.name).collect();
    for listing in listings.iter().filter(|listing| touched.contains(&listing.name)) {
        site::write_listing(folder, listing)?;
    }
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
    context: &Context,
    options: &PublishOptions,
    spec: &str,
    scratch: &Path,
) -> Result<(FetchedPackage, PathBuf)> {
    let mut fetched =
        sharing::fetch(context, "publish", spec, options.include_ignored, Some(options.to))?;
    let Package { meta, files, .. } = &fetched.package;
    if version::is_from_checksum(&meta.version) {
        bail!(PublishError::NoVersion(meta.name.clone()));
    }
    let has_name = ["name", "Cargo.toml"].iter().any(|file| files.get_any_case(file).is_some());
    // A registry's archive has no other package, and no folders around this one.
    let is_at_top = || {
        let whole = context.fetcher.open_file(spec.as_ref()).and_then(|all| all.whole());
        whole.is_ok_and(|whole| whole.package.meta.checksum == meta.checksum)
    };
    if has_name
        && fetched.left_out.is_empty()
        && spec.ends_with(".tar.gz")
        && Path::new(spec).is_file()
        && is_at_top()
    {
        // A key may also be in a junk file, such as a backup, which is no part of the package.
        if !secret_keys::is_in_file(spec.as_ref()).failed_to("read", spec)? {
            return Ok((fetched, spec.into()));
        }
        let path = format!("a backup or other litter in {spec}");
        fetched.left_out.push(LeftOut { path, reason: Reason::SecretKey });
    }
    archive::write(&files.entries(meta.name.as_str()), Compressor::Gzip, scratch)?;
    Ok((fetched, scratch.to_owned()))
}

fn next_header(
    old: Option<Header>,
    options: &PublishOptions,
    signers: &[Signer],
) -> Result<Header> {
    let new_id = || {
        hash::parts([format!("{:?} {} {:?}", SystemTime::now(), std::process::id(), options.to)])
            [..32]
            .to_owned()
    };
    let mut header = old.unwrap_or_else(|| Header { id: new_id(), ..Header::default() });
    (header.format, header.serial) = (index::FORMAT, header.serial.saturating_add(1));
    for key in options.retire_key {
        header.retired_keys.push(keys::public_key(key)?);
    }
    let keys = header.keys.drain(..).chain(signers.iter().map(|signer| signer.public.clone()));
    header.keys = keys.unique().filter(|key| !header.retired_keys.contains(key)).collect();
    if !signers.is_empty() && signers.iter().all(|signer| !header.keys.contains(&signer.public)) {
        bail!(PublishError::AllKeysRetired);
    }
    header.expires = match options.expires {
        None if header.expires.is_some() => {
            bail!(PublishError::ExpiryMissing);
        }
        None | Some("never") => None,
        Some(text) => {
            let now = jiff::Timestamp::now().as_second();
            let seconds = text.parse::<u16>().ok().map(|days| now + i64::from(days) * 86_400);
            let time = seconds.map_or_else(|| text.parse(), jiff::Timestamp::from_second);
            Some(time.map_err(|_| PublishError::InvalidExpiry(text.to_owned()))?)
        }
    };
    Ok(header)
}
