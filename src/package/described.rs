//! Tools that a package only describes: models and dialogs. gem writes a script for each.

use super::build_files::cmake;
use super::dialog::{self, Dialog};
use super::files::{Files, has_ending, split};
use super::model::{self, Model};
use super::{makefile, name};
use crate::error::Result;

#[derive(Debug, Clone)]
pub struct Described {
    pub tool: String,
    pub file: String,
    pub form: Form,
}

#[derive(Debug, Clone)]
pub enum Form {
    Model(Model),
    Dialog(Dialog),
}

pub fn is_model(file: &str) -> bool {
    has_ending(file, ".gxm")
}

/// The files that describe tools. A package with a build file installs its models as that says.
pub fn files_of(files: &Files) -> Vec<&str> {
    let has_build_file =
        makefile::NAMES.iter().any(|name| files.has(name)) || cmake::is_for_grass(files);
    let describes = |file: &&str| match split(file) {
        ("" | "models/", name) => is_model(name) && !has_build_file,
        ("dialogs/", name) => {
            !name.starts_with('.')
                && !name.eq_ignore_ascii_case("README")
                && !has_ending(name, ".md")
                && !has_ending(name, ".html")
        }
        _ => false,
    };
    files.names().filter(describes).collect()
}

impl Described {
    /// A dialog for one of the package's own `tools` gets a name beside that tool's.
    pub fn parse(file: &str, text: &str, tools: &[String]) -> Result<Self, String> {
        let last = split(file).1;
        let (stem, form) = match is_model(last) {
            true => (
                &last[..last.len() - 4],
                model::parse(text).map(Form::Model).map_err(|why| format!("{file}: {why}"))?,
            ),
            false => (
                last.strip_suffix(".tcl").unwrap_or(last),
                dialog::parse(text).map(Form::Dialog).map_err(|why| format!("{file}, {why}"))?,
            ),
        };
        let mut tool = stem.replace(' ', "_");
        if tools.contains(&tool) {
            tool += if is_model(last) { ".model" } else { ".dialog" };
        }
        match name::is_legal(&tool) {
            true => Ok(Self { tool, file: file.to_owned(), form }),
            false => Err(format!(
                "{file}: a tool is named after it, so its name must be ASCII letters, digits, `.`, `_` and `-`"
            )),
        }
    }

    pub fn description(&self) -> &str {
        match &self.form {
            Form::Model(model) => &model.description,
            Form::Dialog(dialog) => &dialog.description,
        }
    }

    /// The tools that it runs.
    pub fn calls(&self) -> &[String] {
        match &self.form {
            Form::Model(model) => &model.tools,
            Form::Dialog(dialog) => &dialog.command[..1],
        }
    }
}
