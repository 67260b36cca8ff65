//! `new`: a working package from a skeleton, named after its folder.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Context;
use crate::disk;
use crate::error::{Doing, Error, Result};
use crate::package::PackageName;
use crate::source::embedded;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Language {
    Rust,
}

#[derive(Serialize)]
pub struct Created {
    pub name: PackageName,
    pub folder: PathBuf,
    pub tool: String,
    pub files: Vec<String>,
}

pub fn new(context: &Context<'_>, folder: &Path, language: Language) -> Result<Created> {
    create(context, folder, language)
        .map_err(|error| error.within(format!("cannot create {}", folder.display())))
}

fn create(context: &Context<'_>, folder: &Path, language: Language) -> Result<Created> {
    let full = std::path::absolute(folder).doing("create", folder)?;
    let name = PackageName::parse(&full.file_name().unwrap_or_default().to_string_lossy())
        .map_err(Error::new)?;
    if name.is_host() || name.is("GrassKit") {
        return Err(Error::new(format!("the name {name} is taken")));
    }
    let existed = disk::occupied(folder);
    if existed
        && fs::read_dir(folder)
            .map_or(true, |mut entries| entries.any(|e| !e.is_ok_and(|e| e.file_name() == ".git")))
    {
        return Err(Error::new("it exists and is not an empty folder").hint("choose another name"));
    }
    let (skeleton, class) = match language {
        Language::Rust => ("skeleton/rust", "r"),
    };
    let tool = tool_name(name.as_str(), class);
    let values = [
        ("{{name}}", name.to_string()),
        ("{{tool}}", tool.clone()),
        ("{{bin}}", tool.replace('.', "-")),
        ("{{crate}}", format!("{}_lib", tool.replace('.', "_"))),
    ];
    let fill = |text: &str| {
        values.iter().fold(text.to_owned(), |text, (key, value)| text.replace(key, value))
    };
    let files: Vec<(String, String)> = embedded::under(skeleton)
        .map(|(path, bytes)| {
            let path = path.strip_suffix(".in").unwrap_or(path).replace("gitignore", ".gitignore");
            (fill(&path), fill(&String::from_utf8_lossy(bytes)))
        })
        .collect();
    if !context.mode.dry_run {
        let written = files.iter().try_for_each(|(path, text)| {
            disk::write(&folder.join(path), text, text.starts_with("#!"))
        });
        let written = written.and_then(|()| lay_kit(folder));
        if written.is_err() && !existed {
            let _ = disk::remove(folder);
        }
        written?;
    }
    Ok(Created {
        name,
        folder: folder.to_owned(),
        tool,
        files: files.into_iter().map(|(path, _)| path).collect(),
    })
}

/// A copy of GrassKit for plain `cargo` and for editors. gem's own builds do not use it.
fn lay_kit(folder: &Path) -> Result<()> {
    embedded::extract("GrassKit", &folder.join(".gem/GrassKit"))
}

/// A name that is a tool's already stays; another goes into the skeleton's class of tools.
fn tool_name(package: &str, class: &str) -> String {
    let words: Vec<String> = package
        .split(['.', '-', '_', '+'])
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect();
    let classes = ["d", "db", "g", "i", "m", "ps", "r", "r3", "t", "v"];
    let has_class = words.len() > 1 && classes.contains(&words[0].as_str());
    if has_class { words.join(".") } else { format!("{class}.{}", words.join(".")) }
}
