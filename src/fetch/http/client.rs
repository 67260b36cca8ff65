//! Sends one request, and follows its redirects. Each host gets only its own credentials.

use std::error::Error as _;
use std::sync::OnceLock;
use std::{env, io, iter};

use percent_encoding::percent_decode_str;
use reqwest::blocking::{Client, RequestBuilder, Response};
use reqwest::header::{self, HeaderMap};
use reqwest::{StatusCode, Url, redirect};

use super::error::HttpError;
use super::retry::FailedAttempt;
use super::{netrc, tls};
use crate::error::{self, Result, bail};
use crate::fetch::certificates;
use crate::sys::limits;

const MAX_REDIRECTS: usize = 20;

#[derive(Default)]
pub struct Http {
    clients: [OnceLock<Result<Client>>; 2],
}

impl Http {
    /// Loading the system's certificates takes longer than a whole install, so a plain request
    /// goes without them.
    fn client(&self, with_certificates: bool) -> Result<&Client> {
        let build = || {
            let timeout = limits::timeout()?;
            let builder = Client::builder()
                .user_agent(concat!("grass-gem/", env!("CARGO_PKG_VERSION")))
                .connect_timeout(timeout)
                .timeout(timeout)
                .http1_allow_obsolete_multiline_headers_in_responses(true)
                .http1_max_headers(1000)
                .redirect(redirect::Policy::none());
            let builder = if bypasses_all_proxies() { builder.no_proxy() } else { builder };
            let client = if !with_certificates {
                builder.tls_certs_only([]).build()
            } else if let Some(config) =
                certificates::trusted(&[]).as_deref().and_then(tls::trusting)
            {
                builder.tls_backend_preconfigured(config).build()
            } else {
                builder.build()
            };
            client.map_err(|cause| match cause.source().map(root_cause) {
                Some(why) if why.contains("certificate") => {
                    HttpError::Certificate(why, certificates::advice()).into()
                }
                _ => HttpError::Failed(root_cause(&cause)).into(),
            })
        };
        let client = self.clients[usize::from(with_certificates)].get_or_init(build);
        client.as_ref().map_err(Clone::clone)
    }

    /// `token` goes only to the server of `address`.
    pub(super) fn send(
        &self,
        address: &str,
        token: Option<&str>,
        headers: &HeaderMap,
    ) -> Result<Response, FailedAttempt> {
        let first = Url::parse(address).map_err(|cause| HttpError::Failed(cause.to_string()))?;
        let mut url = first.clone();
        for _ in 0..MAX_REDIRECTS {
            let is_first_server = url.origin() == first.origin();
            let given = Some(&first).filter(|_| is_first_server && url.username().is_empty());
            let credentials =
                Credentials::of(given.unwrap_or(&url), token.filter(|_| is_first_server));
            let send = |credentials| self.send_once(&url, headers, credentials);
            let response = match credentials {
                // The default entry fits any host, so it never follows a redirect.
                Credentials::Default(_) if !is_first_server => send(Credentials::None)?,
                Credentials::Netrc(login) if is_first_server => send(Credentials::Basic(login))?,
                Credentials::Netrc(login) | Credentials::Default(login) => {
                    match send(Credentials::None)? {
                        refusal if refusal.status() == StatusCode::UNAUTHORIZED => {
                            send(Credentials::Basic(login))?
                        }
                        response => response,
                    }
                }
                other => send(other)?,
            };
            let is_redirect = matches!(response.status().as_u16(), 301..=303 | 307 | 308);
            let Some(location) = response.headers().get(header::LOCATION).filter(|_| is_redirect)
            else {
                return Ok(response);
            };
            let next = url.join(&String::from_utf8_lossy(location.as_bytes())).ok();
            let next = next.filter(|next| ["http", "https"].contains(&next.scheme()));
            url = next.ok_or(HttpError::InvalidRedirect)?;
        }
        bail!(HttpError::TooManyRedirects)
    }

    fn send_once(
        &self,
        url: &Url,
        headers: &HeaderMap,
        credentials: Credentials,
    ) -> Result<Response, FailedAttempt> {
        let proxy = proxy_for(url)?;
        let uses_tls = url.scheme() == "https" || proxy.as_ref().is_some_and(|one| one.uses_tls);
        let mut public = url.clone();
        let _ = (public.set_username(""), public.set_password(None));
        let request = self.client(uses_tls)?.get(public).headers(headers.clone());
        credentials.add_to(request).send().map_err(|cause| failure(cause, proxy))
    }
}

/// A name and a password.
type Login = (String, Option<String>);

enum Credentials<'a> {
    None,
    Token(&'a str),
    Basic(Login),
    /// From the host's own entry of `.netrc`.
    Netrc(Login),
    /// From the `default` entry of `.netrc`.
    Default(Login),
}

impl<'a> Credentials<'a> {
    fn of(url: &Url, token: Option<&'a str>) -> Self {
        let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let user = Some(decode(url.username())).filter(|user| !user.is_empty());
        if let Some(token) = token {
            return Self::Token(token);
        } else if let Some(password) = url.password() {
            return Self::Basic((user.unwrap_or_default(), Some(decode(password))));
        }
        match (netrc::find(url.host_str().unwrap_or(""), user.as_deref()), user) {
            (Some(netrc::Entry { machine: Some(_), login, password }), user) => {
                Self::Netrc((user.or(login).unwrap_or_default(), password))
            }
            (Some(netrc::Entry { login: Some(login), password, .. }), _) => {
                Self::Default((login, password))
            }
            (_, Some(user)) => Self::Basic((user, None)),
            (_, None) => Self::None,
        }
    }

    fn add_to(self, request: RequestBuilder) -> RequestBuilder {
        match self {
            Self::None | Self::Netrc(_) | Self::Default(_) => request,
            Self::Token(token) => request.bearer_auth(token),
            Self::Basic((login, password)) => request.basic_auth(login, password),
        }
    }
}

struct Proxy {
    variable: &'static str,
    uses_tls: bool,
}

/// The first of these variables that is set, as the client chooses it.
fn first_set(names: [&'static str; 2]) -> Option<(&'static str, String)> {
    let found = names.into_iter().find_map(|name| Some((name, env::var(name).ok()?)));
    found.filter(|(_, value)| !value.is_empty())
}

/// The client takes `*` for all names, but not for numeric addresses.
fn bypasses_all_proxies() -> bool {
    first_set(["NO_PROXY", "no_proxy"]).is_some_and(|(_, hosts)| hosts.trim() == "*")
}

/// The client would ignore a proxy that it cannot use, and connect directly.
fn proxy_for(url: &Url) -> Result<Option<Proxy>, HttpError> {
    const SCHEMES: [&str; 6] = ["http", "https", "socks4", "socks4a", "socks5", "socks5h"];
    let own = match url.scheme() {
        "http" => ["HTTP_PROXY", "http_proxy"],
        _ => ["HTTPS_PROXY", "https_proxy"],
    };
    let setting = first_set(own).or_else(|| first_set(["ALL_PROXY", "all_proxy"]));
    let Some((variable, address)) = setting.filter(|_| !bypasses_all_proxies()) else {
        return Ok(None);
    };
    let scheme = address.split_once("://").map_or("http", |(scheme, _)| scheme).to_lowercase();
    match SCHEMES.contains(&scheme.as_str()) {
        true => Ok(Some(Proxy { variable, uses_tls: scheme == "https" })),
        false => Err(HttpError::InvalidProxy(variable)),
    }
}

/// The client's errors have no types of their own for TLS and for proxies, only words.
fn failure(error: reqwest::Error, proxy: Option<Proxy>) -> FailedAttempt {
    use io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    let error = error.without_url();
    let causes = iter::successors(error.source(), |cause| (*cause).source());
    let says = |words| causes.clone().any(|cause| cause.to_string().to_lowercase().contains(words));
    let mut kinds =
        causes.clone().filter_map(|cause| Some(cause.downcast_ref::<io::Error>()?.kind()));
    let is_cut = error.is_request() && !error.is_connect()
        || kinds.any(|kind| {
            matches!(kind, BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof)
        })
        || ["connection reset", "handshake eof", "end of file"].into_iter().any(says);
    let why = root_cause(&error);
    match proxy {
        _ if error.is_timeout() => {
            HttpError::TimedOut(limits::timeout().unwrap_or_default().as_secs()).into()
        }
        _ if says("certificate") => certificate_fault(&why).into(),
        _ if says("proxy authorization required") => HttpError::ProxyUnauthorized.into(),
        _ if is_cut => FailedAttempt::transient(HttpError::BrokeOff(why)),
        Some(proxy) if says("socks") || says("tunnel") => {
            HttpError::Proxy(proxy.variable, why).into()
        }
        Some(Proxy { variable, .. }) if error.is_connect() => {
            HttpError::Failed(format!("{why}; note that {variable} names a proxy")).into()
        }
        _ => HttpError::Failed(why).into(),
    }
}

fn certificate_fault(why: &str) -> HttpError {
    if ["UnknownIssuer", "BadSignature", tls::MARKED_AS_AUTHORITY]
        .iter()
        .any(|name| why.contains(name))
    {
        return HttpError::Certificate(
            "no trusted authority signed it".into(),
            certificates::advice(),
        );
    }
    let fault = match why.trim_start_matches("invalid peer certificate: ") {
        why if why.contains("UnsupportedCertVersion") => "it is of the obsolete version 1",
        why => why,
    };
    let advice = "SSL_CERT_FILE cannot make up for that: the server needs a current certificate with \
                  its name in subjectAltName";
    HttpError::Certificate(fault.to_owned(), advice.to_owned())
}

pub fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error::plain(&error), root_cause)
}
