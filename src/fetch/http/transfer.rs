//! Gets one file, through as many attempts as it takes and as are worth making.
//!
//! The loop is gem's own, because the server sets its pauses and progress renews its attempts.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use itertools::Itertools;
use reqwest::StatusCode;
use reqwest::blocking::Response;
use reqwest::header::{self, HeaderMap, HeaderName, HeaderValue};

use super::client::{Http, root_cause};
use super::encoding;
use super::error::HttpError;
use super::retry::FailedAttempt;
use crate::error::{Error, IoContext, Result, bail};
use crate::fetch::spec;
use crate::report::Reporter;
use crate::sys::{disk, hash, limits};

/// How many attempts in a row may bring the download no further.
const ATTEMPTS: u32 = 5;

pub struct Download<'a> {
    pub url: &'a str,
    pub to: &'a Path,
    /// The hash that the caller will check. With one, what is in `to` already is taken for the
    /// start of the content.
    pub sha256: Option<&'a str>,
    /// The variable that may hold a token.
    pub token: Option<&'a str>,
    /// From an earlier [`Answer::Fetched`]; empty if there was none.
    pub tag: &'a str,
    pub max_bytes: u64,
    pub with_progress: bool,
}

impl<'a> Download<'a> {
    pub fn new(url: &'a str, to: &'a Path, max_bytes: u64) -> Self {
        Self { url, to, sha256: None, token: None, tag: "", max_bytes, with_progress: true }
    }

    fn size(&self) -> u64 {
        fs::metadata(self.to).map_or(0, |meta| meta.len())
    }

    fn has_right_hash(&self) -> bool {
        self.sha256.is_some_and(|right| hash::content(self.to).is_ok_and(|found| found == right))
    }
}

pub enum Answer {
    Fetched { tag: String },
    Unchanged,
    Absent,
}

struct Transfer<'a> {
    http: &'a Http,
    download: &'a Download<'a>,
    reporter: &'a dyn Reporter,
    begun: Instant,
    /// What the server said of the bytes that are in the file.
    tag: String,
    encoding: String,
    /// The size at which an answer of no stated length ended.
    unconfirmed: Option<u64>,
}

impl Http {
    pub fn get(&self, download: &Download, reporter: &dyn Reporter) -> Result<Answer> {
        let (tag, encoding, begun) = (String::new(), String::new(), Instant::now());
        let mut transfer =
            Transfer { http: self, download, reporter, begun, tag, encoding, unconfirmed: None };
        let (mut earlier, mut failures, mut furthest) = (None::<Error>, 0, download.size());
        loop {
            let FailedAttempt { error, pause } = match transfer.attempt() {
                Ok(answer @ Answer::Fetched { .. }) => return transfer.decode().map(|()| answer),
                Ok(answer) => return Ok(answer),
                Err(failed) => failed,
            };
            failures = if download.size() > furthest { 1 } else { failures + 1 };
            furthest = furthest.max(download.size());
            let Some(asked) = pause.filter(|_| failures < ATTEMPTS) else {
                let other = earlier.filter(|one| one.downcast::<HttpError>() != error.downcast());
                return Err(error.details(other.map(|other| format!("before that, {other}"))));
            };
            let pause = asked.max(Duration::from_millis(50 << failures));
            let message = format!("{error}; trying again in {:.1} s", pause.as_secs_f32());
            if pause.as_secs() > 2 {
                reporter.note(&message)
            } else {
                reporter.detail(&message)
            }
            std::thread::sleep(pause);
            earlier = Some(*error);
        }
    }
}

fn text_of(response: &Response, name: HeaderName) -> String {
    response.headers().get_all(name).iter().filter_map(|value| value.to_str().ok()).join(", ")
}

impl Transfer<'_> {
    /// Where the next attempt starts. Without a hash or a strong tag, the rest of the file might
    /// be another version's.
    fn start(&self) -> u64 {
        let is_safe = self.download.sha256.is_some() || self.has_strong_tag();
        if is_safe && self.encoding.is_empty() { self.download.size() } else { 0 }
    }

    fn has_strong_tag(&self) -> bool {
        !self.tag.is_empty() && !self.tag.starts_with("W/")
    }

    fn headers(&self, start: u64) -> HeaderMap {
        let known = self.download.tag;
        let condition =
            if known.ends_with('"') { header::IF_NONE_MATCH } else { header::IF_MODIFIED_SINCE };
        let all = [
            (true, header::ACCEPT_ENCODING, "identity"),
            (!known.is_empty(), condition, known),
            (start > 0, header::RANGE, &format!("bytes={start}-")),
            (start > 0 && self.has_strong_tag(), header::IF_RANGE, &self.tag),
        ];
        let wanted = all.into_iter().filter(|(is_wanted, ..)| *is_wanted);
        wanted
            .filter_map(|(_, name, text)| Some((name, HeaderValue::from_str(text).ok()?)))
            .collect()
    }

    fn attempt(&mut self) -> Result<Answer, FailedAttempt> {
        let Download { url, to, token, .. } = *self.download;
        let (start, unconfirmed) = (self.start(), self.unconfirmed.take());
        let secret = token.and_then(|name| std::env::var(name).ok());
        let secret = secret.as_deref().map(str::trim).filter(|secret| !secret.is_empty());
        let response = self.http.send(url, secret, &self.headers(start))?;
        let (status, range) = (response.status(), text_of(&response, header::CONTENT_RANGE));
        if let Some(failed) = FailedAttempt::of_busy_server(status, response.headers()) {
            return Err(failed);
        }
        let start = match status {
            StatusCode::OK | StatusCode::NON_AUTHORITATIVE_INFORMATION => 0,
            StatusCode::PARTIAL_CONTENT if range.starts_with(&format!("bytes {start}-")) => start,
            // There is no more, or the address was good for one download only.
            _ if unconfirmed.is_some() && status.is_client_error() => return Ok(self.fetched()),
            StatusCode::NOT_MODIFIED if !self.download.tag.is_empty() => {
                return Ok(Answer::Unchanged);
            }
            StatusCode::NOT_FOUND => return Ok(Answer::Absent),
            StatusCode::PARTIAL_CONTENT | StatusCode::RANGE_NOT_SATISFIABLE => {
                disk::remove(to)?;
                return Err(FailedAttempt::transient(HttpError::Status(status)));
            }
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => {
                let variable = token.map(|name| format!("in {name} or ")).unwrap_or_default();
                bail!(HttpError::Unauthorized(status, variable));
            }
            StatusCode::PROXY_AUTHENTICATION_REQUIRED => bail!(HttpError::ProxyUnauthorized),
            _ => bail!(HttpError::Status(status)),
        };
        let tags = [header::ETAG, header::LAST_MODIFIED].map(|name| text_of(&response, name));
        if start == 0 || self.tag.is_empty() {
            self.tag = tags.into_iter().find(|tag| !tag.is_empty()).unwrap_or_default();
        }
        self.encoding = text_of(&response, header::CONTENT_ENCODING);
        let total = range.rsplit('/').next().and_then(|total| total.parse::<u64>().ok());
        let has_clear_end = response.content_length().is_some()
            || response.headers().contains_key(header::TRANSFER_ENCODING);
        let size = self.receive(response, start)?;
        let is_whole = match total.filter(|_| status == StatusCode::PARTIAL_CONTENT) {
            Some(total) => size >= total,
            // An answer that ends with its connection looks the same if it is cut. So it counts as
            // whole once a second one ends at the same byte.
            None => has_clear_end || unconfirmed == Some(size) || self.download.has_right_hash(),
        };
        if is_whole {
            return Ok(self.fetched());
        }
        self.unconfirmed = Some(size).filter(|_| total.is_none());
        let why = format!("the server's answer ended after {size} bytes, and there may be more");
        Err(FailedAttempt::transient(HttpError::BrokeOff(why)))
    }

    fn fetched(&self) -> Answer {
        Answer::Fetched { tag: self.tag.clone() }
    }

    /// Writes the answer into the file from `start` on, and gives the file's size.
    fn receive(&self, mut response: Response, start: u64) -> Result<u64, FailedAttempt> {
        let Download { url, to, max_bytes, with_progress, .. } = *self.download;
        // Compressing a compressed file makes it a little larger.
        let slack = if self.encoding.is_empty() { 0 } else { max_bytes / 100 + 1024 };
        let title = format!("Downloading {}", spec::redacted(url));
        let progress =
            with_progress.then(|| self.reporter.begin(&title, response.content_length()));
        let mut file = File::options().create(true).append(true).open(to).failed_to("write", to)?;
        file.set_len(start).failed_to("write", to)?;
        let (mut buffer, mut size, max_time) = (vec![0; 64 * 1024], start, limits::max_time()?);
        loop {
            if self.begun.elapsed() > max_time {
                bail!(limits::too_slow("the download", max_time));
            }
            let read = response.read(&mut buffer).map_err(|cause| {
                FailedAttempt::transient(HttpError::BrokeOff(root_cause(&cause)))
            })?;
            size += read as u64;
            if read == 0 {
                return Ok(size);
            } else if size > max_bytes.saturating_add(slack) {
                disk::remove(to)?;
                bail!(HttpError::TooLarge(max_bytes));
            }
            file.write_all(&buffer[..read]).failed_to("write", to)?;
            progress.iter().for_each(|progress| progress.advance(read as u64));
        }
    }

    /// Some servers call a `.tar.gz` an encoded `.tar`. Its hash is then that of what they sent.
    fn decode(&self) -> Result<()> {
        let Download { to, max_bytes, .. } = *self.download;
        if self.encoding.is_empty() || self.download.has_right_hash() {
            return Ok(());
        }
        encoding::decode(to, &self.encoding, max_bytes).inspect_err(|_| drop(disk::remove(to)))
    }
}
