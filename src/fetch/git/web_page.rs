//! Addresses that a user copies from the browser, on GitHub, GitLab, Gitea or Bitbucket.

use percent_encoding::percent_decode_str;
use reqwest::Url;

use super::error::{GitError, GitFailure};
use super::host_archive::Freshness;
use super::snapshot::Snapshot;
use crate::error::{Error, Result, bail};
use crate::fetch::fetcher::Fetcher;
use crate::fetch::spec::GIT_HOSTS;

/// A page that shows a repository, or a branch, a folder or a file of it.
#[derive(Debug, PartialEq)]
pub struct WebPage {
    pub repository: String,
    /// The parts of a branch, a tag or a commit, followed by those of a path. A branch may have `/`
    /// in its name, so only the server can tell where the one ends.
    pub rest: Vec<String>,
    /// The address says that it names a branch. git would take a tag of that name first.
    is_branch: bool,
}

impl WebPage {
    /// It gives nothing for a page that is known to be a download.
    pub fn parse(address: &str) -> Option<Self> {
        let mut url = Url::parse(address).ok().filter(|url| url.scheme().starts_with("http"))?;
        let path = url.path().to_owned();
        let parts: Vec<&str> = path.split('/').filter(|part| !part.is_empty()).collect();
        let is_bitbucket = url.host_str() == Some("bitbucket.org");
        let first = parts.iter().position(|part| *part == "-").unwrap_or(2);
        let (mut end, mut rest) = (parts.len(), &[][..]);
        for at in first..parts.len() {
            rest = match &parts[at..] {
                [
                    "-",
                    "tree" | "blob" | "blame" | "commit" | "commits" | "tags" | "releases",
                    rest @ ..,
                ]
                | ["src" | "blame" | "commits", "branch" | "tag" | "commit", rest @ ..]
                | ["releases", "tag", rest @ ..]
                | ["tree" | "blob" | "blame" | "commit" | "commits", rest @ ..] => rest,
                ["src", rest @ ..] if is_bitbucket => rest,
                ["-" | "raw" | "media" | "archive" | "releases", ..] => return None,
                _ => continue,
            };
            end = at;
            break;
        }
        let decode = |part: &&str| percent_decode_str(part).decode_utf8_lossy().into_owned();
        let rest = rest.iter().map(decode).collect();
        let is_branch = parts.get(end + 1) == Some(&"branch") && parts[end] != "tree"
            || url.query_pairs().any(|(key, value)| key == "ref_type" && value == "heads");
        url.set_path(&parts[..end].join("/"));
        url.set_query(None);
        url.set_fragment(None);
        Some(Self { repository: url.into(), rest, is_branch })
    }

    /// Whether the address shows that it is a repository's, without asking its server.
    pub fn is_on_known_host(&self) -> bool {
        Url::parse(&self.repository).is_ok_and(|url| {
            url.host_str().is_some_and(|host| GIT_HOSTS.contains(&host.trim_start_matches("www.")))
                && url.path().matches('/').count() == 2
        })
    }

    /// Whether [`open`](Self::open) failed in a way that another address would not mend.
    pub fn is_confirmed_by(&self, error: &Error) -> bool {
        self.is_on_known_host() || has_found_server(error)
    }

    /// The commit and the path that the page shows. `reference` takes the place of the page's own.
    pub fn open<'a>(
        &self,
        fetcher: &Fetcher<'a>,
        reference: Option<&str>,
    ) -> Result<(Snapshot<'a>, String)> {
        // Git hosts know a repository by both names, but a plain web server only by its folder's.
        let with_ending = format!("{}.git", self.repository.trim_end_matches(".git"));
        let (mut snapshot, path) = match self.split(fetcher, &with_ending) {
            Err(error) if !has_found_server(&error) && with_ending != self.repository => {
                let second = self.split(fetcher, &self.repository);
                second.map_err(|second| if has_found_server(&second) { second } else { error })?
            }
            other => other?,
        };
        let url = snapshot.remote.url.clone();
        let open = |name: &str| Snapshot::open(fetcher, &url, Some(name), Freshness::Current);
        if let Some(reference) = reference {
            snapshot = open(reference)?;
        } else if let Some(name) = snapshot.reference.as_ref().filter(|_| self.is_branch)
            && let Ok(branch) = open(&format!("refs/heads/{name}"))
            && branch.commit != snapshot.commit
        {
            snapshot = branch;
        }
        if !path.is_empty() && snapshot.at(&path).is_empty() {
            let reference = snapshot.reference.unwrap_or(snapshot.commit);
            bail!(GitError::PathNotFound { url: snapshot.remote.shown(), path, reference });
        }
        Ok((snapshot, path))
    }

    fn split<'a>(&self, fetcher: &Fetcher<'a>, url: &str) -> Result<(Snapshot<'a>, String)> {
        let mut first_error = None;
        for length in 1..=self.rest.len() {
            let (reference, path) = self.rest.split_at(length);
            match Snapshot::open(fetcher, url, Some(&reference.join("/")), Freshness::Current) {
                Ok(snapshot) => return Ok((snapshot, path.join("/"))),
                Err(error) if fetcher.offline || GitError::lacks_ref(&error) => {
                    first_error.get_or_insert(error);
                }
                Err(error) => return Err(error),
            }
        }
        let default =
            || Ok((Snapshot::open(fetcher, url, None, Freshness::Current)?, String::new()));
        first_error.map_or_else(default, Err)
    }
}

fn has_found_server(error: &Error) -> bool {
    match error.downcast() {
        Some(GitError::RefNotFound { .. } | GitError::PathNotFound { .. }) => true,
        Some(GitError::Failed(kind)) => {
            matches!(kind, GitFailure::Denied | GitFailure::Certificate)
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_hosts_pages_give_the_repository_and_what_follows_it() {
        for (path, expected) in [
            ("lab/a?tab=readme-ov-file#usage", Some(("lab/a", ""))),
            ("lab/a/tree/fix/it/src/r.a/", Some(("lab/a", "fix it src r.a"))),
            ("lab/tree/blob/v1/r.a%20b.py#L3", Some(("lab/tree", "v1 r.a b.py"))),
            ("lab/x/tree/a/-/tree/main/r.a?ref_type=heads", Some(("lab/x/tree/a", "main r.a"))),
            ("gitea/lab/a/src/branch/main/r.a", Some(("gitea/lab/a", "main r.a"))),
            ("lab/a/src/commit/0123abc", Some(("lab/a", "0123abc"))),
            ("lab/a/releases/tag/v1", Some(("lab/a", "v1"))),
            ("lab/a/releases/download/v1/a.zip", None),
            ("lab/a/raw/main/tree/r.a.py", None),
            ("lab/a/-/archive/main/a-main.zip", None),
        ] {
            let page = WebPage::parse(&format!("https://host/{path}"));
            let found = page.map(|page| (page.repository, page.rest.join(" ")));
            let expected =
                expected.map(|(path, rest)| (format!("https://host/{path}"), rest.into()));
            assert_eq!(found, expected);
        }
    }
}
