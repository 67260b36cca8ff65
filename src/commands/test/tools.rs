//! Starts each installed tool, and looks for the faults that a script has after `parser()`.

use std::path::PathBuf;
use std::time::Duration;

use itertools::Itertools;

use super::report::{Level, Report};
use super::scripts::{self, Fault};
use super::session::Session;
use crate::error::Result;
use crate::grass::{Prober, launcher, probe};
use crate::package::files::split;
use crate::package::{Element, Record, Tool, script};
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
    let listed = tools.iter().filter(|tool| tool.is_listed()).collect_vec();
    let answers = parallel::map(&listed, parallel::cores(), |tool| ParserOutput::of(session, tool));
    let answers =
        answers.into_iter().map(|one| report.attempt("interface", one).unwrap_or_default());
    let listed = listed.into_iter().zip(answers).collect_vec();
    let complaints = listed.iter().flat_map(|(tool, answer)| answer.complaints(&tool.name));
    let (serious, minor): (Vec<_>, Vec<_>) =
        complaints.partition(|(level, _)| *level == Level::Error);
    let faults =
        tools.iter().filter_map(Tool::why_unlisted).chain(serious.into_iter().map(|one| one.1));
    report.judge("interface", faults.collect(), "every tool starts and describes its interface");
    minor.into_iter().for_each(|(_, message)| report.warn("interface", message));

    let is_python = |(tool, _): &&(&Tool, ParserOutput)| {
        disk::starts_with(&session.prefix.join(&tool.path), launcher::START.as_bytes())
    };
    let scripts = listed.iter().filter(is_python).collect_vec();
    let results = parallel::map(&scripts, parallel::cores(), |(tool, answer)| {
        late_faults(session, tool, answer)
    });
    for ((tool, _), result) in scripts.iter().zip(results) {
        let faults = report.attempt("scripts", result).into_iter().flatten();
        for fault in faults.unique_by(|fault| (fault.message.clone(), fault.is_sure)) {
            let level = if fault.is_sure { Level::Error } else { Level::Warning };
            report.add("scripts", level, format!("{} fails {}", tool.name, fault.message));
        }
    }
}

/// What the parser makes of a tool's declarations.
#[derive(Default)]
struct ParserOutput {
    options: Vec<String>,
    flags: Vec<String>,
    /// What it prints beside the interface.
    remarks: String,
}

impl ParserOutput {
    fn of(session: &Session, tool: &Tool) -> Result<Self> {
        let (file, project) = (session.prefix.join(&tool.path), session.build.project()?);
        let mut command = probe::interface_command(&file, None, session.build.grass, &[], project);
        session.enter(&mut command, project);
        let output = process::capture(command.env("HOME", project.folder()), TIME_LIMIT)?;
        let task = Element::parse(&String::from_utf8_lossy(&output.stdout)).unwrap_or_default();
        let names = |tag| task.all(tag).map(|one| one.attribute("name").to_owned()).collect();
        let remarks = String::from_utf8_lossy(&output.stderr).into_owned();
        Ok(Self { options: names("parameter"), flags: names("flag"), remarks })
    }

    /// The parser goes on after a mistake in a header, and so the tool seems to start.
    fn complaints(&self, tool: &str) -> Vec<(Level, String)> {
        // The first two mean that an `%end` is missing. Other unknown fields are only ignored.
        const SERIOUS: [&str; 5] = [
            "parameter \"option",
            "parameter \"flag",
            "Unknown type",
            "is not valid",
            "Missing option key",
        ];
        let remarks = self.remarks.lines().filter(|line| {
            line.contains("Bug in UI description")
                || line.starts_with("Unknown ") && line.contains(" at line ")
        });
        let remarks = remarks.unique().map(|line| {
            let is_serious = SERIOUS.iter().any(|sign| line.contains(sign));
            (
                if is_serious { Level::Error } else { Level::Warning },
                format!("GRASS's parser says of {tool}: {line}"),
            )
        });
        let repeated = self.options.iter().duplicates();
        remarks
            .chain(
                repeated
                    .map(|key| (Level::Error, format!("{tool} declares the option {key} twice"))),
            )
            .collect()
    }
}

/// What fails in a script after `parser()`, as far as that shows without running it.
fn late_faults(session: &Session, tool: &Tool, answer: &ParserOutput) -> Result<Vec<Fault>> {
    let files = session.build.package.files.names();
    let modules = files.filter(|name| name.ends_with(".py") && !script::is_auxiliary(name));
    let own = modules.flat_map(|name| name.trim_end_matches(".py").split('/')).unique().join(",");
    let project = session.build.project()?;
    let mut command = session.python(scripts::CHECKER);
    command.arg("import");
    command.arg(session.prefix.join(&tool.path)).arg(own);
    command
        .args([answer.options.join(","), answer.flags.join(",")])
        .args(module_folders(session, tool));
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
