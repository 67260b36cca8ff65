//! Compiles a package's Python and shell scripts, with the programs that will run them.

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::process::Output;
use std::time::Duration;

use itertools::Itertools;
use serde::Deserialize;

use super::report::{Level, Report};
use super::shell;
use crate::builders::BuildContext;
use crate::error::{Error, IoContext, Result};
use crate::grass::{Python, launcher};
use crate::package::files::split;
use crate::package::{Record, script};
use crate::sys::{disk, process};

pub const CHECKER: &str = include_str!("check_scripts.py");
const TIME_LIMIT: Duration = Duration::from_secs(300);

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("the session's Python cannot compile the scripts: it {0}")]
#[diagnostic(help("GRASS_PYTHON chooses another Python"))]
struct PythonFailed(String);

/// A finding of `check_scripts.py`.
#[derive(Deserialize)]
pub struct Fault {
    position: usize,
    line: u64,
    pub message: String,
    /// The script reaches the fault whatever its input is.
    pub is_sure: bool,
}

struct Script<'a> {
    name: &'a str,
    /// The shell that runs it. A Python script has none.
    shell: Option<String>,
    /// How much a fault in it counts.
    level: Level,
}

/// Checks the package's own scripts, and those that only its build makes. `installed` is the
/// prefix and the package's record there.
pub fn check(build: &BuildContext, installed: Option<(&Path, &Record)>, report: &mut Report) {
    let Some((count, faults)) = report.attempt("scripts", compile(build, installed)) else {
        return;
    };
    if count > 0 && faults.iter().all(|(level, _)| *level != Level::Error) {
        let what = if count == 1 { "script" } else { "scripts" };
        report.add("scripts", Level::Ok, format!("it compiled {count} {what}"));
    }
    faults.into_iter().for_each(|(level, message)| report.add("scripts", level, message));
}

fn compile(
    build: &BuildContext,
    installed: Option<(&Path, &Record)>,
) -> Result<(usize, Vec<(Level, String)>)> {
    let (files, folder) = (&build.package.files, build.scratch.path().join("scripts"));
    let sources: HashSet<&str> = files.names().map(script::tool_name).collect();
    let generated = installed.into_iter().flat_map(|(prefix, record)| {
        record.files.keys().map(move |name| (name.as_str(), prefix.join(name.as_str())))
    });
    let generated = generated.filter(|(name, _)| {
        !sources.contains(script::tool_name(name)) && !name.starts_with("lib/environments/")
    });
    // The hooks belong to the check of the metadata.
    let own = files.iter().filter(|(name, _)| !["post", "uninstall"].contains(name));
    let mut scripts = Vec::new();
    for (name, file) in own.map(|(name, file)| (name, file.to_owned())).chain(generated) {
        scripts.extend(stage(name, &file, &folder)?);
    }
    let python = scripts.iter().filter(|script| script.shell.is_none()).collect_vec();
    let mut faults = Vec::new();
    for batch in python.chunks(500) {
        faults.extend(compile_python(build, &folder, batch)?);
    }
    for (script, shell) in scripts.iter().filter_map(|one| Some((one, one.shell.as_ref()?))) {
        faults.extend(match process::find(shell) {
            Some(_) => shell::syntax_fault(shell, &folder, script.name)?.map(|f| (script.level, f)),
            None => Some((
                Level::Warning,
                format!("{} needs {shell}, which is not on PATH", script.name),
            )),
        });
    }
    Ok((scripts.len(), faults))
}

/// If the file is a script, this copies it into `folder`, with the line ends that gem installs.
fn stage<'a>(name: &'a str, file: &Path, folder: &Path) -> Result<Option<Script<'a>>> {
    let ending = split(name).1.rsplit_once('.').map_or("", |(_, ending)| ending);
    let is_template = ["in", "tmpl", "template", "j2", "jinja", "txt"].contains(&ending);
    if is_template || !["py", "sh"].contains(&ending) && !disk::starts_with(file, b"#!") {
        return Ok(None);
    }
    let mut bytes = fs::read(file).failed_to("read", file)?;
    let text = String::from_utf8_lossy(&bytes).into_owned();
    let is_python = ending == "py"
        || text.starts_with(launcher::START)
        || shell::interpreter(&text).is_some_and(|name| name.starts_with("python"));
    let shell = match shell::shell_of(&text) {
        _ if is_python => None,
        Some(shell) => Some(shell.to_owned()),
        None => return Ok(None),
    };
    bytes.retain(|byte| is_python || *byte != b'\r');
    disk::write(&folder.join(name), bytes, false)?;
    let level = if is_sample(name) { Level::Warning } else { Level::Error };
    Ok(Some(Script { name, shell, level }))
}

/// Whether a file is only shown to readers or read by tests, and so need not work.
fn is_sample(name: &str) -> bool {
    let folders = || split(name).0.split('/');
    let mut in_suite = folders().skip_while(|one| !script::TEST_FOLDERS.contains(one));
    in_suite.any(|one| one == "data")
        || folders().any(|one| {
            ["doc", "docs", "example", "examples"].contains(&one) || one.starts_with('.')
        })
}

fn compile_python(
    build: &BuildContext,
    folder: &Path,
    scripts: &[&Script],
) -> Result<Vec<(Level, String)>> {
    let mut command = Python::of(build.grass).run(CHECKER);
    command.arg("compile").args(scripts.iter().map(|script| script.name)).current_dir(folder);
    let output = process::capture(&mut command, TIME_LIMIT)?;
    if !output.status.success() {
        let error = Error::from(PythonFailed(process::ending(output.status)));
        return Err(error.details(process::last_lines(&output.stderr, 1)));
    }
    let describe = |Fault { position, line, message, is_sure }| {
        let script = scripts.get(position)?;
        let level = if is_sure { script.level } else { Level::Warning };
        Some((level, format!("{}:{line}: {message}", script.name)))
    };
    Ok(faults(&output).into_iter().filter_map(describe).collect())
}

/// The faults that the checker printed, among whatever else was printed.
pub fn faults(output: &Output) -> Vec<Fault> {
    let text = String::from_utf8_lossy(&output.stdout);
    text.lines().filter_map(|line| serde_json::from_str(line.strip_prefix("gem: ")?).ok()).collect()
}
