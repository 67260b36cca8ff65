//! Finds out whether installed tools describe themselves, by asking them as GRASS's GUI does.
//!
//! Starting a Python script takes longer than a whole small install. So scripts are read first,
//! and one that plainly reaches GRASS's parser is not run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::installation::{self, Installation};
use super::session::{self, ScratchProject};
use super::{answer, launcher, plain_script};
use crate::error::{IoContext, Result};
use crate::package::{Kind, Probe, Record, Tool, script};
use crate::report::{Reporter, redact};
use crate::sys::disk::starts_with;
use crate::sys::{Cache, interrupt, os, parallel, process};

/// How long a tool may take to describe itself.
pub const TIME_LIMIT: Duration = Duration::from_secs(20);
pub const NO_HEADER: &str = "it has no parser header";

pub struct Prober<'a> {
    pub grass: Option<&'a Installation>,
    /// The prefix that holds the tools, and then any others that they may use.
    pub prefixes: Vec<&'a Path>,
    pub cache: &'a Cache,
    pub reporter: &'a dyn Reporter,
}

/// The record of an answer that a tool gave in this GRASS.
pub fn record(grass: Option<&Installation>, answer: Result<(), String>) -> Probe {
    Probe {
        grass: grass.map(Installation::build_id),
        failure: answer.err().map(|why| redact::text(&why)),
    }
}

/// The command that asks `program`, or `g.parser` about a script, for its interface. Manuals are
/// in English whatever the user's language, and files that a tool writes to its current folder are
/// removed with the project.
pub fn interface_command(
    program: &Path,
    script: Option<&Path>,
    grass: Option<&Installation>,
    prefixes: &[&Path],
    project: &ScratchProject,
) -> Command {
    let mut command = Command::new(program);
    command.args(script).arg("--interface-description").current_dir(project.folder());
    session::enter(&mut command, grass, prefixes);
    project.enter(&mut command);
    command.env("GRASS_MESSAGE_FORMAT", "plain");
    command.envs(grass.map(|grass| ("GRASS_VERSION", grass.version.to_string())));
    command.env("LANGUAGE", "en").env("LC_ALL", "C.UTF-8").env("PYTHONDONTWRITEBYTECODE", "1");
    command
}

/// Whether a script runs in the session's Python and is sure to reach the parser.
pub fn is_plain(text: &str) -> bool {
    text.starts_with(launcher::START) && plain_script::is_plain(text)
}

impl Prober<'_> {
    /// Whether a tool was never asked, or only in another GRASS.
    pub fn needs_probe(&self, tool: &Tool) -> bool {
        let is_other =
            |probe: &Probe| self.grass.is_some_and(|grass| probe.grass != Some(grass.build_id()));
        tool.probe.as_ref().is_none_or(is_other)
    }

    /// Without GRASS, installed tools keep their earlier answers.
    pub fn can_ask_again(&self) -> bool {
        self.grass.is_some()
    }

    /// Asks the `chosen` tools of `records`, and notes their answers in them.
    pub fn ask(&self, records: &mut [Record], chosen: impl Fn(&Tool) -> bool) -> Result<()> {
        self.ask_tools(records, chosen, false)
    }

    /// Asks all tools, and runs even the scripts that plainly reach the parser.
    pub fn start_all(&self, records: &mut [Record]) -> Result<()> {
        self.ask_tools(records, |_| true, true)
    }

    fn ask_tools(
        &self,
        records: &mut [Record],
        chosen: impl Fn(&Tool) -> bool,
        runs_all: bool,
    ) -> Result<()> {
        let mut tools: Vec<(&Record, &Tool)> = Vec::new();
        for record in records.iter() {
            tools
                .extend(record.tools.iter().filter(|tool| chosen(tool)).map(|tool| (record, tool)));
        }
        if tools.is_empty() {
            return Ok(());
        }
        let _busy = self.reporter.busy("Asking the tools for their interfaces");
        // Those who only read a prefix may have a home that they cannot write to.
        let scratch =
            self.cache.scratch().or_else(|error| tempfile::tempdir().map_err(|_| error))?;
        let (project, home) =
            (ScratchProject::create(scratch.path())?, mirror_home(scratch.path())?);
        let answers = parallel::map(&tools, parallel::cores(), |(record, tool)| {
            let file = self.file_of(tool);
            let mut command = self.command(record, &file, &project, runs_all)?;
            let output = process::capture(command.env("HOME", &home), TIME_LIMIT);
            let answer = answer::check(&output.map_err(|error| error.to_string())?);
            answer.map_err(|why| why + self.remedy(record, &file))
        });
        interrupt::check()?;
        let asked =
            records.iter_mut().flat_map(|record| &mut record.tools).filter(|tool| chosen(tool));
        for (tool, answer) in asked.zip(answers) {
            tool.probe = Some(record(self.grass, answer));
        }
        Ok(())
    }

    fn file_of(&self, tool: &Tool) -> PathBuf {
        self.prefixes[0].join(&tool.path)
    }

    /// What to add to a failure that may come from the tool's being installed for another GRASS.
    fn remedy(&self, record: &Record, file: &Path) -> &'static str {
        let ours = self
            .grass
            .and_then(Installation::python)
            .map(|python| format!("#!{}\n", python.display()));
        let is_python = ["#!/usr/bin/python", "#!/usr/bin/env python"]
            .iter()
            .any(|line| starts_with(file, line.as_bytes()));
        if installation::is_stale(record, self.grass) {
            "; it was built for another GRASS, and `gem rebuild` builds it for this one"
        } else if is_python && !ours.is_some_and(|line| starts_with(file, line.as_bytes())) {
            "; it starts another GRASS's Python until you install it again with --force"
        } else {
            ""
        }
    }

    fn command(
        &self,
        record: &Record,
        file: &Path,
        project: &ScratchProject,
        runs_all: bool,
    ) -> Result<Command, String> {
        let is_prebuilt = record.builder == Kind::Prebuilt(String::new()).builder();
        let script = starts_with(file, b"#!").then(|| fs::read(file).unwrap_or_default());
        let script = script.as_deref().map(String::from_utf8_lossy);
        let has_header = script.as_ref().map(|text| !script::header(text).is_empty());
        let is_plain = !runs_all && script.is_some_and(|text| is_plain(&text));
        let ask = |program: &Path, script| {
            interface_command(program, script, self.grass, &self.prefixes, project)
        };
        match (has_header, self.grass) {
            // Such a script would ignore the question and start on its work.
            (Some(false), _) if !is_prebuilt => Err(NO_HEADER.to_owned()),
            (Some(true), None) => Err("there is no GRASS to ask it in".to_owned()),
            (_, Some(grass)) if is_plain => Ok(ask(&grass.parser(), Some(file))),
            _ => Ok(ask(file, None)),
        }
    }
}

/// A home folder of links to all that the user's own holds. A tool finds its modules and settings
/// there, and the files that it creates on its first start stay out of the real one.
fn mirror_home(scratch: &Path) -> Result<PathBuf> {
    let home = scratch.join("home");
    fs::create_dir(&home).failed_to("create", &home)?;
    let real = std::env::home_dir().and_then(|real| fs::read_dir(real).ok());
    for entry in real.into_iter().flatten().flatten() {
        let _ = os::symlink(entry.path(), home.join(entry.file_name()));
    }
    Ok(home)
}

/// Tells the user which tools are left out of GRASS's lists, and why.
pub fn warn_of<'t>(tools: impl Iterator<Item = &'t Tool>, reporter: &dyn Reporter) {
    let mut reasons: Vec<String> = tools.filter_map(Tool::why_unlisted).collect();
    reasons.last_mut().into_iter().for_each(|last| last.extend(["\n  ", ADVICE]));
    reasons.iter().for_each(|reason| reporter.warn(reason));
}

const ADVICE: &str = "Such a tool is installed, but stays out of GRASS's menus and lists of \
                          addons until it is fixed and you run `gem restore`.";
