//! Stages the files that connect an addon's scripts to its Python environments.

use std::fs;

use super::context::BuildContext;
use crate::error::{IoContext, Result};
use crate::grass::launcher;
use crate::package::PackageName;
use crate::package::python::Environment;
use crate::python::loader;
use crate::sys::disk;

/// What the addon's scripts see as `sys.executable`.
const PYTHON: &str = r#"#!/bin/sh
# Written by gem. Starts Python with this addon's own modules.
export PYTHONPATH="${0%/*}${PYTHONPATH:+:$PYTHONPATH}"
exec "${GRASS_GEM_EXECUTABLE:-python3}" "$@"
"#;

/// The folder in the prefix that holds those files.
pub fn folder(name: &PackageName) -> String {
    format!("lib/environments/{name}")
}

pub fn stage(context: &BuildContext) -> Result<()> {
    let BuildContext { package, stage, environments, .. } = *context;
    if environments.iter().all(|one| one.distributions.is_empty()) {
        return Ok(());
    }
    let folder = folder(&package.meta.name);
    for (path, file) in disk::tree(stage).into_iter().filter(|(_, file)| !file.is_symlink()) {
        if path.ends_with(".py") || disk::starts_with(&file, launcher::START.as_bytes()) {
            let script = fs::read(&file).failed_to("read", &file)?;
            let target =
                format!("{}{folder}/sitecustomize.py", "../".repeat(path.split('/').count()));
            if let Some(script) = launcher::with_loader(&script, &target) {
                disk::write(&file, script, disk::is_executable(&file))?;
            }
        }
    }
    let folders = |one: &Environment| one.folders().map(str::to_owned).collect();
    let code = loader::text(&package.meta.python, environments, folders);
    let folder = stage.join(folder);
    disk::write(&folder.join("sitecustomize.py"), code, false)?;
    disk::write(&folder.join("python"), PYTHON, true)
}
