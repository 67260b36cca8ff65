//! Gets a registry's index and decides whether to believe it. No option overrides a refusal here.

use std::fs;

use super::Sources;
use super::http::{Answer, Download};
use crate::disk;
use crate::error::{Doing, Error, Result};
use crate::registry::index::{self, Header, Index};
use crate::registry::keys;
use crate::registry::mirror::Mirror;
use crate::registry::settings::{Registry, Seen};

const LARGEST_INDEX: u64 = 512 << 20;

impl Sources<'_> {
    /// With `insist`, a registry that cannot be reached is an error even if its index is cached.
    pub fn mirror(&self, registry: &Registry, insist: bool) -> Result<Mirror> {
        self.current_mirror(registry, insist)
            .map_err(|error| error.within(format!("cannot use the registry {}", registry.name)))
    }

    fn current_mirror(&self, registry: &Registry, insist: bool) -> Result<Mirror> {
        let path = self.cache.path(format!("downloads/index-{}.db", registry.key()));
        let seen = registry.seen()?;
        let is_current = |mirror: &Mirror| {
            seen.as_ref()
                .is_some_and(|s| s.serial == mirror.header.serial && s.id == mirror.header.id)
        };
        let mut cached = Mirror::open(&path).filter(is_current);
        if self.offline && registry.place.contains("://") {
            let lacking =
                || Error::new("the cache lacks its index, and --offline forbids a download");
            return unexpired(cached.ok_or_else(lacking)?);
        }
        let trusted = seen.as_ref().map_or(&registry.keys, |seen| &seen.keys);
        // The index may be replaced between its download and its signature's.
        for _ in 0..2 {
            let tag = cached.as_ref().map_or("", |mirror| &mirror.tag);
            let (content, tag) =
                match (self.file_of(registry, index::INDEX, tag, LARGEST_INDEX), cached.take()) {
                    (Ok((Answer::Fetched { tag }, content)), _) => (content, tag),
                    (Ok((Answer::Unchanged, _)), Some(mirror)) => return unexpired(mirror),
                    (Err(error), Some(mirror)) if !insist => {
                        self.reporter.warn(&format!(
                            "{} cannot be reached, so its cached index is used: {error}",
                            registry.name
                        ));
                        return unexpired(mirror);
                    }
                    (Ok(_), _) => {
                        return Err(Error::new(format!(
                            "{} has no {}",
                            registry.place,
                            index::INDEX
                        )));
                    }
                    (Err(error), _) => return Err(error),
                };
            if !registry.unsigned && !self.is_signed(registry, &content, trusted)? {
                continue;
            }
            let index = Index::parse(&content)?;
            check_succession(&index.header, seen.as_ref())?;
            check_expiry(&index.header)?;
            self.cache.put(&path, |new| Mirror::write(new, &index, &tag))?;
            let mirror = Mirror::open(&path)
                .ok_or_else(|| Error::new("its cached index cannot be read back"))?;
            let Header { id, serial, keys, retired_keys, .. } = index.header;
            let mut keys: Vec<String> = trusted
                .iter()
                .cloned()
                .chain(keys)
                .filter(|key| !retired_keys.contains(key))
                .collect();
            keys.sort();
            keys.dedup();
            return registry.remember(&id, serial, keys).map(|()| mirror);
        }
        Err(Error::new("its index has no valid signature by a key that you trust")
            .hint("it was damaged or tampered with; if its key changed, remove it and add it with the new one"))
    }

    fn is_signed(&self, registry: &Registry, content: &[u8], trusted: &[String]) -> Result<bool> {
        let usual = [index::SIGNATURE, index::NEXT_SIGNATURE].map(str::to_owned);
        let by_key = trusted.iter().map(|key| index::signature_by(&keys::id(key)));
        for (number, name) in usual.into_iter().chain(by_key).enumerate() {
            match self.file_of(registry, &name, "", 1 << 16) {
                Ok((_, signature)) if keys::is_signed(content, &signature, trusted) => {
                    return Ok(true);
                }
                // Object stores answer 403 for a file that is not there.
                Err(error) if number == 0 => return Err(error),
                _ => {}
            }
        }
        Ok(false)
    }

    fn file_of(
        &self,
        registry: &Registry,
        name: &str,
        tag: &str,
        most_bytes: u64,
    ) -> Result<(Answer, Vec<u8>)> {
        let scratch = self.cache.scratch()?;
        let (url, to) = (&format!("{}/{name}", registry.place), &scratch.path().join("file"));
        let token = Some(registry.token_variable());
        let with_progress = name == index::INDEX;
        let answer = self.get(&Download {
            url,
            to,
            token: token.as_deref(),
            tag,
            most_bytes,
            with_progress,
        })?;
        Ok((answer, if disk::occupied(to) { fs::read(to).doing("read", to)? } else { Vec::new() }))
    }
}

fn check_succession(header: &Header, seen: Option<&Seen>) -> Result<()> {
    let error = match seen {
        Some(seen) if seen.id != header.id => {
            format!("its index is that of another registry: {}, not {}", header.id, seen.id)
        }
        Some(seen) if seen.serial > header.serial => {
            format!(
                "its index is older than the one last seen: serial {}, not {}",
                header.serial, seen.serial
            )
        }
        _ => return Ok(()),
    };
    Err(Error::new(error).hint("if its keeper meant that, remove the registry and add it again"))
}

fn check_expiry(header: &Header) -> Result<()> {
    match header.expires.filter(|time| *time < jiff::Timestamp::now()) {
        Some(time) => Err(Error::new(format!("its index expired at {time}"))
            .hint("its keeper must publish again")),
        None => Ok(()),
    }
}

fn unexpired(mirror: Mirror) -> Result<Mirror> {
    check_expiry(&mirror.header).map(|()| mirror)
}
