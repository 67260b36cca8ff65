//! Which failures are worth another attempt, and how long to wait before it.

use std::time::{Duration, SystemTime};

use reqwest::StatusCode;
use reqwest::header::{self, HeaderMap};

use super::error::HttpError;
use crate::error::Error;

/// If a server asks for a longer pause, the user is told and not kept waiting.
const LONGEST_PAUSE: Duration = Duration::from_secs(120);

pub struct FailedAttempt {
    pub error: Box<Error>,
    /// How long to wait at least, if another attempt may do better.
    pub pause: Option<Duration>,
}

impl From<Error> for FailedAttempt {
    fn from(error: Error) -> Self {
        Self { error: error.into(), pause: None }
    }
}

impl From<HttpError> for FailedAttempt {
    fn from(error: HttpError) -> Self {
        Error::from(error).into()
    }
}

impl FailedAttempt {
    pub fn transient(error: HttpError) -> Self {
        Self { pause: Some(Duration::ZERO), ..error.into() }
    }

    /// The failure that an answer is, if the server says that it may pass.
    pub fn of_busy_server(status: StatusCode, headers: &HeaderMap) -> Option<Self> {
        let asked = retry_after(headers);
        let may_pass = match status.as_u16() {
            408 | 425 | 429 => true,
            // GitHub limits the rate with 403.
            403 | 413 => asked.is_some(),
            501 | 505 => false,
            _ => status.is_server_error(),
        };
        may_pass.then(|| match asked.unwrap_or_default() {
            pause if pause > LONGEST_PAUSE => HttpError::Busy(status, pause).into(),
            pause => Self { pause: Some(pause), ..HttpError::Status(status).into() },
        })
    }
}

/// A date counts from the server's own clock, which may differ from this machine's.
fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let text = |name| Some(headers.get(name)?.to_str().ok()?.trim());
    // Python's `email.utils` writes `-0000` in place of `GMT`.
    let date = |name| {
        let text = text(name)?.replace("-0000", "GMT").replace("+0000", "GMT");
        httpdate::parse_http_date(&text).ok()
    };
    let seconds = text(header::RETRY_AFTER)?.parse::<u32>().ok();
    seconds.map(|seconds| Duration::from_secs(seconds.into())).or_else(|| {
        let now = date(header::DATE).unwrap_or_else(SystemTime::now);
        Some(date(header::RETRY_AFTER)?.duration_since(now).unwrap_or_default())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_seconds_or_a_date_in_any_of_the_three_forms() {
        for (value, seconds) in [
            ("7", Some(7)),
            ("Sun, 06 Nov 1994 08:49:37 GMT", Some(7)),
            ("Sunday, 06-Nov-94 08:49:37 GMT", Some(7)),
            ("Sun Nov  6 08:49:37 1994", Some(7)),
            ("Sun, 06 Nov 1994 08:00:00 GMT", Some(0)),
            ("soon", None),
        ] {
            let pairs =
                [(header::DATE, "Sun, 06 Nov 1994 08:49:30 GMT"), (header::RETRY_AFTER, value)];
            let headers = pairs.into_iter().map(|(name, text)| (name, text.parse().unwrap()));
            assert_eq!(retry_after(&headers.collect()), seconds.map(Duration::from_secs));
        }
    }
}
