//! Downloads over HTTP and HTTPS, as RFC 9110 describes them.

mod client;
mod encoding;
mod error;
mod netrc;
mod retry;
mod tls;
mod transfer;

pub use client::Http;
pub use error::is_refusal;
pub use transfer::{Answer, Download};
