//! Names of packages and tools. They become file names, so they are checked on the way in.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::Result;

/// A package's name. Two that differ only in letter case are equal.
#[derive(Debug, Clone, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct PackageName(String);

#[derive(Debug, PartialEq, thiserror::Error, miette::Diagnostic)]
#[error(
    "{0:?} is not a package name: use up to 100 ASCII letters, digits, `.`, `_`, `-` and `+`, \
     starting with a letter or digit"
)]
pub struct InvalidName(String);

pub fn is_legal(name: &str) -> bool {
    name.len() <= 100 && is_file_name(name)
}

/// Whether `name` is safe as one part of a path or a URL.
pub fn is_file_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphanumeric()) && name.chars().all(is_name_part)
}

fn is_name_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || "._-+".contains(c)
}

/// Whether `name` starts with one of GRASS's classes of tools, as `r.slope` does.
pub fn is_tool_shaped(name: &str) -> bool {
    const CLASSES: [&str; 12] = ["d", "db", "g", "hd", "i", "m", "ps", "r", "r3", "t", "v", "wx"];
    let (class, rest) = name.split_once('.').unwrap_or_default();
    CLASSES.contains(&class) && is_legal(rest) && !rest.ends_with('.')
}

impl PackageName {
    pub fn parse(text: &str) -> Result<Self, InvalidName> {
        if is_legal(text) { Ok(Self(text.to_owned())) } else { Err(InvalidName(text.to_owned())) }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn is(&self, text: &str) -> bool {
        self.0.eq_ignore_ascii_case(text)
    }

    /// In `depends`, `GRASS` means the installation.
    pub fn is_grass(&self) -> bool {
        self.is("GRASS")
    }
}

impl TryFrom<String> for PackageName {
    type Error = InvalidName;

    fn try_from(text: String) -> Result<Self, InvalidName> {
        Self::parse(&text)
    }
}

impl PartialEq for PackageName {
    fn eq(&self, other: &Self) -> bool {
        self.is(&other.0)
    }
}

impl std::hash::Hash for PackageName {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let mut lower = [0; 100];
        lower.iter_mut().zip(self.0.bytes()).for_each(|(to, from)| *to = from.to_ascii_lowercase());
        state.write(&lower[..self.0.len()]);
    }
}

impl fmt::Display for PackageName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.0)
    }
}
