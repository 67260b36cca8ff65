//! `registry`: the user's list of registries.

use std::fs::File;
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Context;
use crate::disk;
use crate::error::{Doing, Error, Result};
use crate::file_lock::Lock;
use crate::package::name;
use crate::registry::keys;
use crate::registry::settings::{self, Registry};
use crate::source::Choice;
use crate::{redact, suggest};

#[derive(Serialize)]
pub struct Summary {
    pub name: String,
    pub place: String,
    pub signed: bool,
    /// The numbers of the keys that are trusted now.
    pub keys: Vec<String>,
    /// Of the index last seen.
    pub serial: Option<u64>,
}

fn summary(registry: &Registry) -> Result<Summary> {
    let seen = registry.seen()?;
    let trusted = seen
        .as_ref()
        .map_or(&registry.keys, |seen| &seen.keys)
        .iter()
        .filter(|_| !registry.unsigned);
    Ok(Summary {
        name: registry.name.clone(),
        place: redact::address(&registry.place),
        signed: !registry.unsigned,
        keys: trusted.map(|key| keys::id(key)).collect(),
        serial: seen.map(|seen| seen.serial),
    })
}

pub fn list() -> Result<Vec<Summary>> {
    settings::read()?.iter().map(summary).collect()
}

fn change<T>(
    context: &Context<'_>,
    edit: impl FnOnce(&mut Vec<Registry>) -> Result<T>,
) -> Result<T> {
    let _lock = Lock::wait(
        &context.cache.path("registries.lock"),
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
    context: &Context<'_>,
    name: &str,
    place: &str,
    keys: &[String],
    unsigned: bool,
) -> Result<Summary> {
    if !name::is_legal(name)
        || ["bundled", "official"].iter().any(|taken| taken.eq_ignore_ascii_case(name))
    {
        return Err(Error::new(format!("{name:?} cannot name a registry"))
            .hint("use letters, digits and dashes; `bundled` and `official` are taken"));
    } else if keys.is_empty() && !unsigned {
        return Err(Error::new(format!(
            "{name} needs the public key that its index is signed with"
        ))
        .hint("give it with --key FILE; --unsigned trusts whatever the place serves"));
    }
    let keys = keys.iter().map(|key| keys::public_key(key)).collect::<Result<_>>()?;
    let mut registry = Registry { name: name.to_owned(), place: String::new(), keys, unsigned };
    registry.place = match reqwest::Url::parse(place).ok().filter(|_| place.contains("://")) {
        Some(url) if url.scheme() == "file" => folder(&url.to_file_path().unwrap_or_default())?,
        _ if redact::address(place) != place && !Path::new(place).exists() => {
            return Err(Error::new(
                "a registry's address is stored, so it must hold no password or query",
            )
            .hint(format!(
                "put a token in {} or a password in ~/.netrc",
                registry.token_variable()
            )));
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
                return Err(Error::new(format!(
                    "there is a registry named {name} already, at {}",
                    other.place
                ))
                .hint(format!("`gem registry remove {name}` makes room")));
            }
            None => all.push(registry.clone()),
        }
        if !context.mode.dry_run {
            context.sources(&Choice::default())?.mirror(&registry, true)?;
        }
        summary(&registry)
    })
}

fn folder(path: &Path) -> Result<String> {
    Ok(path.canonicalize().doing("read", path)?.to_string_lossy().into_owned())
}

fn position(all: &[Registry], name: &str) -> Result<usize> {
    all.iter().position(|registry| registry.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let error = Error::new(format!("there is no registry named {name}"));
        suggest::hinted(
            error,
            name,
            all.iter().map(|r| r.name.as_str()),
            "`gem registry list` shows them",
        )
    })
}

pub fn remove(context: &Context<'_>, name: &str) -> Result<Summary> {
    change(context, |all| {
        let registry = all.remove(position(all, name)?);
        let removed = summary(&registry)?;
        if context.mode.dry_run { Ok(removed) } else { registry.forget().map(|()| removed) }
    })
}

/// Fetches the indexes of the named registries, or of all. It fails if any does.
pub fn update(context: &Context<'_>, names: &[String]) -> Result<Vec<Summary>> {
    let (all, sources) = (settings::read()?, context.sources(&Choice::default())?);
    let (official, names): (Vec<&String>, Vec<&String>) =
        names.iter().partition(|name| *name == "official");
    if !official.is_empty() {
        super::search::catalogue(
            context,
            &Choice { from: Some("official".to_owned()), ..Choice::default() },
            true,
        )?;
    }
    let chosen: Vec<&Registry> = match names.is_empty() && official.is_empty() {
        true => all.iter().collect(),
        false => names.iter().map(|name| Ok(&all[position(&all, name)?])).collect::<Result<_>>()?,
    };
    let updated = crate::parallel::map(&chosen, 4, |registry| {
        sources.mirror(registry, true).and_then(|_| summary(registry))
    });
    updated.into_iter().collect()
}

/// Writes a new secret key to `file`, and gives the path of its public key.
pub fn keygen(context: &Context<'_>, file: &Path, with_password: bool) -> Result<PathBuf> {
    let public = file.with_extension("pub");
    if let Some(taken) =
        [file, &public].into_iter().find(|path| disk::occupied(path) || public == file)
    {
        return Err(Error::new(format!("{} is taken", taken.display()))
            .hint("name a new file, such as registry.key"));
    }
    if !context.mode.dry_run {
        for (text, (path, mode)) in
            keys::generate(with_password)?.iter().zip([(file, 0o600), (&public, 0o644)])
        {
            let opened = File::options().write(true).create_new(true).mode(mode).open(path);
            opened.and_then(|mut file| file.write_all(text.as_bytes())).doing("write", path)?;
        }
    }
    Ok(public)
}
