//! What `.gitmodules` says of a repository's submodules.

use super::error::GitError;
use super::snapshot::Snapshot;
use crate::error::{Result, bail};
use crate::package::files;

pub(super) enum Address {
    Known(String),
    /// It has `update = none`, so `git clone` leaves it out.
    Skipped,
    Unlisted,
}

/// Where the submodule at `path` is fetched from.
pub(super) fn address(snapshot: &Snapshot, path: &str) -> Result<Address> {
    let settings = snapshot.submodule_settings()?;
    let mut sections = settings.iter().filter(|(_, value)| value.trim_end_matches('/') == path);
    let section = sections.find_map(|(key, _)| key.strip_suffix(".path"));
    let value = |name| {
        let wanted = format!("{}.{name}", section?);
        settings.iter().rfind(|(key, _)| *key == wanted).map(|(_, value)| value.as_str())
    };
    Ok(match value("url") {
        _ if value("update") == Some("none") => Address::Skipped,
        None => Address::Unlisted,
        Some(url) if url.is_empty() || url.starts_with('-') || url.contains(char::is_control) => {
            bail!(GitError::InvalidSubmodule(path.to_owned()))
        }
        Some(url) => Address::Known(
            joined(&snapshot.remote.url, url)
                .ok_or_else(|| GitError::InvalidSubmodule(path.to_owned()))?,
        ),
    })
}

/// An address that starts with `./` or `../` is taken from that of the repository around it, and
/// cannot leave that one's host.
fn joined(base: &str, url: &str) -> Option<String> {
    if !url.starts_with("./") && !url.starts_with("../") {
        return Some(url.to_owned());
    }
    let start = match base.find("://") {
        Some(at) => at + 3 + base[at + 3..].find('/')? + 1,
        None => base.find(':').map_or(0, |at| at + 1),
    };
    let (host, path) = base.split_at(start);
    let root = if path.starts_with('/') { "/" } else { "" };
    Some(format!("{host}{root}{}", files::resolve(path, url)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_relative_address_starts_from_the_repository_and_stays_on_its_host() {
        for (base, url, expected) in [
            ("https://me:pw@host/lab/r.a.git/", "../core", Some("https://me:pw@host/lab/core")),
            ("git@host:lab/r.a", "../../other/core.git", Some("git@host:other/core.git")),
            ("host:/srv/r.a", "./core", Some("host:/srv/r.a/core")),
            ("file:///srv/r.a", "../core", Some("file:///srv/core")),
            ("https://host/r.a", "../../evil/core", None),
            ("https://host/r.a", "git://other/core", Some("git://other/core")),
        ] {
            assert_eq!(joined(base, url).as_deref(), expected);
        }
    }
}
