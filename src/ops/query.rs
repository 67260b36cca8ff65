//! `query`, `details` and `license`: look at packages without running any of their code.

use std::path::Path;

use semver::Version;
use serde::Serialize;

use super::Context;
use crate::error::{Error, Result};
use crate::package::{
    Dependency, Facts, Origin, PackageName, PrefixPath, Record, Texts, kind, record,
};
use crate::source::{Choice, Obtained, Spec};
use crate::suggest;

/// One package, installed or not. Its fields are those of `--json`.
#[derive(Serialize)]
pub struct Summary {
    pub name: PackageName,
    pub version: Version,
    pub description: String,
    pub installed: bool,
    /// The version in the prefix, which for a folder or archive may be another one.
    pub installed_version: Option<Version>,
    pub requested: bool,
    pub pinned: bool,
    /// It was built for another GRASS, and will not start until it is rebuilt.
    pub stale: bool,
    /// What pip would be asked for, to give it the Python modules that it needs.
    pub python: Vec<String>,
    pub depends: Vec<Dependency>,
    pub commands: Vec<String>,
    pub files: Vec<PrefixPath>,
    pub source: Origin,
    pub checksum: String,
    pub builder: String,
    /// The platforms that it holds binaries for.
    pub binaries: Vec<String>,
    #[serde(flatten)]
    pub texts: Texts,
}

impl Summary {
    fn new(facts: Facts, source: Origin, builder: String, commands: Vec<String>) -> Self {
        let Facts { name, version, description, depends, checksum, texts, python, .. } = facts;
        Self {
            name,
            version,
            description,
            installed: false,
            installed_version: None,
            requested: false,
            pinned: false,
            stale: false,
            python: python
                .into_iter()
                .map(|module| crate::redact::text(&module.requirement))
                .filter(|text| !text.is_empty())
                .collect(),
            depends,
            commands,
            files: Vec::new(),
            source,
            checksum,
            builder,
            binaries: Vec::new(),
            texts,
        }
    }

    fn of_installed(context: &Context<'_>, record: Record) -> Self {
        let stale = context.is_stale(&record);
        let commands = record.tools.into_iter().map(|tool| tool.name).collect();
        Self {
            installed: true,
            stale,
            installed_version: Some(record.facts.version.clone()),
            requested: record.requested,
            pinned: record.pinned,
            files: record.files.into_keys().collect(),
            ..Self::new(record.facts, record.origin, record.builder, commands)
        }
    }
}

pub fn list(context: &Context<'_>) -> Result<Vec<Summary>> {
    Ok(context
        .installed()?
        .into_iter()
        .map(|record| Summary::of_installed(context, record))
        .collect())
}

/// The installed package of this name, else the one that `spec` would install.
pub fn one(context: &Context<'_>, spec: &str, choice: &Choice) -> Result<Summary> {
    let installed = context.installed()?;
    if let Some(record) = record::find(&installed, spec).filter(|_| choice.from.is_none()) {
        return Ok(Summary::of_installed(context, record.clone()));
    }
    let Obtained { package, origin, .. } =
        context.obtain("query", spec, choice).map_err(|error| {
            match (Spec::parse(spec), suggest::nearest(spec, record::names(&installed))) {
                (Spec::Name { .. }, Some(near)) => error.hint(format!("did you mean {near}?")),
                _ => error,
            }
        })?;
    let present = installed.into_iter().find(|record| record.facts.name == package.facts.name);
    let binaries = kind::binary_folders(&package.files);
    Ok(match present {
        Some(record) if record.facts.checksum == package.facts.checksum => {
            Summary { binaries, ..Summary::of_installed(context, record) }
        }
        other => Summary {
            binaries,
            installed_version: other.map(|record| record.facts.version),
            ..Summary::new(package.facts, origin, package.kind.builder().to_owned(), package.tools)
        },
    })
}

/// The package that owns a tool, or a file given by its path from here or from the prefix.
pub fn owner(context: &Context<'_>, what: &str) -> Result<Summary> {
    let full = std::path::absolute(what).unwrap_or_default();
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let full = real(full.parent().unwrap_or(&full)).join(full.file_name().unwrap_or_default());
    let inner = full.strip_prefix(real(&context.prefix)).ok().and_then(Path::to_str);
    let owns = |record: &Record| {
        record.tool(what).is_some()
            || inner.into_iter().chain([what]).any(|path| record.files.contains_key(path))
    };
    let found = context.installed()?.into_iter().find(owns);
    found
        .map(|record| Summary::of_installed(context, record))
        .ok_or_else(|| Error::new(format!("no package owns {what}")))
}
