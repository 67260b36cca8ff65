//! Imports an environment's modules once, because a wheel's requirements do not tell all that it needs.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

use itertools::Itertools;

use super::loader;
use super::pip::Pip;
use crate::error::Result;
use crate::package::python::{Environment, Module, Necessity, known, requirement};
use crate::package::text;
use crate::sys::{disk, hash, interrupt, process};

const TIME_LIMIT: Duration = Duration::from_secs(120);

/// Each of the addon's modules that the environment has and that fails to import, with the reason.
/// `folders` are the environment's. A success is cached.
pub fn failures(
    pip: &Pip,
    modules: &[&Module],
    environment: &Environment,
    folders: &[PathBuf],
) -> Result<Vec<(String, String)>> {
    let state = folders.iter().filter_map(|folder| folder.file_name()?.to_str()).sorted().join(" ");
    let note = |name: &str| {
        let key = hash::parts([&pip.host.fingerprint(), &state, name]);
        pip.fetcher.cache.path(format!("python/imports-{}", &key[..24]))
    };
    let names = modules.iter().filter_map(|module| own_module(module, environment)).unique();
    let names = names.filter(|name| !note(name).exists()).collect_vec();
    if names.is_empty() {
        return Ok(Vec::new());
    }
    let (scratch, _busy) =
        (pip.fetcher.cache.scratch()?, pip.fetcher.reporter.busy("Trying the Python modules"));
    let paths =
        |_: &Environment| folders.iter().map(|folder| folder.display().to_string()).collect();
    let file = scratch.path().join("loader.py");
    disk::write(&file, loader::text(&[], std::slice::from_ref(environment), paths), false)?;
    let mut command = pip.python.run(include_str!("try_imports.py"));
    command.arg(file).args(&names).current_dir(scratch.path());
    // Many modules write a cache or settings at their first import.
    command.envs(["XDG_CACHE_HOME", "XDG_CONFIG_HOME"].map(|name| (name, scratch.path())));
    // A module that is only slow has not failed.
    let Ok(output) = process::capture(&mut command, TIME_LIMIT) else {
        return interrupt::check().map(|()| Vec::new());
    };
    let printed = String::from_utf8_lossy(&output.stdout);
    let results =
        printed.lines().filter_map(|line| serde_json::from_str(line.strip_prefix("gem: ")?).ok());
    let results: HashMap<String, String> = results.collect::<Vec<(_, _)>>().into_iter().collect();
    let mut failures = Vec::new();
    for name in names {
        match results.get(name) {
            Some(reason) if reason.is_empty() => drop(disk::write(&note(name), "", false)),
            Some(reason) => {
                failures.push((name.to_owned(), text::one_line(reason).chars().take(400).collect()))
            }
            None => {
                failures
                    .push((name.to_owned(), format!("Python {}", process::ending(output.status))));
                break;
            }
        }
    }
    Ok(failures)
}

/// What to import in order to try a need, if the environment is what meets it.
fn own_module<'a>(module: &'a Module, environment: &'a Environment) -> Option<&'a str> {
    let mut distributions =
        environment.distributions.iter().filter(|_| module.necessity > Necessity::Optional);
    let Some(import) = &module.import else {
        let own = distributions.find(|one| one.pin.name == module.distribution())?;
        let is_main = |name: &&String| {
            requirement::name(known::distribution(name).unwrap_or(name)) == own.pin.name
        };
        return own.modules.iter().find(is_main).map(String::as_str);
    };
    distributions.any(|one| one.provides(import)).then_some(import)
}
