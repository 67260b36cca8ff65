//! An installed tool, as menus, manuals and GRASS's lists describe it.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Tool {
    pub name: String,
    /// Within the prefix.
    pub path: String,
    pub description: String,
    pub keywords: Vec<String>,
    /// A second name, given where one of GRASS's own tools hides the first.
    pub alias: Option<String>,
}

impl Tool {
    /// The name that reaches this tool inside GRASS.
    pub fn reachable_name(&self) -> &str {
        self.alias.as_deref().unwrap_or(&self.name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self.name.as_str()).chain(self.alias.as_deref())
    }
}
