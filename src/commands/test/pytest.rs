//! Gets pytest for one run of `gem test`, if the session's Python lacks it.

use std::path::PathBuf;

use crate::builders::BuildContext;
use crate::commands::context::Context;
use crate::error::{Error, Result};
use crate::package::Metadata;
use crate::package::python::Module;
use crate::python::Environments;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum PytestError {
    #[error("{0} lacks pytest, and --no-python-deps keeps gem from fetching it")]
    Forbidden(String),
    #[error("{0} lacks pytest, and gem cannot fetch it")]
    Unavailable(String),
}

#[derive(Default)]
pub struct Pytest<'a> {
    /// The folders to add to Python's search path.
    pub folders: Vec<PathBuf>,
    /// Some of the folders last only as long as this.
    _environments: Option<Environments<'a>>,
}

/// `with_python_deps` is the command line's choice. pip writes only into gem's cache.
pub fn provide<'a>(
    context: &'a Context<'a>,
    build: &BuildContext,
    with_python_deps: Option<bool>,
) -> Result<Pytest<'a>> {
    let checker = context.checker(None)?;
    let host = checker.host;
    if checker.is_met(&Module::imported("pytest"), host.environment(build.environments)) {
        return Ok(Pytest::default());
    }
    let advice = format!("to install it yourself, {}", host.how_to_get_pytest());
    if with_python_deps == Some(false) {
        return Err(Error::from(PytestError::Forbidden(host.to_string())).with_advice(advice));
    }
    let meta = &build.package.meta;
    let needs = Metadata {
        python: vec![Module::listed("pytest".to_owned())],
        ..Metadata::named(meta.name.clone(), meta.version.clone())
    };
    let environments = Environments::new(checker, &context.fetcher, &context.prefix, false)?;
    let supplied = environments.resolve(&needs).map_err(|cause| {
        Error::from(PytestError::Unavailable(host.to_string())).detail(cause).with_advice(advice)
    })?;
    let folders = supplied.iter().flat_map(|one| {
        one.environment.folders().filter_map(|name| one.folders.get(name).cloned())
    });
    Ok(Pytest { folders: folders.collect(), _environments: Some(environments) })
}
