//! Downloads over HTTP and HTTPS. Proxies come from the usual variables.
//!
//! Credentials go into one header, which the client drops when a redirect leaves the host.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use itertools::Itertools;
use reqwest::blocking::{Client, RequestBuilder, Response};
use reqwest::{StatusCode, Url, header};

use super::spec;
use crate::error::{self, Error, IoContext, Result, bail};
use crate::report::Reporter;
use crate::sys::{disk, limits};

const ATTEMPTS: u32 = 5;

#[derive(Debug, PartialEq, thiserror::Error, miette::Diagnostic)]
enum HttpError {
    #[error("the server answered {0}")]
    Status(StatusCode),
    #[error("the server answered {0}")]
    #[diagnostic(help("gem looks for credentials {1}in ~/.netrc"))]
    Unauthorized(StatusCode, String),
    #[error("the server timed out after {0} s")]
    #[diagnostic(help("GRASS_GEM_TIMEOUT sets the seconds to wait"))]
    TimedOut(u64),
    #[error("the download failed: {0}")]
    Failed(String),
    #[error("the download broke off: {0}")]
    BrokeOff(String),
    #[error("the server sent more than the {0} bytes that it may")]
    TooLarge(u64),
}

#[derive(Default)]
pub struct Http {
    clients: [OnceLock<Result<Client>>; 2],
}

pub struct Download<'a> {
    pub url: &'a str,
    /// What is in this file already is taken for the start of the content.
    pub to: &'a Path,
    /// The variable that may hold a token.
    pub token: Option<&'a str>,
    /// From an earlier [`Answer::Fetched`]; empty if there was none.
    pub tag: &'a str,
    pub max_bytes: u64,
    pub with_progress: bool,
}

impl<'a> Download<'a> {
    pub fn new(url: &'a str, to: &'a Path, max_bytes: u64) -> Self {
        Self { url, to, token: None, tag: "", max_bytes, with_progress: true }
    }
}

pub enum Answer {
    Fetched { tag: String },
    Unchanged,
    Absent,
}

/// Why an attempt failed, and how long to wait if another may do better.
struct FailedAttempt(Box<Error>, Option<Duration>);

impl From<Error> for FailedAttempt {
    fn from(error: Error) -> Self {
        Self(error.into(), None)
    }
}

impl Http {
    /// Loading the system's certificates takes longer than a whole install, so a plain request
    /// starts without them.
    fn client(&self, with_certificates: bool) -> Result<&Client> {
        let build = || {
            let builder = Client::builder()
                .user_agent(concat!("grass-gem/", env!("CARGO_PKG_VERSION")))
                .connect_timeout(limits::timeout()?)
                .timeout(limits::timeout()?)
                .referer(false);
            let builder = if with_certificates { builder } else { builder.tls_certs_only([]) };
            builder.build().map_err(failed)
        };
        self.clients[usize::from(with_certificates)]
            .get_or_init(build)
            .as_ref()
            .map_err(Clone::clone)
    }

    pub fn get(&self, download: &Download, reporter: &dyn Reporter) -> Result<Answer> {
        let (mut earlier, mut tag) = (None::<Error>, String::new());
        let mut attempt = 0;
        loop {
            attempt += 1;
            match self.attempt(download, &mut tag, reporter) {
                Ok(answer) => return Ok(answer),
                Err(FailedAttempt(error, Some(asked))) if attempt < ATTEMPTS => {
                    let pause = asked.max(Duration::from_millis(50 << attempt));
                    reporter
                        .detail(&format!("{error}; trying again in {:.1} s", pause.as_secs_f32()));
                    std::thread::sleep(pause);
                    earlier = Some(*error);
                }
                Err(FailedAttempt(error, _)) => {
                    let other =
                        earlier.filter(|one| one.downcast::<HttpError>() != error.downcast());
                    return Err(error.details(other.map(|other| format!("before that, {other}"))));
                }
            }
        }
    }

    fn send(&self, download: &Download, start: u64, tag: &str) -> Result<Response> {
        let send = |with_certificates| -> Result<_> {
            let mut request =
                authorized(self.client(with_certificates)?.get(download.url), download);
            match download.tag {
                "" => {}
                known if known.ends_with('"') => {
                    request = request.header(header::IF_NONE_MATCH, known)
                }
                date => request = request.header(header::IF_MODIFIED_SINCE, date),
            }
            if start > 0 {
                request = request.header(header::RANGE, format!("bytes={start}-"));
            }
            if start > 0 && !tag.is_empty() {
                request = request.header(header::IF_RANGE, tag);
            }
            Ok(request.send())
        };
        let is_plain = download.url.starts_with("http:");
        match send(!is_plain)? {
            // It was redirected to HTTPS, or goes through such a proxy.
            Err(cause) if is_plain && root_cause(&cause).contains("certificate") => send(true)?,
            other => other,
        }
        .map_err(failed)
    }

    fn attempt(
        &self,
        download: &Download,
        tag: &mut String,
        reporter: &dyn Reporter,
    ) -> Result<Answer, FailedAttempt> {
        let Download { url, to, max_bytes, .. } = *download;
        let start = fs::metadata(to).map_or(0, |meta| meta.len());
        let mut response = self.send(download, start, tag)?;
        let header_text = |name| {
            response.headers().get(name).and_then(|value| value.to_str().ok()).map(str::to_owned)
        };
        let refusal = Error::from(HttpError::Status(response.status()));
        let mut count = match response.status() {
            StatusCode::NOT_MODIFIED => return Ok(Answer::Unchanged),
            StatusCode::NOT_FOUND => return Ok(Answer::Absent),
            StatusCode::PARTIAL_CONTENT
                if header_text(header::CONTENT_RANGE)
                    .is_some_and(|r| r.starts_with(&format!("bytes {start}-"))) =>
            {
                start
            }
            StatusCode::PARTIAL_CONTENT | StatusCode::RANGE_NOT_SATISFIABLE => {
                disk::remove(to)?;
                return Err(FailedAttempt(refusal.into(), Some(Duration::ZERO)));
            }
            status if status == StatusCode::TOO_MANY_REQUESTS || status.is_server_error() => {
                let seconds = header_text(header::RETRY_AFTER)
                    .and_then(|text| text.parse().ok())
                    .unwrap_or(0);
                return Err(FailedAttempt(
                    refusal.into(),
                    Some(Duration::from_secs(u64::min(seconds, 60))),
                ));
            }
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => {
                let variable =
                    download.token.map(|name| format!("in {name} or ")).unwrap_or_default();
                bail!(Error::from(HttpError::Unauthorized(response.status(), variable)));
            }
            status if status.is_success() => 0,
            _ => return Err(refusal.into()),
        };
        *tag = header_text(header::ETAG)
            .or_else(|| header_text(header::LAST_MODIFIED))
            .unwrap_or_default();
        let title = format!("Downloading {}", spec::redacted(url));
        let progress =
            download.with_progress.then(|| reporter.begin(&title, response.content_length()));
        let mut file = File::options().create(true).append(true).open(to).failed_to("write", to)?;
        file.set_len(count).failed_to("write", to)?;
        let mut buffer = vec![0; 64 * 1024];
        let (begun, max_time) = (Instant::now(), limits::max_time()?);
        loop {
            if begun.elapsed() > max_time {
                return Err(limits::too_slow("the download", max_time).into());
            }
            let read = response.read(&mut buffer).map_err(|cause| {
                let error = Error::from(HttpError::BrokeOff(root_cause(&cause)));
                FailedAttempt(error.into(), Some(Duration::ZERO))
            })?;
            count += read as u64;
            if read == 0 {
                return Ok(Answer::Fetched { tag: tag.clone() });
            } else if count > max_bytes {
                disk::remove(to)?;
                bail!(Error::from(HttpError::TooLarge(max_bytes)));
            }
            file.write_all(&buffer[..read]).failed_to("write", to)?;
            progress.iter().for_each(|progress| progress.advance(read as u64));
        }
    }
}

fn authorized(request: RequestBuilder, download: &Download) -> RequestBuilder {
    if let Some(token) =
        download.token.and_then(|name| std::env::var(name).ok()).filter(|t| !t.is_empty())
    {
        return request.bearer_auth(token.trim());
    }
    // A `default` entry is not used: it would go to any host that a package names.
    let entry = || {
        let url = Url::parse(download.url).ok().filter(|url| url.username().is_empty())?;
        let file = std::env::var_os("NETRC")
            .map(PathBuf::from)
            .or_else(|| Some(std::env::home_dir()?.join(".netrc")))?;
        let text = grass_kit::text::read(file).ok()?;
        let text = text.lines().filter(|line| !line.trim_start().starts_with('#')).join("\n");
        let mut machines = netrc_rs::Netrc::parse(text, true).ok()?.machines.into_iter();
        let host = url.host_str()?;
        machines.find(|one| one.name.as_ref().is_some_and(|name| name.eq_ignore_ascii_case(host)))
    };
    match entry() {
        Some(machine) => request.basic_auth(machine.login.unwrap_or_default(), machine.password),
        None => request,
    }
}

fn failed(error: reqwest::Error) -> Error {
    Error::from(match error.is_timeout() {
        true => HttpError::TimedOut(limits::timeout().unwrap_or_default().as_secs()),
        false => HttpError::Failed(root_cause(&error.without_url())),
    })
}

fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error::plain(&error), root_cause)
}
