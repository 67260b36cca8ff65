//! Stages the files that connect an addon's scripts to its Python environments.

use std::fs;

use itertools::Itertools;
use serde_json::json;

use super::context::BuildContext;
use crate::error::{IoContext, Result};
use crate::grass::launcher;
use crate::package::PackageName;
use crate::package::python::Environment;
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
            let loader =
                format!("{}{folder}/sitecustomize.py", "../".repeat(path.split('/').count()));
            if let Some(script) = launcher::with_loader(&script, &loader) {
                disk::write(&file, script, disk::is_executable(&file))?;
            }
        }
    }
    // JSON that holds only texts and lists is also Python.
    let describe = |one: &Environment| {
        let modules = one.distributions.iter().flat_map(|one| &one.modules).collect_vec();
        let (folders, Environment { abi, prefix, replaces, hides, .. }) =
            (one.folders().collect_vec(), one);
        json!({"abi": [abi], "prefix": [prefix], "folders": folders, "modules": modules, "replaces": replaces, "hides": hides})
    };
    let call = format!("activate({:#})\n", json!(environments.iter().map(describe).collect_vec()));
    let folder = stage.join(folder);
    disk::write(
        &folder.join("sitecustomize.py"),
        include_str!("sitecustomize.py").to_owned() + &call,
        false,
    )?;
    disk::write(&folder.join("python"), PYTHON, true)
}
