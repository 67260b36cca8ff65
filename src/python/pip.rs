//! Runs pip, and names the cause when it fails. pip never sees the prefix.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use itertools::Itertools;

use super::error::{PipError, Unavailable};
use super::host::Host;
use crate::error::{Error, Result};
use crate::fetch::{Fetcher, certificates};
use crate::grass::{Python, path_variable};
use crate::package::python::known;
use crate::package::python::requirement;
use crate::report::redact;
use crate::sys::SystemPackage;
use crate::sys::{disk, os, process};

/// The file in a run's scratch folder that lists the wheels which pip saw.
pub const SEEN_WHEELS: &str = "wheels.json";

const CERTIFICATE_VARIABLES: [&str; 3] = ["PIP_CERT", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"];

pub struct Pip<'a> {
    pub fetcher: &'a Fetcher<'a>,
    pub python: Python,
    pub host: &'a Host,
}

impl Pip<'_> {
    pub fn command(&self, verb: &str, scratch: &Path) -> Result<Command> {
        let mut command = self.python.run(include_str!("run_pip.py"));
        command.arg(scratch.join(SEEN_WHEELS)).arg(verb);
        command.args([
            "--disable-pip-version-check",
            "--no-input",
            "--no-color",
            "--progress-bar=off",
        ]);
        // These settings are about where pip installs, or hide why it fails.
        for name in
            ["PIP_REQUIRE_VIRTUALENV", "PIP_USER", "PIP_UPGRADE", "PIP_NO_DEPS", "PIP_QUIET"]
        {
            command.env(name, "0");
        }
        command.env("TMPDIR", scratch).env("COLUMNS", "1000");
        if !self.fetcher.offline
            && let Some(bundle) = certificates::bundle(&self.fetcher.cache, || self.authorities())?
        {
            command.envs(CERTIFICATE_VARIABLES.map(|name| (name, &bundle)));
        }
        if self.fetcher.offline {
            let links = scratch.join("cached");
            for (_, file) in disk::tree(&self.fetcher.cache.path("wheels")) {
                let name = file.file_name().filter(|_| file.extension() == Some(OsStr::new("whl")));
                if let Some(link) = name.map(|name| links.join(name)) {
                    disk::make_parent(&link)?;
                    let _ = os::symlink(&file, link);
                }
            }
            command.arg("--no-index").args(
                links.exists().then_some([OsStr::new("-f"), links.as_ref()]).into_iter().flatten(),
            );
        }
        Ok(command)
    }

    pub fn run(&self, title: &str, command: Command) -> Result<()> {
        let progress = self.fetcher.reporter.begin(&redact::text(title), None);
        let mut output = process::Tail::default();
        let status = process::stream(command, |line| {
            let line = &redact::text(line);
            self.fetcher.reporter.detail(line);
            progress.status(line.trim());
            // A log has no status line, and would seem to hang during a large download.
            let size = line
                .strip_suffix(" MB)")
                .and_then(|rest| rest.rsplit_once('(')?.1.parse::<f64>().ok());
            if line.trim().starts_with("Downloading ") && size.is_some_and(|size| size >= 50.0) {
                self.fetcher.reporter.note(line.trim());
            }
            output.push(line);
        })?;
        match status.success() {
            true => Ok(()),
            false => Err(self.cause(&output.lines()).unwrap_or_else(|| {
                Error::from(PipError::Failed(process::ending(status))).details(output.last(8))
            })),
        }
    }

    /// pip's settings, from all of its files and variables.
    pub fn settings(&self) -> Result<String> {
        let mut command =
            self.python.run("import runpy; runpy.run_module('pip', run_name='__main__')");
        let output =
            process::capture(command.args(["config", "list"]), std::time::Duration::from_secs(60))?;
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }

    /// The files of certificate authorities that pip's own settings name.
    fn authorities(&self) -> Vec<PathBuf> {
        let settings = self.settings().unwrap_or_default();
        let files = settings.lines().filter_map(|line| line.split_once(".cert="));
        let files = files.map(|(_, file)| PathBuf::from(file.trim_matches('\'')));
        files.chain(CERTIFICATE_VARIABLES.into_iter().filter_map(path_variable)).collect()
    }

    fn cause(&self, lines: &[String]) -> Option<Error> {
        let after =
            |sign: &str| lines.iter().find_map(|line| Some(line.split_once(sign)?.1.trim()));
        let has = |signs: &[&str]| signs.iter().any(|sign| after(sign).is_some());
        let host = self.host;
        let download_failures =
            ["ERROR: HTTP error", "OSError: HTTP", "OSError: ('Connection", "ReadTimeoutError: "];
        Some(if lines.iter().any(|line| line.ends_with("No module named pip")) {
            PipError::NotInstalled(host.to_string(), host.how_to_get_pip()).into()
        } else if has(&["no such option: --dry-run", "no such option: --report"]) {
            PipError::TooOld(host.to_string(), host.how_to_upgrade_pip()).into()
        } else if has(&["DO NOT MATCH THE HASHES"]) {
            let at = lines.iter().position(|line| line.contains("Expected sha256"))?;
            let name = lines[at.saturating_sub(1)].split(" from ").next().unwrap_or("");
            PipError::WrongHash(name.trim().to_owned()).into()
        } else if has(&["Missing dependencies for SOCKS support"]) {
            PipError::NoSocks(host.to_string()).into()
        } else if let Some(rest) = after("certificate verify failed: ") {
            let why = rest.split(" (_ssl").next().unwrap_or(rest).to_owned();
            PipError::Certificate(why, certificates::advice()).into()
        } else if let Some(rest) = after("gem: Could not fetch URL ") {
            PipError::Unreachable(short_reason(rest)).into()
        } else if let Some(line) =
            lines.iter().find(|line| download_failures.iter().any(|sign| line.contains(sign)))
        {
            PipError::Unreachable(line.trim_start_matches("ERROR: ").to_owned()).into()
        } else if has(&[
            "subprocess-exited-with-error",
            "metadata-generation-failed",
            "Failed to build",
            "BackendUnavailable",
        ]) {
            build_failure(lines, host).into()
        } else if has(&["ResolutionImpossible"]) {
            Unavailable::Conflict(self.conflict(lines)).into()
        } else if has(&["requires a different Python"]) {
            let line = after("ERROR: Package ")?.replace('\'', "");
            Unavailable::Conflict(vec![line]).into()
        } else {
            let wanted = after("No matching distribution found for ")?.to_owned();
            match self.fetcher.offline {
                true => PipError::Offline(wanted).into(),
                false => Unavailable::NotFound(wanted, host.version()).into(),
            }
        })
    }

    /// The lines that name the sides of a conflict, in the words of gem's user.
    fn conflict(&self, lines: &[String]) -> Vec<String> {
        let causes = lines.iter().skip_while(|line| !line.contains("The conflict is caused by"));
        let causes = causes.skip(1).map(|line| line.trim()).take_while(|line| !line.is_empty());
        let reword = |line: &str| match line.strip_prefix("The user requested (constraint) ") {
            Some(held)
                if held.contains("==")
                    && self.host.distribution(&requirement::name(held)).is_some() =>
            {
                format!("{} has {}", self.host, held.replace("==", " "))
            }
            Some(limit) => format!("a constraint allows only {limit}"),
            None => line
                .replace("The user requested", "the addon needs")
                .replace(" depends on ", " needs "),
        };
        // pip names every release that it tried. The newest of each says enough.
        let subject = |line: &&str| {
            let (user, needed) = line.split_once(" depends on ").unwrap_or((line, line));
            (
                user.split(' ').next().map(str::to_owned),
                needed.split(['<', '>', '=']).next().map(str::to_owned),
                line.starts_with("The user").then(|| line.to_string()),
            )
        };
        let causes: Vec<String> = causes.unique_by(subject).map(reword).take(8).collect();
        let errors = lines.iter().filter_map(|line| line.strip_prefix("ERROR: ")).take(2);
        if causes.is_empty() { errors.map(str::to_owned).collect() } else { causes }
    }
}

/// The address and the innermost cause, without the layers of Python's exceptions.
fn short_reason(failure: &str) -> String {
    let failure = failure.trim_end_matches(" - skipping");
    let (address, reason) = failure.split_once(": ").unwrap_or(("", failure));
    let inner =
        ["[Errno", "[SSL"].iter().find_map(|sign| reason.rsplit_once(sign)?.1.split_once("] "));
    let reason = inner.map_or(reason, |(_, inner)| inner.trim_end_matches([')', '\'', '"']));
    format!("{address}: {}", reason.split(" for url").next().unwrap_or(reason))
}

fn build_failure(lines: &[String], host: &Host) -> Unavailable {
    let end = lines.iter().position(|line| line.contains("[end of output]")).unwrap_or(lines.len());
    let started = lines[..end].iter().rev().find_map(|line| {
        let name = line.strip_prefix("Collecting ").or(line.strip_prefix("Processing "))?;
        name.split(" (from").next()?.rsplit('/').next()
    });
    let said = lines[..end].iter().map(|line| line.trim()).filter(|line| !line.is_empty());
    let is_error = |line: &&str| line.contains("fatal error") || line.contains("ERROR:");
    let errors = said.clone().filter(is_error).take(2);
    let shown = errors.chain(said.tail(4)).unique().map(|line| format!("  {line}"));
    let name = started.unwrap_or("a distribution");
    let has = |sign: &str| lines.iter().any(|line| line.contains(sign));
    let package = match known::system_package(
        None,
        requirement::name(name).split('-').next().unwrap_or(""),
    ) {
        None if has("Python.h: No such file") => SystemPackage::providing("Python.h"),
        None if has("gcc' failed: No such file") => SystemPackage::providing("gcc"),
        None if has("g++' failed: No such file") => SystemPackage::providing("g++"),
        package => package,
    };
    let advice =
        package.map(|package| format!("to get what it lacks, {}", host.how_to_get(package)));
    Unavailable::BuildFailed(
        name.to_owned(),
        shown
            .chain(advice)
            .chain(["--verbose shows all that the build prints".to_owned()])
            .collect(),
    )
}
