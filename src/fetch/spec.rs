//! What the user typed to name a package.

use std::path::{Path, PathBuf};

use super::error::FetchError;
use crate::error::{Result, bail};
use crate::package::name;
use crate::report::redact;

pub enum Spec<'a> {
    Git(&'a str),
    /// An archive or a script, or a git repository whose address does not show that.
    Url(&'a str),
    Path(&'a Path),
    Name {
        name: &'a str,
        version: Option<&'a str>,
    },
}

impl<'a> Spec<'a> {
    /// A bare word is a path only if something of that name is here.
    pub fn parse(text: &'a str) -> Self {
        let (name, version) = text.split_once('@').map_or((text, None), |(n, v)| (n, Some(v)));
        let scheme = text.split_once("://").map(|(scheme, _)| scheme.to_ascii_lowercase());
        let is_git = |scheme: &str| {
            ["git", "ssh", "ssh+git"].contains(&scheme)
                || scheme.starts_with("git+")
                || scheme.contains("::")
        };
        match scheme {
            Some(scheme) if is_git(&scheme) || text.trim_end_matches('/').ends_with(".git") => {
                Self::Git(text.strip_prefix("git+").unwrap_or(text))
            }
            Some(_) => Self::Url(text),
            None if Path::new(text).exists() => Self::Path(Path::new(text)),
            None if version.is_some_and(|rest| rest.contains(':')) || is_host_and_path(text) => {
                Self::Git(text)
            }
            None if !name::is_legal(name) || names_archive(text) => Self::Path(Path::new(text)),
            None => Self::Name { name, version },
        }
    }
}

/// Whether `text` is ssh's short form with no user, `host:path`, and not a mistyped URL.
fn is_host_and_path(text: &str) -> bool {
    let (host, path) = text.split_once(':').unwrap_or_default();
    let is_port = path.split('/').next().is_some_and(|first| first.parse::<u16>().is_ok());
    host.len() > 1
        && name::is_legal(host)
        && !["http", "https", "file"].contains(&&*host.to_ascii_lowercase())
        && !(is_port || path.is_empty() || path.contains('@') || names_archive(path))
}

/// The public git hosts. g.extension takes their addresses without `https://`.
pub const GIT_HOSTS: [&str; 4] = ["github.com", "gitlab.com", "codeberg.org", "bitbucket.org"];

/// `address`, with `https://` in front if it starts with one of [`GIT_HOSTS`] and is no path.
pub fn with_scheme(address: &str) -> String {
    let is_on_host = address.split_once('/').is_some_and(|(host, _)| GIT_HOSTS.contains(&host));
    let scheme = if is_on_host && !Path::new(address).exists() { "https://" } else { "" };
    format!("{scheme}{address}")
}

/// The path that a `file://` address names.
pub fn file_url_path(url: &str) -> Option<PathBuf> {
    reqwest::Url::parse(url).ok().filter(|url| url.scheme() == "file")?.to_file_path().ok()
}

/// A spec as it may be shown and stored.
pub fn redacted(spec: &str) -> String {
    if !spec.contains("://") && Path::new(spec).exists() {
        return spec.to_owned();
    }
    let public = redact::address(spec);
    reqwest::Url::parse(&public).ok().filter(|_| spec.contains("://")).map_or(public, Into::into)
}

/// Refuses an address that would send a part of its password to the wrong host.
pub fn check_credentials(address: &str) -> Result<()> {
    if redact::has_misplaced_credentials(address) {
        bail!(FetchError::AmbiguousAddress);
    }
    Ok(())
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// A file's name without its archive ending.
pub fn stem(file: &str) -> &str {
    let archives = "tar tgz taz tbz tbz2 tb2 txz tlz tzst zip zipx 7z";
    // These count only after an archive's ending, because a tool may be called `r.in.xz`.
    let compressions = "gz bz2 xz zst zstd lzma lz lz4 lzo z";
    let is_in =
        |list: &str, ending| list.split(' ').any(|known| known.eq_ignore_ascii_case(ending));
    let mut rest = file;
    while let Some((start, ending)) = rest.rsplit_once('.') {
        if is_in(archives, ending) {
            return start;
        } else if !is_in(compressions, ending) {
            break;
        }
        rest = start;
    }
    file
}

/// Whether a file's name has the ending of an archive.
pub fn names_archive(file: &str) -> bool {
    stem(file) != file
}

/// A folder's name without the branch or the commit that a git host adds to it, as in `r.a-main`.
pub fn without_branch(folder: &str) -> &str {
    let Some((project, last)) = folder.rsplit_once('-') else { return folder };
    let is_commit = last.len() == 40 && last.bytes().all(|byte| byte.is_ascii_hexdigit());
    let is_version = last.trim_start_matches('v').starts_with(|c: char| c.is_ascii_digit());
    let is_added = ["main", "master", "develop", "HEAD", "grass7", "grass8"].contains(&last)
        || is_commit
        || is_version && last.contains('.') && name::is_tool_shaped(project);
    if is_added { project } else { folder }
}

/// The repository's name, if `url` is that of an archive which a git host makes.
pub fn archived_project(url: &str) -> Option<&str> {
    let (project, _) = url.split_once("/-/archive/").or_else(|| url.split_once("/archive/"))?;
    project.rsplit('/').next().filter(|_| project.matches('/').count() >= 4)
}

/// The name that a download from `url` is stored under.
pub fn download_name(url: &str) -> String {
    Some(file_name(Path::new(&redacted(url))))
        .filter(|name| !name.is_empty())
        .unwrap_or("file".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_a_name_unless_it_looks_like_a_path_or_an_address() {
        assert!(matches!(
            Spec::parse("Cogo@1.0"),
            Spec::Name { name: "Cogo", version: Some("1.0") }
        ));
        assert!(matches!(Spec::parse("git+https://host/a"), Spec::Git("https://host/a")));
        assert!(matches!(Spec::parse("git@host:lab/a"), Spec::Git(_)));
        assert!(matches!(Spec::parse("https://host/a.zip"), Spec::Url(_)));
        assert!(
            ["./absent", "absent.TAR.GZ"]
                .iter()
                .all(|text| matches!(Spec::parse(text), Spec::Path(_)))
        );
    }
}
