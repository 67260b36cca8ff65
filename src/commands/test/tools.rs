//! Starts each installed tool, and tries the imports that a script has after `parser()`.

use std::path::PathBuf;
use std::time::Duration;

use itertools::Itertools;

use super::report::{Level, Report};
use super::scripts::{self, Fault};
use super::session::Session;
use crate::error::Result;
use crate::grass::{Prober, launcher};
use crate::package::files::split;
use crate::package::{Record, Tool, script};
use crate::sys::{disk, parallel, process};

const TIME_LIMIT: Duration = Duration::from_secs(120);

/// An install takes the interface from a script's header or from a cache where it can. Here every
/// tool has to give it itself.
pub fn start(session: &Session, prober: &Prober, record: &Record, report: &mut Report) {
    let mut started = [record.clone()];
    if report.attempt("interface", prober.start_all(&mut started)).is_none() {
        return;
    }
    let tools = &started[0].tools;
    let faults = tools.iter().filter_map(Tool::why_unlisted).collect();
    report.judge("interface", faults, "every tool starts and describes its interface");

    let is_python = |tool: &&Tool| {
        disk::starts_with(&session.prefix.join(&tool.path), launcher::START.as_bytes())
    };
    let scripts = tools.iter().filter(|tool| tool.is_listed()).filter(is_python).collect_vec();
    let results = parallel::map(&scripts, parallel::cores(), |tool| late_imports(session, tool));
    for (tool, result) in scripts.iter().zip(results) {
        let faults = report.attempt("scripts", result).into_iter().flatten();
        for fault in faults.unique_by(|fault| (fault.message.clone(), fault.is_sure)) {
            let level = if fault.is_sure { Level::Error } else { Level::Warning };
            report.add(
                "scripts",
                level,
                format!("{} fails at an import: {}", tool.name, fault.message),
            );
        }
    }
}

/// The script's imports that fail.
fn late_imports(session: &Session, tool: &Tool) -> Result<Vec<Fault>> {
    let files = session.build.package.files.names();
    let modules = files.filter(|name| name.ends_with(".py") && !script::is_auxiliary(name));
    let own = modules.flat_map(|name| name.trim_end_matches(".py").split('/')).unique().join(",");
    let project = session.build.project()?;
    let mut command = session.python(scripts::CHECKER);
    command.arg("import");
    command.arg(session.prefix.join(&tool.path)).arg(own).args(module_folders(session, tool));
    session.enter(command.current_dir(project.folder()), project);
    // Many modules write a cache or settings at their first import.
    command.envs(["XDG_CACHE_HOME", "XDG_CONFIG_HOME"].map(|name| (name, project.folder())));
    Ok(scripts::faults(&process::capture(&mut command, TIME_LIMIT)?))
}

/// Every folder of the prefix that a script may put on its search path, with its own ones first.
fn module_folders(session: &Session, tool: &Tool) -> Vec<PathBuf> {
    let modules = disk::tree(session.prefix).into_iter().map(|(name, _)| name).filter(|name| {
        (name.ends_with(".py") || name.ends_with(".so")) && !name.starts_with("etc/gem/")
    });
    let with_parents = |name: String| {
        let folder = split(&name).0;
        folder.match_indices('/').map(|(at, _)| folder[..at].to_owned()).collect_vec()
    };
    let is_own = |folder: &String| folder.split('/').any(|part| part == tool.name);
    let folders = modules.flat_map(with_parents).filter(|one| !one.starts_with("lib/environments"));
    let sorted = folders.unique().sorted_by_key(|one| (!is_own(one), one.matches('/').count()));
    sorted.map(|folder| session.prefix.join(folder)).collect()
}
