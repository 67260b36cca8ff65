//! `query`, `details` and `license`: look at packages without running any of their code.

use std::path::Path;

use itertools::Itertools;
use semver::Version;
use serde::Serialize;

use super::context::{Context, cannot};
use crate::catalog::SourceOptions;
use crate::error::{Error, ErrorContext, Result};
use crate::fetch::{FetchedPackage, Spec};
use crate::package::python::{Necessity, Supplier, known};
use crate::package::{Dependency, Metadata, Origin, PackageName, PrefixPath, Record, Texts, kind};
use crate::report::{redact, suggest};
use crate::store::Installed;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("no package owns {0}")]
struct NoOwner(String);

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
    /// It was built for another GRASS or another Python, and will not start until it is rebuilt.
    pub stale: bool,
    /// The build of GRASS that its binaries work with, if they link to one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub built_for: Option<String>,
    /// What pip would be asked for, to give it the Python modules that it needs.
    pub python: Vec<String>,
    /// Its own Python distributions in this session, each as `NAME==VERSION`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub environment: Vec<String>,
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
    fn new(meta: Metadata, source: Origin, builder: String, commands: Vec<String>) -> Self {
        let Metadata { name, version, description, depends, checksum, texts, python, .. } = meta;
        Self {
            name,
            version,
            description,
            installed: false,
            installed_version: None,
            requested: false,
            pinned: false,
            stale: false,
            built_for: None,
            python: python
                .iter()
                .filter(|module| {
                    module.necessity >= Necessity::Needed
                        && !module.requirement.is_empty()
                        && !module.is_for_grass
                        && module.supplier() != Supplier::Interpreter
                        && !known::is_ever_standard(module.import.as_deref().unwrap_or(""))
                })
                .map(|module| redact::text(&module.requirement))
                .unique()
                .collect(),
            environment: Vec::new(),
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

    fn of_installed(context: &Context, record: Record) -> Self {
        let stale = context.is_stale(&record) || context.why_python_is_stale(&record).is_some();
        let environment = context.own_distributions(&record.environments);
        let commands = record.tools.into_iter().map(|tool| tool.name).collect();
        Self {
            installed: true,
            stale,
            built_for: record.built_for,
            environment,
            installed_version: Some(record.meta.version.clone()),
            requested: record.requested,
            pinned: record.pinned,
            files: record.files.into_keys().collect(),
            ..Self::new(record.meta, record.origin, record.builder, commands)
        }
    }
}

fn summaries(context: &Context, installed: Installed) -> Vec<Summary> {
    installed.into_records().into_iter().map(|one| Summary::of_installed(context, one)).collect()
}

pub fn list(context: &Context) -> Result<Vec<Summary>> {
    Ok(summaries(context, context.installed()?))
}

/// The installed package of this name, else the one that `spec` would install.
pub fn one(context: &Context, spec: &str, options: &SourceOptions) -> Result<Summary> {
    let installed = context.installed()?;
    if let Some(record) = installed.find(spec).filter(|_| options.from.is_none()) {
        return Ok(Summary::of_installed(context, record.clone()));
    }
    let FetchedPackage { package, origin, .. } =
        context.fetch(spec, options).with_context(cannot("query", spec)).map_err(|error| {
            let is_name = matches!(Spec::parse(spec), Spec::Name { .. });
            let near = suggest::did_you_mean(spec, installed.names()).filter(|_| is_name);
            near.into_iter().fold(error, Error::with_advice)
        })?;
    let present = installed.get(&package.meta.name).cloned();
    let binaries = kind::binary_folders(&package.files);
    Ok(match present {
        Some(record) if record.meta.checksum == package.meta.checksum => {
            Summary { binaries, ..Summary::of_installed(context, record) }
        }
        other => Summary {
            binaries,
            installed_version: other.map(|record| record.meta.version),
            ..Summary::new(package.meta, origin, package.kind.builder().to_owned(), package.tools)
        },
    })
}

/// The package that owns a tool, or a file given by its path from here or from the prefix.
pub fn owner(context: &Context, what: &str) -> Result<Summary> {
    let full = std::path::absolute(what).unwrap_or_default();
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let full = real(full.parent().unwrap_or(&full)).join(full.file_name().unwrap_or_default());
    let inner = full.strip_prefix(real(&context.prefix)).ok().and_then(Path::to_str);
    let owns = |record: &&Record| {
        inner.into_iter().chain([what]).any(|path| record.files.contains_key(path))
    };
    let installed = context.installed()?;
    let found = installed
        .with_tool(what)
        .or_else(|| installed.iter().find(owns))
        .or_else(|| installed.find(what));
    Ok(Summary::of_installed(context, found.ok_or_else(|| NoOwner(what.to_owned()))?.clone()))
}

/// All installed packages, and the name of the one that `root` means.
pub fn tree(context: &Context, root: Option<&str>) -> Result<(Vec<Summary>, Option<PackageName>)> {
    let installed = context.installed()?;
    let root =
        root.map(|name| installed.require(name)).transpose()?.map(|one| one.meta.name.clone());
    Ok((summaries(context, installed), root))
}
