//! `registry`: the user's list of registries.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::context::Context;
use crate::catalog::sources::OFFICIAL;
use crate::catalog::{Catalog, SourceOptions};
use crate::error::{IoContext, Result, bail};
use crate::package::name;
use crate::registry::{Registry, keys, settings};
use crate::report::{redact, suggest};
use crate::sys::{Lock, disk, os, parallel};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum SettingsError {
    #[error("{0:?} cannot name a registry")]
    #[diagnostic(help("use letters, digits and dashes; `bundled` and `official` are taken"))]
    InvalidName(String),
    #[error("{0} needs the public key that its index is signed with")]
    #[diagnostic(help("give it with --key FILE; --unsigned trusts whatever the place serves"))]
    NoKey(String),
    #[error("a registry's address is stored, so it must hold no password or query")]
    #[diagnostic(help("put a token in {0} or a password in ~/.netrc"))]
    SecretInAddress(String),
    #[error("there is a registry named {name} already, at {place}")]
    #[diagnostic(help("`gem registry remove {name}` makes room"))]
    NameTaken { name: String, place: String },
    #[error("there is no registry named {0}")]
    Unknown(String, #[help] String),
    #[error("{0} is taken")]
    #[diagnostic(help("name a new file, such as registry.key"))]
    FileTaken(PathBuf),
}

#[derive(Serialize)]
pub struct RegistrySummary {
    pub name: String,
    pub place: String,
    pub signed: bool,
    /// The numbers of the keys that are trusted now.
    pub keys: Vec<String>,
    /// Of the index last seen.
    pub serial: Option<u64>,
}

fn summary(registry: &Registry) -> Result<RegistrySummary> {
    let seen = registry.seen()?;
    let trusted = seen
        .as_ref()
        .map_or(&registry.keys, |seen| &seen.keys)
        .iter()
        .filter(|_| !registry.unsigned);
    Ok(RegistrySummary {
        name: registry.name.clone(),
        place: redact::address(&registry.place),
        signed: !registry.unsigned,
        keys: trusted.map(|key| keys::id(key)).collect(),
        serial: seen.map(|seen| seen.serial),
    })
}

pub fn list() -> Result<Vec<RegistrySummary>> {
    settings::read()?.iter().map(summary).collect()
}

fn change<T>(context: &Context, edit: impl FnOnce(&mut Vec<Registry>) -> Result<T>) -> Result<T> {
    let _lock = Lock::wait(
        &context.fetcher.cache.path("registries.lock"),
        "the list of registries",
        context.reporter,
    )?;
    let mut all = settings::read()?;
    let outcome = edit(&mut all)?;
    if !context.mode.dry_run {
        settings::write(all)?;
    }
    Ok(outcome)
}

pub fn add(
    context: &Context,
    name: &str,
    place: &str,
    keys: &[String],
    unsigned: bool,
) -> Result<RegistrySummary> {
    if !name::is_legal(name)
        || ["bundled", "official"].iter().any(|taken| taken.eq_ignore_ascii_case(name))
    {
        bail!(SettingsError::InvalidName(name.to_owned()));
    } else if keys.is_empty() && !unsigned {
        bail!(SettingsError::NoKey(name.to_owned()));
    }
    let keys = keys.iter().map(|key| keys::public_key(key)).collect::<Result<_>>()?;
    let mut registry = Registry { name: name.to_owned(), place: String::new(), keys, unsigned };
    registry.place = match reqwest::Url::parse(place).ok().filter(|_| place.contains("://")) {
        Some(url) if url.scheme() == "file" => folder(&url.to_file_path().unwrap_or_default())?,
        _ if redact::address(place) != place && !Path::new(place).exists() => {
            bail!(SettingsError::SecretInAddress(registry.token_variable()));
        }
        Some(url) => url
            .as_str()
            .trim_end_matches("/index.json")
            .trim_end_matches("/index.html")
            .trim_end_matches('/')
            .to_owned(),
        None => folder(Path::new(place))?,
    };
    change(context, |all| {
        match all.iter().find(|other| other.name.eq_ignore_ascii_case(name)) {
            Some(other) if other.key() == registry.key() => {}
            Some(other) => {
                bail!(SettingsError::NameTaken {
                    name: name.to_owned(),
                    place: other.place.clone()
                });
            }
            None => all.push(registry.clone()),
        }
        if !context.mode.dry_run {
            context.fetcher.index(&registry, true)?;
        }
        summary(&registry)
    })
}

fn folder(path: &Path) -> Result<String> {
    Ok(path.canonicalize().failed_to("read", path)?.to_string_lossy().into_owned())
}

fn position(all: &[Registry], name: &str) -> Result<usize> {
    let advice = || {
        suggest::advice(
            name,
            all.iter().map(|one| one.name.as_str()),
            "`gem registry list` shows them",
        )
    };
    let found = all.iter().position(|registry| registry.name.eq_ignore_ascii_case(name));
    Ok(found.ok_or_else(|| SettingsError::Unknown(name.to_owned(), advice()))?)
}

pub fn remove(context: &Context, name: &str) -> Result<RegistrySummary> {
    change(context, |all| {
        let registry = all.remove(position(all, name)?);
        let removed = summary(&registry)?;
        if context.mode.dry_run { Ok(removed) } else { registry.forget().map(|()| removed) }
    })
}

/// Fetches the indexes of the named registries, or of all. It fails if any does.
pub fn update(context: &Context, names: &[String]) -> Result<Vec<RegistrySummary>> {
    let all = settings::read()?;
    let (official, names): (Vec<&String>, Vec<&String>) =
        names.iter().partition(|name| *name == OFFICIAL);
    if !official.is_empty() {
        context.sources(&SourceOptions::official())?.contents(true)?;
    }
    let chosen: Vec<&Registry> = match names.is_empty() && official.is_empty() {
        true => all.iter().collect(),
        false => names.iter().map(|name| Ok(&all[position(&all, name)?])).collect::<Result<_>>()?,
    };
    let updated = parallel::map(&chosen, 4, |registry| {
        context.fetcher.index(registry, true).and_then(|_| summary(registry))
    });
    updated.into_iter().collect()
}

/// Writes a new secret key to `file`, and gives the path of its public key.
pub fn keygen(context: &Context, file: &Path, with_password: bool) -> Result<PathBuf> {
    let public = file.with_extension("pub");
    if let Some(taken) =
        [file, &public].into_iter().find(|path| disk::exists(path) || public == file)
    {
        bail!(SettingsError::FileTaken(taken.to_owned()));
    }
    if !context.mode.dry_run {
        for (text, (path, is_secret)) in
            keys::generate(with_password)?.iter().zip([(file, true), (&public, false)])
        {
            let opened = os::create_new(path, is_secret);
            opened.and_then(|mut file| file.write_all(text.as_bytes())).failed_to("write", path)?;
        }
    }
    Ok(public)
}
