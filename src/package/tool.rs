//! An installed tool, as menus, manuals and GRASS's lists describe it.

use serde::{Deserialize, Serialize};

use super::files;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Tool {
    pub name: String,
    /// Within the prefix.
    pub path: String,
    pub description: String,
    pub keywords: Vec<String>,
    /// A second name, given where one of GRASS's own tools hides the first.
    pub alias: Option<String>,
    /// Absent until the tool is asked, as in the records of gem's first release.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub probe: Option<Probe>,
}

/// How a tool answered when it was last asked for its interface.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Probe {
    /// The build of GRASS that it was asked in.
    pub grass: Option<String>,
    /// Why GRASS's GUI could not use the answer.
    pub failure: Option<String>,
}

impl Tool {
    /// The name that reaches this tool inside GRASS.
    pub fn reachable_name(&self) -> &str {
        self.alias.as_deref().unwrap_or(&self.name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self.name.as_str()).chain(self.alias.as_deref())
    }

    /// The names that its files have. In GRASS's own folder, a hidden tool has only its second one.
    pub fn installed_names(&self) -> impl Iterator<Item = &str> {
        let has_first = files::split(&self.path).1 == self.name;
        self.names().skip(usize::from(!has_first && self.alias.is_some()))
    }

    fn failure(&self) -> Option<&str> {
        self.probe.as_ref()?.failure.as_deref()
    }

    /// Whether it belongs in GRASS's menus and lists of addons.
    pub fn is_listed(&self) -> bool {
        self.failure().is_none()
    }

    pub fn why_unlisted(&self) -> Option<String> {
        self.failure().map(|why| format!("{} does not describe its interface: {why}", self.name))
    }
}
