//! Downloads over HTTP and HTTPS. Proxies come from the usual variables.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::time::Duration;

use reqwest::Url;
use reqwest::blocking::Client;

use crate::error::{Doing, Error, Result};
use crate::report::Reporter;

/// The URL as it may be stored and shown: without credentials, and without the query, which
/// often holds a token.
pub fn public(url: &str) -> String {
    let Ok(mut url) = Url::parse(url) else { return url.to_owned() };
    if url.scheme() != "ssh" {
        let _ = url.set_username("");
    }
    let _ = url.set_password(None);
    url.set_query(None);
    url.into()
}

/// What another program said about `url`, fit to be shown.
pub fn without_secrets(text: &str, url: &str) -> String {
    let Ok(parsed) = Url::parse(url) else { return text.to_owned() };
    let user = Some(parsed.username()).filter(|_| parsed.scheme() != "ssh");
    let secrets = [parsed.password().or(user), parsed.query()].into_iter().flatten();
    let secrets = secrets.filter(|secret| !secret.is_empty());
    secrets.fold(text.replace(url, &public(url)), |text, secret| text.replace(secret, "***"))
}

/// How long a server may stay silent.
pub fn patience() -> Result<Duration> {
    let Ok(text) = std::env::var("GRASS_GEM_TIMEOUT") else { return Ok(Duration::from_secs(30)) };
    let seconds = text.trim().parse::<u32>().ok().filter(|seconds| *seconds > 0);
    seconds.map(|seconds| Duration::from_secs(seconds.into())).ok_or_else(|| {
        Error::new(format!("GRASS_GEM_TIMEOUT is {text:?}, not a number of seconds"))
    })
}

pub fn download(url: &str, to: &Path, reporter: &dyn Reporter) -> Result<()> {
    let patience = patience()?;
    let failed = |error: reqwest::Error| {
        if error.is_timeout() {
            Error::new(format!("the server timed out after {} s", patience.as_secs()))
                .hint("GRASS_GEM_TIMEOUT sets the seconds to wait")
        } else {
            Error::new(format!("the download failed: {}", root_cause(&error.without_url())))
        }
    };
    let client = Client::builder()
        .user_agent(concat!("grass-gem/", env!("CARGO_PKG_VERSION")))
        .connect_timeout(patience)
        .timeout(patience)
        .referer(false)
        .build()
        .map_err(failed)?;
    let mut response = client.get(url).send().map_err(failed)?;
    if !response.status().is_success() {
        return Err(Error::new(format!("the server answered {}", response.status())));
    }
    let progress =
        reporter.begin(&format!("Downloading {}", public(url)), response.content_length());
    let mut file = File::create(to).doing("write", to)?;
    let mut buffer = vec![0; 64 * 1024];
    loop {
        let count = response.read(&mut buffer).map_err(|cause| {
            Error::new(format!("the download broke off: {}", root_cause(&cause)))
        })?;
        if count == 0 {
            return Ok(());
        }
        file.write_all(&buffer[..count]).doing("write", to)?;
        progress.advance(count as u64);
    }
}

fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}
