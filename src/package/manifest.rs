//! Reads a Rust package's `Cargo.toml` without running cargo.

use itertools::Itertools;
use toml_edit::{DocumentMut, Item};

use super::files::{Files, split};
use crate::error::Result;

/// The crate of the bundled package GrassKit.
pub const KIT_CRATE: &str = "grass-kit";

pub struct Manifest(DocumentMut);

/// Cargo allows no dot in a binary's name, so `m-cogo` stands for `m.cogo`.
pub fn tool_name(binary: &str) -> String {
    binary.replace('-', ".")
}

impl Manifest {
    pub fn parse(text: &str) -> Result<Self, String> {
        text.parse().map(Self).map_err(|error| format!("Cargo.toml: {error}"))
    }

    /// A text field of the `[package]` table.
    pub fn field(&self, key: &str) -> Option<&str> {
        self.0.get("package")?.get(key)?.as_str()
    }

    pub fn authors(&self) -> Option<String> {
        let authors = self.0.get("package")?.get("authors")?.as_array()?;
        Some(authors.iter().filter_map(|author| author.as_str()).join("\n"))
    }

    pub fn is_workspace(&self) -> bool {
        self.0.contains_key("workspace")
    }

    pub fn has_members(&self) -> bool {
        self.0.get("workspace").is_some_and(|workspace| workspace.get("members").is_some())
    }

    pub fn uses_kit(&self) -> bool {
        self.0.get("dependencies").is_some_and(|table| table.get(KIT_CRATE).is_some())
    }

    /// The tools that cargo will build, by its rules for finding binaries.
    pub fn tools(&self, files: &Files) -> Vec<String> {
        let declared = self.0.get("bin").and_then(Item::as_array_of_tables);
        let declared: Vec<_> = declared.into_iter().flatten().collect();
        let text = |key| declared.iter().filter_map(move |bin| bin.get(key)?.as_str());
        let optional = |name: &&str| {
            let named =
                declared.iter().filter(|bin| bin.get("name").and_then(Item::as_str) == Some(name));
            named.clone().any(|bin| bin.contains_key("required-features"))
        };
        let found = files.names().filter(|file| text("path").all(|path| path != *file));
        let found = found.filter_map(|file| match split(file) {
            ("src/", "main.rs") if text("path").count() == declared.len() => self.field("name"),
            ("src/bin/", name) => name.strip_suffix(".rs"),
            (folder, "main.rs") => folder
                .strip_prefix("src/bin/")?
                .strip_suffix('/')
                .filter(|name| !name.contains('/')),
            _ => None,
        });
        let automatic =
            self.0.get("package").and_then(|package| package.get("autobins")?.as_bool());
        let found = found.filter(|_| automatic != Some(false));
        text("name").chain(found).filter(|name| !optional(name)).map(tool_name).collect()
    }

    /// The manifest to build with. A dependency for which `supplied` gives a folder points there.
    pub fn for_build(mut self, supplied: &dyn Fn(&str) -> Option<String>) -> String {
        fn redirect(
            table: &mut dyn toml_edit::TableLike,
            supplied: &dyn Fn(&str) -> Option<String>,
        ) {
            for (key, item) in table.iter_mut() {
                let Some(inner) = item.as_table_like_mut() else { continue };
                if !key.get().ends_with("dependencies") {
                    redirect(inner, supplied);
                    continue;
                }
                for (name, dependency) in inner.iter_mut() {
                    let package = dependency.get("package").and_then(Item::as_str);
                    let Some(folder) = supplied(package.unwrap_or(name.get())) else { continue };
                    if !dependency.is_table_like() {
                        *dependency = toml_edit::value(toml_edit::InlineTable::new());
                    }
                    let fields = dependency.as_table_like_mut();
                    let Some(fields) = fields.filter(|fields| !fields.contains_key("workspace"))
                    else {
                        continue;
                    };
                    for source in ["version", "git", "branch", "tag", "rev", "registry"] {
                        fields.remove(source);
                    }
                    fields.insert("path", toml_edit::value(folder));
                }
            }
        }
        redirect(self.0.as_table_mut(), supplied);
        self.0.to_string()
    }
}
