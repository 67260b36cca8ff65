//! Gets a registry's index and verifies it. No option overrides a refusal here.

use std::fs;

use itertools::Itertools;

use super::error::{FetchError, VerifyError};
use super::fetcher::Fetcher;
use super::http::{Answer, Download};
use crate::error::{ErrorContext, IoContext, Result, bail};
use crate::registry::{Header, Index, IndexCache, LastSeen, Registry, RegistryError, index, keys};
use crate::sys::disk;

const LARGEST_INDEX: u64 = 512 << 20;

impl Fetcher<'_> {
    /// With `must_reach`, a registry that cannot be reached is an error even if its index is cached.
    pub fn index(&self, registry: &Registry, must_reach: bool) -> Result<IndexCache> {
        self.current_index(registry, must_reach)
            .with_context(|| format!("cannot use the registry {}", registry.name))
    }

    fn current_index(&self, registry: &Registry, must_reach: bool) -> Result<IndexCache> {
        let path = self.cache.path(format!("downloads/index-{}.db", registry.key()));
        let seen = registry.seen()?;
        let is_current = |copy: &IndexCache| {
            seen.as_ref().is_some_and(|s| s.serial == copy.header.serial && s.id == copy.header.id)
        };
        let mut cached = IndexCache::open(&path).filter(is_current);
        if self.offline && registry.place.contains("://") {
            return unexpired(cached.ok_or(FetchError::Offline("its index".to_owned()))?);
        }
        let trusted = seen.as_ref().map_or(&registry.keys, |seen| &seen.keys);
        // The index may be replaced between its download and its signature's.
        for _ in 0..2 {
            let tag = cached.as_ref().map_or("", |copy| &copy.tag);
            let (content, tag) =
                match (self.file_of(registry, index::INDEX, tag, LARGEST_INDEX), cached.take()) {
                    (Ok((Answer::Fetched { tag }, content)), _) => (content, tag),
                    (Ok((Answer::Unchanged, _)), Some(copy)) => return unexpired(copy),
                    (Err(error), Some(copy)) if !must_reach => {
                        self.reporter.warn(&format!(
                            "{} cannot be reached, so its cached index is used: {error}",
                            registry.name
                        ));
                        return unexpired(copy);
                    }
                    (Ok(_), _) => bail!(FetchError::NoIndex(registry.place.clone())),
                    (Err(error), _) => return Err(error),
                };
            if !registry.unsigned && !self.is_signed(registry, &content, trusted)? {
                continue;
            }
            let index = Index::parse(&content)?;
            check_succession(&index.header, seen.as_ref())?;
            check_expiry(&index.header)?;
            self.cache.put(&path, |new| IndexCache::write(new, &index, &tag))?;
            let copy = IndexCache::open(&path)
                .ok_or_else(|| RegistryError::CachedIndex("it cannot be read back".to_owned()))?;
            let Header { id, serial, keys, retired_keys, .. } = index.header;
            let keys = trusted.iter().cloned().chain(keys).sorted().dedup();
            let keys = keys.filter(|key| !retired_keys.contains(key)).collect();
            if !registry.can_remember() {
                self.reporter.warn(&format!(
                    "gem cannot record which index of {} it has seen, so it would not notice an \
                     older one later; set XDG_STATE_HOME to a folder that you can write to",
                    registry.name
                ));
                return Ok(copy);
            }
            return registry.remember(&id, serial, keys).map(|()| copy);
        }
        bail!(VerifyError::Unsigned)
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
        max_bytes: u64,
    ) -> Result<(Answer, Vec<u8>)> {
        let scratch = self.cache.scratch()?;
        let (url, to) = (&format!("{}/{name}", registry.place), &scratch.path().join("file"));
        let (token, with_progress) = (registry.token_variable(), name == index::INDEX);
        let plain = Download::new(url, to, max_bytes);
        let answer = self.get(&Download { token: Some(&token), tag, with_progress, ..plain })?;
        Ok((
            answer,
            if disk::exists(to) { fs::read(to).failed_to("read", to)? } else { Vec::new() },
        ))
    }
}

fn check_succession(header: &Header, seen: Option<&LastSeen>) -> Result<()> {
    match seen {
        Some(seen) if seen.id != header.id => {
            bail!(VerifyError::OtherRegistry { found: header.id.clone(), known: seen.id.clone() })
        }
        Some(seen) if seen.serial > header.serial => {
            bail!(VerifyError::OlderIndex { found: header.serial, known: seen.serial })
        }
        _ => Ok(()),
    }
}

fn check_expiry(header: &Header) -> Result<()> {
    let passed = header.expires.filter(|time| *time < jiff::Timestamp::now());
    passed.map_or(Ok(()), |time| bail!(VerifyError::Expired(time)))
}

fn unexpired(copy: IndexCache) -> Result<IndexCache> {
    check_expiry(&copy.header).map(|()| copy)
}
