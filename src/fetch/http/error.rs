//! Why a download failed.

use std::time::Duration;

use indicatif::HumanDuration;
use reqwest::StatusCode;

use crate::error::Error;

#[derive(Debug, PartialEq, thiserror::Error, miette::Diagnostic)]
pub enum HttpError {
    #[error("the server answered {0}")]
    Status(StatusCode),
    #[error("the server answered {0}")]
    #[diagnostic(help("gem looks for credentials {1}in ~/.netrc"))]
    Unauthorized(StatusCode, String),
    #[error("the proxy asks for a name and a password, or refuses those that it got")]
    #[diagnostic(help(
        "put them into its address, as in https_proxy=http://NAME:PASSWORD@HOST:PORT"
    ))]
    ProxyUnauthorized,
    #[error("{0} is not the address of a proxy")]
    #[diagnostic(help("write it as http://HOST:PORT, https://HOST:PORT or socks5h://HOST:PORT"))]
    InvalidProxy(&'static str),
    #[error("the proxy that {0} names failed: {1}")]
    Proxy(&'static str, String),
    #[error("the server answered {0}, and asks for a pause of {pause}", pause = HumanDuration(*.1))]
    #[diagnostic(help("try again after that time"))]
    Busy(StatusCode, Duration),
    #[error("the server timed out after {0} s")]
    #[diagnostic(help("GRASS_GEM_TIMEOUT sets the seconds to wait"))]
    TimedOut(u64),
    #[error("the server's certificate is not trusted: {0}")]
    Certificate(String, #[help] String),
    #[error("the download failed: {0}")]
    Failed(String),
    #[error("the download broke off: {0}")]
    BrokeOff(String),
    #[error("the server sent too many redirects")]
    TooManyRedirects,
    #[error("the server redirects to something that is no http or https address")]
    InvalidRedirect,
    #[error("the server sent more than the {0} bytes that it may")]
    TooLarge(u64),
    #[error("the server sent the file in the content encoding {0}, which gem does not read")]
    #[diagnostic(help("download it with `curl --compressed -O URL`, and install that file"))]
    UnsupportedEncoding(String),
    #[error("the server's answer is not valid in its content encoding, {0}: {1}")]
    InvalidEncoding(String, String),
}

/// Whether a server was reached, and would not hand out the file.
pub fn is_refusal(error: &Error) -> bool {
    match error.downcast() {
        Some(HttpError::Status(status)) => status.is_client_error(),
        other => matches!(other, Some(HttpError::Unauthorized(..))),
    }
}
