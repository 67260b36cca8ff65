//! Has pip choose the releases that meet some requirements, and remembers its answers.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use itertools::Itertools;
use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::error::{PipError, Unavailable};
use super::pip::{Pip, SEEN_WHEELS};
use super::wheels::{self, Release};
use crate::error::{IoContext, Result};
use crate::package::python::{Pin, requirement};
use crate::report::redact;
use crate::sys::{disk, hash, os};

/// How long an answer counts for distributions that the prefix does not have yet.
const LIFETIME: Duration = Duration::from_secs(24 * 3600);

#[derive(Debug, Clone, Default)]
pub struct Query {
    pub requirements: Vec<String>,
    /// Constraints, such as `NAME==VERSION` for a version that must stay.
    pub held: Vec<String>,
    /// Choose everything, even what Python has.
    pub is_complete: bool,
    /// If set, only these distributions may be built from source.
    pub sources: Option<Vec<String>>,
    /// These are never built from source.
    pub only_wheels: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Answer {
    /// Stands for pip's settings at the time.
    settings: String,
    pub releases: Result<Vec<Release>, Unavailable>,
}

#[derive(Deserialize)]
struct SeenWheel {
    sha256: Option<String>,
    file: Option<PathBuf>,
}

impl Pip<'_> {
    /// Where the answer to a query is cached.
    pub fn answer_file(&self, query: &Query) -> PathBuf {
        let key = hash::parts([format!("{query:?}"), self.host.fingerprint()]);
        self.fetcher.cache.path(format!("python/answer-{}.json", &key[..24]))
    }

    /// pip's earlier answer, if its settings are the same or it cannot be asked, and whether the
    /// answer is recent.
    pub fn earlier_answer(&self, query: &Query) -> Option<(Answer, bool)> {
        let file = self.answer_file(query);
        let answer: Answer = serde_json::from_slice(&fs::read(&file).ok()?).ok()?;
        let age = fs::metadata(file).ok()?.modified().ok()?.elapsed().ok();
        (self.fetcher.offline || answer.settings == settings())
            .then(|| (answer, age.is_some_and(|age| age < LIFETIME)))
    }

    pub fn remember(&self, query: &Query, releases: Result<Vec<Release>, Unavailable>) {
        let text = serde_json::to_vec(&Answer { settings: settings(), releases });
        // Offline, pip chooses from too few releases for its answer to count later.
        if let (Ok(text), false) = (text, self.fetcher.offline) {
            let _ = disk::write_atomically(&self.answer_file(query), &text);
        }
    }

    /// The releases that the query needs beyond what Python has.
    pub fn resolve(&self, query: &Query) -> Result<Vec<Release>> {
        let scratch = self.fetcher.cache.scratch()?;
        let [report, held, seen] =
            ["report.json", "held.txt", SEEN_WHEELS].map(|name| scratch.path().join(name));
        disk::write(&held, query.held.join("\n"), false)?;
        let mut command = self.command("install", scratch.path())?;
        command.args(["--dry-run", "--prefer-binary", "--report"]).arg(&report).arg("-c").arg(held);
        command.args(query.is_complete.then_some("--ignore-installed"));
        if let Some(sources) = &query.sources {
            command
                .arg("--only-binary=:all:")
                .args(sources.iter().map(|name| format!("--no-binary={name}")));
        }
        command.args(query.only_wheels.iter().map(|name| format!("--only-binary={name}")));
        command.arg("--").args(&query.requirements);
        let names = query.requirements.iter().map(|one| requirement::name(one)).unique().join(", ");
        self.run(&format!("Resolving {names}"), command)?;
        let report: Value = serde_json::from_slice(&fs::read(&report).failed_to("read", &report)?)
            .map_err(|cause| PipError::InvalidReport(cause.to_string()))?;
        let seen = serde_json::from_slice(&fs::read(seen).unwrap_or_default()).unwrap_or_default();
        let read = |item| {
            release(item, &seen)
                .ok_or(PipError::InvalidReport("it names a folder, or no version".into()))
        };
        Ok(report["install"].as_array().into_iter().flatten().map(read).try_collect()?)
    }
}

/// A text that changes with pip's variables and files, and with the local folders that they name.
fn settings() -> String {
    let variables: Vec<_> = env::vars_os()
        .filter(|(name, _)| name.to_string_lossy().starts_with("PIP_"))
        .sorted()
        .collect();
    let named =
        variables.iter().filter_map(|(_, value)| value.to_str()).flat_map(str::split_whitespace);
    let home = env::home_dir().unwrap_or_default();
    let usual =
        ["/etc/pip.conf", ".config/pip/pip.conf", ".pip/pip.conf"].map(|file| home.join(file));
    let files = named.map(|path| PathBuf::from(path.trim_start_matches("file://"))).chain(usual);
    let tags = files.filter_map(|file| fs::metadata(file).ok()).map(|file| os::change_tag(&file));
    hash::parts(tags.chain([format!("{variables:?}")]))
}

/// Reads one item of pip's report.
fn release(item: &Value, seen: &HashMap<String, SeenWheel>) -> Option<Release> {
    let (download, about) = (&item["download_info"], &item["metadata"]);
    let url = download["url"].as_str().filter(|_| download.get("dir_info").is_none())?;
    let file = reqwest::Url::parse(url).ok().and_then(|url| url.to_file_path().ok());
    let file = file.filter(|file| file.is_file()).and_then(|file| fs::canonicalize(file).ok());
    if let Some(pin) = file.as_deref().and_then(wheels::pin_of_cached) {
        return Some(Release { pin, file: None });
    }
    let file_name = percent_decode_str(url.rsplit('/').next()?).decode_utf8_lossy();
    let (name, version) = (requirement::name(about["name"].as_str()?), about["version"].as_str()?);
    let hash_of = |wheel: &SeenWheel| {
        wheel.sha256.clone().or_else(|| hash::content(wheel.file.as_ref()?).ok())
    };
    let archive = &download["archive_info"];
    let stated = archive["hashes"]["sha256"]
        .as_str()
        .or_else(|| archive["hash"].as_str()?.strip_prefix("sha256="));
    let own = file.as_deref().and_then(|file: &Path| hash::content(file).ok());
    let own = own.or(stated.map(str::to_owned)).or_else(|| hash_of(seen.get(&*file_name)?));
    let part = download["subdirectory"]
        .as_str()
        .map(|folder| format!("#subdirectory={folder}"))
        .unwrap_or_default();
    let url =
        match (download["vcs_info"]["vcs"].as_str(), download["vcs_info"]["commit_id"].as_str()) {
            (Some(system), Some(commit)) => Some(format!("{system}+{url}@{commit}{part}")),
            _ => (item["is_direct"] == true).then(|| redact::text(&format!("{url}{part}"))),
        };
    // Another Python or another system takes another wheel of the same release.
    let is_sibling = |other: &str| {
        let mut parts = other.split('-');
        parts.next().map(requirement::name).as_ref() == Some(&name) && parts.next() == Some(version)
    };
    let siblings =
        seen.iter().filter(|(other, _)| own.is_some() && url.is_none() && is_sibling(other));
    let siblings = siblings.filter_map(|(_, wheel)| hash_of(wheel)).sorted().collect_vec();
    let hashes = own.into_iter().chain(siblings).unique().collect();
    let from_source = !file_name.ends_with(".whl");
    Some(Release { pin: Pin { name, version: version.to_owned(), url, from_source, hashes }, file })
}
