//! Requirements as PEP 508 defines them, such as `pandas[excel]>=2; python_version > "3.9"`.

use pep508_rs::pep440_rs::Version;
use pep508_rs::{VerbatimUrl, VersionOrUrl};

pub type Requirement = pep508_rs::Requirement<VerbatimUrl>;

/// The name with which a requirement starts, spelled as pip compares names.
pub fn name(requirement: &str) -> String {
    let name = requirement.split(|c: char| !c.is_ascii_alphanumeric() && !"-_.".contains(c)).next();
    let words = name.unwrap_or("").split(['-', '_', '.']).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_ascii_lowercase()
}

pub fn parse(text: &str) -> Result<Requirement, String> {
    // The parser panics on a name that ends in punctuation, and recurses into each parenthesis.
    let head = text.split(['<', '>', '=', '!', '~', ';', '@', '(']).next().unwrap_or("");
    let mut names = head.split(|c: char| !c.is_ascii_alphanumeric() && !"-_.".contains(c));
    let has_long_number =
        |part: &str| part.split(|c: char| !c.is_ascii_digit()).any(|n| n.len() > 18);
    if names.any(|name| name.ends_with(['-', '_', '.'])) {
        return Err("a name must end with a letter or a digit".to_owned());
    } else if text.matches('(').count() > 50 || !text.contains('@') && has_long_number(text) {
        return Err("it is too long".to_owned());
    } else if text.contains(|c: char| c.is_control() && c != '\t') || !text.is_ascii() {
        return Err("it holds a character that no requirement may have".to_owned());
    }
    text.parse().map_err(|error: pep508_rs::Pep508Error| error.message.to_string())
}

/// Whether `version` is one that the requirement allows. An unreadable version is.
pub fn allows(requirement: &Requirement, version: &str) -> bool {
    match (&requirement.version_or_url, version.parse::<Version>()) {
        (Some(VersionOrUrl::VersionSpecifier(range)), Ok(version)) => range.contains(&version),
        _ => true,
    }
}

/// The requirement without its marker.
pub fn unconditional(requirement: &Requirement) -> Requirement {
    Requirement { marker: Default::default(), ..requirement.clone() }
}
