//! The `depends` file: a name and a version to a line.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::name::PackageName;
use super::text::content_lines;
use super::version::Requirement;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Dependency {
    pub name: PackageName,
    pub version: Requirement,
    /// Found in the package's scripts, and not declared.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub inferred: bool,
    /// Set if the need named tools and not their package. A tool may later move to another package.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tools: Vec<PackageName>,
}

impl Dependency {
    pub fn declared(name: PackageName, version: Requirement) -> Self {
        Self { name, version, inferred: false, tools: Vec::new() }
    }

    /// The names that were asked for: the tools, or else the package.
    pub fn names(&self) -> &[PackageName] {
        if self.tools.is_empty() { std::slice::from_ref(&self.name) } else { &self.tools }
    }
}

impl fmt::Display for Dependency {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", self.name, self.version)
    }
}

/// Reads every line that it can, and adds the others to `faults`.
pub fn parse(text: &str, faults: &mut Vec<String>) -> Vec<Dependency> {
    let mut depends = Vec::new();
    for (number, line) in content_lines(text) {
        let name_ends = line.find(|c: char| c.is_whitespace() || "<>=^~,;".contains(c));
        let (name, rest) = line.split_at(name_ends.unwrap_or(line.len()));
        let rest = rest.trim().trim_matches([',', ';']);
        match (PackageName::parse(name), Requirement::parse(rest)) {
            (Ok(name), Ok(version)) => depends.push(Dependency::declared(name, version)),
            (Err(error), _) => faults.push(format!("depends, line {number}: {error}")),
            (_, Err(error)) => faults.push(format!("depends, line {number}: {error}")),
        }
    }
    depends
}

/// Adds `need` to a list. `wanted` is the name that was asked for, which may be a tool's. An
/// inferred need of a package that is listed already gets no second entry.
pub fn add(depends: &mut Vec<Dependency>, mut need: Dependency, wanted: &PackageName) {
    need.tools = Vec::from_iter((need.name != *wanted).then(|| wanted.clone()));
    match depends.iter_mut().find(|known| need.inferred && known.name == need.name) {
        Some(known) if known.inferred => known.tools.extend(need.tools),
        Some(_) => {}
        None => depends.push(need),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_line_is_reported_and_the_others_are_read() {
        let mut faults = Vec::new();
        let read = parse("# note\nA 1.2\nB>=1, <2\nC one\nr.d;", &mut faults);
        assert_eq!(
            read.iter().map(ToString::to_string).collect::<Vec<_>>(),
            ["A >= 1.2", "B >=1, <2", "r.d"]
        );
        assert!(matches!(&faults[..], [only] if only.starts_with("depends, line 4")));
    }
}
