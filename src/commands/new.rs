//! `new`: a working package from a skeleton, named after its folder.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::context::Context;
use crate::error::{ErrorContext, IoContext, Result, bail};
use crate::fetch::embedded;
use crate::package::{PackageName, name};
use crate::sys::{disk, process};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum NewError {
    #[error("the name {0} is taken")]
    NameTaken(PackageName),
    #[error("it exists and is not an empty folder")]
    #[diagnostic(help("choose another name"))]
    NotEmpty,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Language {
    Rust,
    Python,
    C,
}

#[derive(Serialize)]
pub struct Created {
    pub name: PackageName,
    pub folder: PathBuf,
    pub tool: String,
    pub files: Vec<String>,
}

pub fn new(context: &Context, folder: &Path, language: Language) -> Result<Created> {
    create(context, folder, language).with_context(|| format!("cannot create {}", folder.display()))
}

fn create(context: &Context, folder: &Path, language: Language) -> Result<Created> {
    let full = std::path::absolute(folder).failed_to("create", folder)?;
    let name = PackageName::parse(&full.file_name().unwrap_or_default().to_string_lossy())?;
    if name.is_grass() || name.is("GrassKit") {
        bail!(NewError::NameTaken(name));
    }
    let existed = disk::exists(folder);
    if existed
        && fs::read_dir(folder)
            .map_or(true, |mut entries| entries.any(|e| !e.is_ok_and(|e| e.file_name() == ".git")))
    {
        bail!(NewError::NotEmpty);
    }
    let skeleton = match language {
        Language::Rust => "skeleton/rust",
        Language::Python => "skeleton/python",
        Language::C => "skeleton/c",
    };
    if language == Language::Rust && process::find("cargo").is_none() {
        context.reporter.warn("a package in Rust needs cargo, which is not on PATH; one with --lang python needs nothing");
    }
    let tool = tool_name(name.as_str());
    let values = [
        ("{{name}}", name.to_string()),
        ("{{tool}}", tool.clone()),
        ("{{bin}}", tool.replace('.', "-")),
        ("{{crate}}", format!("{}_lib", tool.replace('.', "_"))),
    ];
    let fill = |text: &str| {
        values.iter().fold(text.to_owned(), |text, (key, value)| text.replace(key, value))
    };
    // A tool in Rust works without GRASS, and so must its tests on a machine that has none.
    let has_pytest = language != Language::Rust || context.grass.is_some();
    let files: Vec<(String, String)> = embedded::under("skeleton/all")
        .chain(embedded::under(skeleton))
        .chain(embedded::under("skeleton/pytest").filter(|_| has_pytest))
        .map(|(path, bytes)| {
            let path = path.strip_suffix(".in").unwrap_or(path).replace("gitignore", ".gitignore");
            (fill(&path), fill(&String::from_utf8_lossy(bytes)))
        })
        .collect();
    if !context.mode.dry_run {
        let written = files.iter().try_for_each(|(path, text)| {
            disk::write(&folder.join(path), text, text.starts_with("#!"))
        });
        let written = written.and_then(|()| {
            if language == Language::Rust { copy_grass_kit(folder) } else { Ok(()) }
        });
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
fn copy_grass_kit(folder: &Path) -> Result<()> {
    embedded::extract("GrassKit", &folder.join(".gem/GrassKit"))
}

/// A name that is a tool's already stays; another becomes a raster tool's.
fn tool_name(package: &str) -> String {
    let words: Vec<String> = package
        .split(['.', '-', '_', '+'])
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect();
    let dotted = words.join(".");
    if name::is_tool_shaped(&dotted) { dotted } else { format!("r.{dotted}") }
}
