//! Runs a package's own tests: each file in a process, a mapset and a copy of its folder of its own.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use super::discovery::{self, Runner, TestFile};
use super::project::{ProjectCopy, SampleProject};
use super::report::{Case, Outcome, Report};
use super::session::Session;
use super::verdict::{self, Event, Trace};
use super::{cargo_tests, pytest, shell};
use crate::commands::context::Context;
use crate::error::{IoContext, Result};
use crate::grass::ScratchProject;
use crate::package::Kind;
use crate::package::files::split;
use crate::report::redact;
use crate::sys::{LimitError, Tail, disk, interrupt, limits, os, process};

/// How many of a file's last lines of output go into a JUnit report.
const LINES_KEPT: usize = 200;

/// The command line's choices about the tests.
pub struct SuiteOptions<'a> {
    pub project: Option<&'a SampleProject>,
    pub timeout: Option<Duration>,
    pub with_python_deps: Option<bool>,
}

struct Suites<'a> {
    session: &'a Session<'a>,
    options: &'a SuiteOptions<'a>,
    sample: Option<ProjectCopy<'a>>,
    /// A copy of the package's files, which tests may change.
    source: PathBuf,
    /// The folder for all else that one file's run needs.
    scratch: PathBuf,
    log: (PathBuf, File),
}

pub fn run(
    context: &Context,
    session: &Session,
    options: &SuiteOptions,
    unused_tests: &[String],
    report: &mut Report,
) -> Result<()> {
    let (package, before) = (session.build.package, report.findings.len());
    let files = discovery::find(&package.files);
    let is_prebuilt = matches!(package.kind, Kind::Prebuilt(_)) && package.files.has("Cargo.toml");
    let mut has_crate = is_prebuilt || matches!(package.kind, Kind::Cargo | Kind::Library);
    if is_prebuilt && process::find("cargo").is_none() {
        has_crate = false;
        report.warn("tests", "its Rust tests are not run, because `cargo` is not on PATH");
    }
    if has_crate || !files.is_empty() {
        let suites = Suites::new(session, options)?;
        if has_crate {
            cargo_tests::run(session, &suites.new_mapset()?, report);
        }
        let needs_pytest = files.iter().any(|file| file.runner == Runner::Pytest);
        let pytest = match needs_pytest {
            true => pytest::provide(context, session.build, options.with_python_deps),
            false => Ok(Default::default()),
        };
        for file in &files {
            let trace = match (&pytest, file.runner) {
                (Ok(pytest), Runner::Pytest) => suites.run(file, &pytest.folders),
                (Err(error), Runner::Pytest) => Err(error.clone()),
                _ => suites.run(file, &[]),
            };
            interrupt::check()?;
            match trace {
                Ok(trace) => verdict::judge(file, trace, report),
                Err(error) => verdict::not_run(file, error.full_text(), report),
            }
        }
    }
    for file in discovery::misplaced(&package.files) {
        report
            .warn("tests", format!("{file} is not run, because it is not in tests/ or testsuite/"));
    }
    unused_tests.iter().for_each(|warning| report.warn("tests", warning));
    if report.findings.len() == before {
        report.warn("tests", "it has no tests");
    }
    Ok(())
}

impl<'a> Suites<'a> {
    fn new(session: &'a Session<'a>, options: &'a SuiteOptions<'a>) -> Result<Self> {
        let build = session.build;
        let (top, meta) = (build.scratch.path().join("tests"), &build.package.meta);
        let source = top.join("source").join(meta.name.as_str());
        build.package.files.copy_to(&source)?;
        // pytest looks upwards for its settings, and must not find those of the user's home.
        disk::write(&top.join("source/pytest.ini"), "[pytest]\n", false)?;
        let copy = |project: &'a SampleProject| {
            let _busy = build.reporter.busy("Copying the project");
            project.copy_into(&top.join("data"))
        };
        let sample = options.project.map(copy).transpose()?;
        let grass = build.grass.map_or("none".to_owned(), |grass| grass.version.to_string());
        let log =
            build.cache.path(format!("logs/{}-{}-tests-{grass}.log", meta.name, meta.version));
        disk::make_parent(&log)?;
        let file = File::create(&log).failed_to("write", &log)?;
        Ok(Self { session, options, sample, source, scratch: top.join("run"), log: (log, file) })
    }

    /// Removes what the last file left, and makes an empty mapset.
    fn new_mapset(&self) -> Result<ScratchProject> {
        disk::remove(&self.scratch)?;
        match &self.sample {
            Some(copy) => copy.new_mapset(&self.scratch),
            None => ScratchProject::create(&self.scratch),
        }
    }

    /// `modules` are folders to add to Python's search path.
    fn run(&self, file: &TestFile, modules: &[PathBuf]) -> Result<Trace> {
        let (project, records) = (self.new_mapset()?, self.scratch.join("records"));
        let suite = self.source.join(file.suite);
        disk::remove(&suite)?;
        for (name, from) in self.session.build.package.files.under(file.suite) {
            disk::copy(from, &suite.join(name), disk::is_executable(from))?;
        }
        if file.runner == Runner::Program {
            disk::set_executable(&self.source.join(file.path), true)?;
        }
        let mut command = self.command(file, &records, modules);
        self.session.enter(&mut command, &project);
        // The path of a socket must be short, and those in gem's cache are not.
        let temporary = tempfile::tempdir().ok();
        command.envs(temporary.as_ref().map(|folder| ("TMPDIR", folder.path())));
        let _link =
            (file.runner == Runner::Pytest).then(|| DataLink::new(&command, &self.source, file));

        let (start, mut has_worked) = (Instant::now(), self.shell_of(file).is_none());
        let (ending, output) =
            self.execute(file, command, |line| has_worked |= shell::is_traced_work(line));
        let events = match file.runner {
            Runner::Gunittest | Runner::Pytest => {
                let text = self.shortened(&fs::read_to_string(&records).unwrap_or_default());
                text.lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
            }
            _ if !ending.as_ref().is_ok_and(ExitStatus::success) => {
                vec![Event::Started(file.path.to_owned())]
            }
            _ => {
                let (case, seconds) = (Case::new(file.path, Outcome::Passed, ""), start.elapsed());
                let passed = Event::Finished(Case { seconds: seconds.as_secs_f64(), ..case });
                Vec::from_iter(has_worked.then_some(passed))
            }
        };
        let advice = self.advice(&output);
        Ok(Trace { ending, events, output, advice })
    }

    /// The shell that runs a file. There is none for a `tests/run` in another language, nor for one
    /// that gives its shell options of its own.
    fn shell_of(&self, file: &TestFile) -> Option<String> {
        let text = self.session.build.package.files.text(file.path).unwrap_or_default();
        let first_line = text.lines().next().filter(|line| line.starts_with("#!"));
        let shell = shell::shell_of(&text).map(str::to_owned);
        match file.runner {
            Runner::Program => {
                shell.filter(|_| first_line.is_some_and(|line| !line.contains(" -")))
            }
            _ => shell.or(Some("sh".to_owned())),
        }
    }

    fn command(&self, file: &TestFile, records: &Path, modules: &[PathBuf]) -> Command {
        let path = self.source.join(file.path);
        let (own_folder, tool_folder) =
            (self.source.join(split(file.path).0), self.source.join(split(file.suite).0));
        let mut command = match file.runner {
            Runner::Program | Runner::Shell => match self.shell_of(file) {
                Some(shell) => {
                    // GRASS's own runner gives both options. The trace shows what the file ran.
                    let mut command = Command::new(shell);
                    command.args((file.runner == Runner::Shell).then_some("-e"));
                    command.arg("-x").arg(&path).env("PS4", "+ ");
                    command
                }
                None => Command::new(&path),
            },
            Runner::Gunittest | Runner::Pytest => {
                let mut command = self.session.python(include_str!("run_tests.py"));
                command.arg(file.runner.name()).arg(records).arg(&path);
                command.args(modules).arg(&tool_folder);
                command
            }
        };
        // gunittest runs a file beside its data, and people run pytest beside their code.
        let is_beside_code = file.runner == Runner::Program
            || file.runner == Runner::Pytest && split(file.suite).1 == "tests";
        command.current_dir(if is_beside_code { tool_folder } else { own_folder });
        command
    }

    /// Runs the command within the time limit, and gives how it ended and its last lines.
    fn execute(
        &self,
        file: &TestFile,
        command: Command,
        mut on_line: impl FnMut(&str),
    ) -> (Result<ExitStatus>, Vec<String>) {
        let (reporter, mut log) = (self.session.build.reporter, &self.log.1);
        let progress =
            reporter.begin(&format!("Testing {}", self.session.build.package.meta), None);
        progress.status(file.path);
        // A log that cannot be written must not fail a test.
        let _ = writeln!(log, "$ {}", file.path);
        let mut output = Tail::default();
        let limit = match self.options.timeout {
            Some(limit) => Ok(limit),
            // That program runs all of a package's tests.
            None if file.runner == Runner::Program => limits::max_time(),
            None => limits::max_test_time(),
        };
        let ending = limit.and_then(|limit| {
            process::stream_within(command, limit, |line| {
                on_line(line);
                let line = self.shortened(&redact::text(line));
                let _ = log.write_all(format!("{line}\n").as_bytes());
                reporter.detail(&line);
                output.push(&line);
            })
        });
        let ending = ending.map_err(|error| match error.downcast() {
            Some(LimitError::TooSlow(_, seconds, _)) => {
                let advice = Some("--timeout sets the seconds that one file may take");
                LimitError::TooSlow("it".to_owned(), *seconds, advice).into()
            }
            _ => error,
        });
        (ending, output.last(LINES_KEPT))
    }

    /// The text with paths from the package's top, because the copy is gone when the user reads it.
    fn shortened(&self, text: &str) -> String {
        text.replace(&format!("{}/", self.source.display()), "")
    }

    fn advice(&self, output: &[String]) -> Vec<String> {
        let lacks_map = |line: &String| {
            line.contains("map <") && line.contains("> not found")
                || line.contains("> does not exist")
        };
        let project = (self.sample.is_none() && output.iter().any(lacks_map))
            .then(|| "it ran in an empty project; --project PATH gives it sample data".to_owned());
        let plugin = output.iter().any(|line| line.contains("error: unrecognized arguments")).then(|| {
            "pytest's settings need a plugin that this Python lacks, such as pytest-cov for --cov".to_owned()
        });
        let log = format!("the full log is {}", self.log.0.display());
        project.into_iter().chain(plugin).chain([log]).collect()
    }
}

/// Shows the `data` folder beside a file of tests in the folder where it runs, while this lives.
struct DataLink(Option<PathBuf>);

impl DataLink {
    fn new(command: &Command, source: &Path, file: &TestFile) -> Self {
        let data = source.join(split(file.path).0).join("data");
        let link = command.get_current_dir().map(|folder| folder.join("data"));
        Self(link.filter(|link| data.is_dir() && os::symlink(&data, link).is_ok()))
    }
}

impl Drop for DataLink {
    fn drop(&mut self) {
        self.0.iter().for_each(|link| drop(fs::remove_file(link)));
    }
}
