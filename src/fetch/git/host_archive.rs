//! Gets a commit without git, as the archive that GitHub, GitLab and Gitea make of it.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::time::Duration;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::clone::is_commit;
use super::error::GitError;
use super::remote::Remote;
use crate::error::{Error, ErrorContext, IoContext, Result, bail};
use crate::fetch::archive;
use crate::fetch::error::FetchError;
use crate::fetch::http::{self, Answer, Download};
use crate::sys::{cache, disk, hash, limits};

const DAY: Duration = Duration::from_secs(24 * 3600);
const LARGEST_LIST: u64 = 64 << 20;

/// How old the cached archive of a branch may be. With git, a branch is always fetched.
#[derive(Clone, Copy, PartialEq)]
pub enum Freshness {
    Current,
    /// For a large repository that changes all the time.
    Daily,
}

/// The commit of `reference`, and the folder in the cache that holds its files.
pub fn get(remote: &Remote, reference: &str, freshness: Freshness) -> Result<(String, PathBuf)> {
    let address = reqwest::Url::parse(&remote.url).ok();
    if !address.is_some_and(|url| ["http", "https"].contains(&url.scheme())) {
        bail!(GitError::NotInstalled);
    }
    let _lock = remote.lock()?;
    let cached = |commit: &str| {
        let folder = is_commit(commit).then(|| remote.folder.with_extension(commit))?;
        cache::mark_used(&folder);
        folder.is_dir().then(|| (commit.to_owned(), folder))
    };
    // This file has the commit that the branch had last, and the server's tag for its archive.
    let note = remote.folder.with_extension(format!("ref-{}", &hash::parts([reference])[..24]));
    let noted = fs::read_to_string(&note).unwrap_or_default();
    let (last, tag) = noted.split_once('\n').unwrap_or_default();
    let age = || fs::metadata(&note).ok()?.modified().ok()?.elapsed().ok();
    let is_recent = freshness == Freshness::Daily && age().is_some_and(|age| age < DAY);
    let trusts_note = is_recent || remote.is_offline() || is_commit(reference);
    if let Some(found) = cached(reference).or_else(|| cached(last).filter(|_| trusts_note)) {
        return Ok(found);
    } else if remote.is_offline() {
        bail!(FetchError::Offline(remote.shown()));
    }

    let scratch = remote.fetcher.cache.scratch()?;
    let listed = advertised_commit(remote, reference, &scratch.path().join("refs"))?;
    let (commit, tag) = match listed {
        Some(commit) if cached(&commit).is_some() => (commit, String::new()),
        _ => {
            let tag = if listed.is_none() && cached(last).is_some() { tag } else { "" };
            let file = &scratch.path().join("archive");
            match download(remote, reference, listed.as_deref(), tag, file)? {
                Answer::Fetched { tag } => (unpack(remote, file, listed, scratch.path())?, tag),
                _ => (last.to_owned(), tag.to_owned()),
            }
        }
    };
    remote.fetcher.cache.put(&note, |new| disk::write(new, format!("{commit}\n{tag}"), false))?;
    let folder = remote.folder.with_extension(&commit);
    Ok((commit, folder))
}

/// Asks as git does. It gives nothing if the server does not tell, and for a commit's hash.
fn advertised_commit(remote: &Remote, reference: &str, to: &Path) -> Result<Option<String>> {
    let url = &format!("{}/info/refs?service=git-upload-pack", remote.url.trim_end_matches('/'));
    let download = Download { with_progress: false, ..Download::new(url, to, LARGEST_LIST) };
    let is_pinned = is_commit(reference) && reference.len() >= 40;
    if is_pinned || !matches!(remote.fetcher.get(&download), Ok(Answer::Fetched { .. })) {
        return Ok(is_pinned.then(|| reference.to_ascii_lowercase()));
    }
    let text = String::from_utf8_lossy(&fs::read(to).failed_to("read", to)?).into_owned();
    let refs: Vec<(&str, &str)> = text.lines().filter_map(advertised_ref).collect();
    let forms = ["{}", "refs/tags/{}^{}", "refs/tags/{}", "refs/heads/{}"];
    let commit_of = |form: &str| {
        let wanted = form.replacen("{}", reference, 1);
        refs.iter().find(|(_, name)| *name == wanted).map(|(commit, _)| (*commit).to_owned())
    };
    match forms.into_iter().find_map(commit_of) {
        None if !refs.is_empty() && reference != "HEAD" && !is_commit(reference) => {
            bail!(GitError::RefNotFound { url: remote.shown(), name: reference.to_owned() })
        }
        found => Ok(found),
    }
}

/// The commit and the name in one line. A git server puts lengths of four digits before a line.
fn advertised_ref(line: &str) -> Option<(&str, &str)> {
    let (digits, name) = line.split('\0').next()?.split_once([' ', '\t'])?;
    let length = [64, 40].into_iter().find(|length| digits.len() >= *length)?;
    is_commit(digits).then(|| (&digits[digits.len() - length..], name))
}

/// Tries GitHub's and Gitea's address, and GitLab's, since any host may run any of them.
fn download(
    remote: &Remote,
    reference: &str,
    commit: Option<&str>,
    tag: &str,
    to: &Path,
) -> Result<Answer> {
    const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'#').add(b'%').add(b'?');
    let base = remote.url.trim_end_matches('/').trim_end_matches(".git");
    let project = base.rsplit('/').next().unwrap_or("");
    let reference_in_url = utf8_percent_encode(reference, UNSAFE).to_string();
    let names =
        commit.filter(|commit| *commit != reference).into_iter().chain([&*reference_in_url]);
    let mut urls = Vec::new();
    for name in names {
        let file = format!("{project}-{}", name.replace('/', "-"));
        let mut pair = [format!("archive/{name}"), format!("-/archive/{name}/{file}")];
        pair.rotate_left(usize::from(base.contains("gitlab")));
        urls.extend(pair);
    }
    urls.push(format!("archive/refs/heads/{reference_in_url}"));
    let mut first_error = None;
    for url in urls.iter().map(|path| format!("{base}/{path}.tar.gz")) {
        disk::remove(to)?;
        match remote.fetcher.get(&Download { tag, ..Download::new(&url, to, limits::max_bytes()?) })
        {
            Ok(Answer::Absent) => {}
            // That is a page that asks the user to sign in.
            Ok(Answer::Fetched { .. }) if !disk::starts_with(to, b"\x1f\x8b") => {}
            Ok(answer) => return Ok(answer),
            Err(error) if http::is_refusal(&error) => {
                first_error.get_or_insert(error);
            }
            Err(error) => return Err(error.context(format!("cannot fetch {}", remote.shown()))),
        }
    }
    let error = GitError::NoArchive { url: remote.shown(), reference: reference.to_owned() };
    Err(Error::from(error).details(first_error))
}

/// Moves the archive's files into the cache, and gives their commit.
fn unpack(remote: &Remote, file: &Path, listed: Option<String>, scratch: &Path) -> Result<String> {
    let unpacked = scratch.join("unpacked");
    archive::unpack(file, &unpacked)
        .with_context(|| format!("cannot unpack the archive of {}", remote.shown()))?;
    let commit = stated_commit(file).or(listed).ok_or(GitError::UnknownCommit(remote.shown()))?;
    let folder = remote.folder.with_extension(&commit);
    if !folder.is_dir() {
        fs::rename(archive::top_folder(&unpacked)?, &folder).failed_to("write", &folder)?;
    }
    Ok(commit)
}

/// `git archive` puts the commit into a comment before the first file.
fn stated_commit(file: &Path) -> Option<String> {
    let reader = flate2::bufread::MultiGzDecoder::new(BufReader::new(File::open(file).ok()?));
    let mut archive = tar::Archive::new(reader);
    let mut first = archive.entries().ok()?.next()?.ok()?;
    let mut fields = first.pax_extensions().ok()??.flatten();
    let comment = fields.find(|field| field.key() == Ok("comment"))?.value().ok()?;
    Some(comment.to_owned()).filter(|commit| is_commit(commit) && [40, 64].contains(&commit.len()))
}
