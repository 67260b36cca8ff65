//! Reads the TOML files that people edit, each of which starts with its `format`.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::disk;
use crate::error::{Result, bail};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum TomlError {
    #[error("{path}, line {line}: {message}")]
    Invalid { path: PathBuf, line: usize, message: String },
    #[error("{path} has format {format}, and this gem reads up to {newest}")]
    #[diagnostic(help("upgrade gem"))]
    TooNew { path: PathBuf, format: u32, newest: u32 },
    #[error("{0}")]
    Unwritable(toml::ser::Error),
}

/// `newest` is the newest format that the caller reads.
pub fn read<T: DeserializeOwned>(path: &Path, newest: u32) -> Result<T> {
    #[derive(Deserialize)]
    struct Start {
        format: u32,
    }
    let text = disk::read_text(path)?;
    let text = with_lower_case_keys(&text);
    let located = |cause: toml::de::Error| {
        let line = cause
            .span()
            .map_or(0, |span| text.bytes().take(span.start).filter(|b| *b == b'\n').count());
        TomlError::Invalid { path: path.into(), line: line + 1, message: cause.message().into() }
    };
    // As gem writes it, the file says so in one line; that saves parsing it twice.
    let is_current = text.lines().any(|line| {
        line.strip_prefix("format = ")
            .and_then(|number| number.parse().ok())
            .is_some_and(|format: u32| format <= newest)
    });
    let format =
        if is_current { newest } else { toml::from_str::<Start>(&text).map_err(located)?.format };
    if format > newest {
        bail!(TomlError::TooNew { path: path.into(), format, newest });
    }
    Ok(toml::from_str(&text).map_err(located)?)
}

pub fn render(value: &impl Serialize) -> Result<String> {
    Ok(toml::to_string(value).map_err(TomlError::Unwritable)?)
}

/// Puts in lower case the key or table name that starts each line. Lines keep their numbers.
fn with_lower_case_keys(text: &str) -> String {
    let is_key_part = |c: char| c.is_ascii_alphanumeric() || "_-.[ \t".contains(c);
    let (mut out, mut long_quote) = (String::new(), None);
    for line in text.split_inclusive('\n') {
        let (key, rest) = line.split_at(line.find(|c| !is_key_part(c)).unwrap_or(0));
        let is_key = long_quote.is_none() && rest.starts_with(['=', ']']);
        out.extend(key.chars().map(|c| if is_key { c.to_ascii_lowercase() } else { c }));
        out.push_str(rest);
        long_quote = match long_quote {
            Some(quote) => Some(quote).filter(|quote| !line.contains(quote)),
            None if is_key => {
                ["\"\"\"", "'''"].into_iter().find(|quote| line.matches(quote).count() == 1)
            }
            None => None,
        };
    }
    out
}
