//! Versions as GEM wrote them (missing parts are 0), and requirements on them.

use std::fmt;

use semver::{Version, VersionReq};
use serde::{Deserialize, Serialize};

use crate::error::Result;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub enum VersionError {
    #[error("{0:?} is not a version: write it like 1.2.0")]
    Version(String),
    #[error("{0:?} is neither a version like 1.2 nor a range like >=1.2, <2")]
    Requirement(String),
}

pub fn parse(text: &str) -> Result<Version, VersionError> {
    let invalid = || VersionError::Version(text.to_owned());
    let bare = text.strip_prefix(['v', 'V']).unwrap_or(text);
    let (numbers, suffix) = bare.split_at(bare.find(['-', '+']).unwrap_or(bare.len()));
    let numbers: Result<Vec<u64>, _> = numbers.split('.').map(str::parse).collect();
    let mut numbers = numbers.ok().filter(|numbers| numbers.len() <= 3).ok_or_else(invalid)?;
    numbers.resize(3, 0);
    Version::parse(&format!("{}.{}.{}{suffix}", numbers[0], numbers[1], numbers[2]))
        .map_err(|_| invalid())
}

/// Reads a version in a file that people edit.
pub fn deserialize<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Version, D::Error> {
    parse(&String::deserialize(from)?).map_err(serde::de::Error::custom)
}

/// The version of a package that states none.
pub fn from_checksum(checksum: &str) -> Version {
    let build = checksum.get(..12).and_then(|digits| digits.parse().ok());
    Version { build: build.unwrap_or_default(), ..Version::new(0, 0, 0) }
}

/// Whether a version is one that [`from_checksum`] made.
pub fn is_from_checksum(version: &Version) -> bool {
    version.cmp_precedence(&Version::new(0, 0, 0)).is_eq() && !version.build.is_empty()
}

/// Whether an upgrade may move from `old` to `new`. With no version, any other content counts as
/// newer. A pre-release counts only for a package that is a pre-release already.
pub fn is_upgrade(old: &Version, new: &Version) -> bool {
    match new.cmp_precedence(&Version::new(0, 0, 0)).is_eq() {
        true => new != old && old.cmp_precedence(new).is_eq(),
        false => new.cmp_precedence(old).is_gt() && (new.pre.is_empty() || !old.pre.is_empty()),
    }
}

/// A bare version, which is a minimum, or a semver range. It is stored as it was written.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Requirement {
    text: String,
    rule: Rule,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Rule {
    Any,
    AtLeast(Version),
    Range(VersionReq),
}

impl Requirement {
    pub fn any() -> Self {
        Self { text: "*".to_owned(), rule: Rule::Any }
    }

    pub fn parse(text: &str) -> Result<Self, VersionError> {
        let text = text.trim();
        if text.is_empty() || text == "*" {
            return Ok(Self::any());
        }
        if let Ok(least) = parse(text) {
            let text = text.trim_start_matches(['v', 'V']).to_owned();
            return Ok(Self { text, rule: Rule::AtLeast(least) });
        }
        // semver would read `1,2` as two ranges; it is far more likely a mistyped `1.2`.
        let is_range = text.contains(['<', '>', '=', '^', '~', '*']);
        match VersionReq::parse(&as_semver_range(text)) {
            Ok(range) if is_range => Ok(Self { text: text.to_owned(), rule: Rule::Range(range) }),
            _ => Err(VersionError::Requirement(text.to_owned())),
        }
    }

    pub fn allows(&self, version: &Version) -> bool {
        match &self.rule {
            Rule::Any => true,
            Rule::AtLeast(least) => version.cmp_precedence(least).is_ge(),
            Rule::Range(range) => range.matches(version),
        }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }
}

/// Accepts `>= v1.2 <2` and `==1.2` as well as semver's own spelling.
fn as_semver_range(text: &str) -> String {
    let mut comparators: Vec<String> = Vec::new();
    let mut operator = String::new();
    for word in text.split([',', ' ', '\t']).filter(|word| !word.is_empty()) {
        let version = word.trim_start_matches(['<', '>', '=', '^', '~']);
        operator.push_str(&word[..word.len() - version.len()]);
        if !version.is_empty() {
            let operator = std::mem::take(&mut operator).replace("==", "=");
            comparators.push(operator + version.trim_start_matches(['v', 'V']));
        }
    }
    comparators.join(", ") + &operator
}

/// Prints what follows a package's name, such as ` >= 2.0`.
impl fmt::Display for Requirement {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.rule {
            Rule::Any => Ok(()),
            Rule::AtLeast(_) => write!(f, " >= {}", self.text),
            Rule::Range(_) => write!(f, " {}", self.text),
        }
    }
}

impl TryFrom<String> for Requirement {
    type Error = VersionError;

    fn try_from(text: String) -> Result<Self, VersionError> {
        Self::parse(&text)
    }
}

impl From<Requirement> for String {
    fn from(requirement: Requirement) -> Self {
        requirement.text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn allows(requirement: &str, version: &str) -> bool {
        Requirement::parse(requirement).unwrap().allows(&parse(version).unwrap())
    }

    #[test]
    fn missing_parts_are_zero() {
        for (text, full) in
            [("1", "1.0.0"), ("v1.2", "1.2.0"), ("1.03", "1.3.0"), ("2-rc1", "2.0.0-rc1")]
        {
            assert_eq!(parse(text).unwrap().to_string(), full);
        }
        for text in ["", "one", "1.2.3.4", "1..2", "../1", "1,2", "-1"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_bare_version_is_a_minimum_and_a_range_is_semver() {
        assert!(allows("1.2", "1.10") && allows("1.2", "3") && !allows("1.2", "1.1.9"));
        for range in [">=1.2, <2", ">= v1.2 <2"] {
            assert!(allows(range, "1.9") && !allows(range, "2") && !allows(range, "1.1"));
        }
        assert!(Requirement::parse("1,2").is_err() && Requirement::parse(">=").is_err());
    }
}
