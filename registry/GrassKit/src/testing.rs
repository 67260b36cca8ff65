//! A scratch GRASS project for an addon's tests.
//!
//! A [`Session`] runs shell scripts as a user would type them, with GRASS's tools and the addon's
//! on `PATH`. It needs bash, and the launcher `grass` on the test's `PATH`. As in any test, what
//! goes wrong is a panic.
//!
#![doc = example_that_needs_grass!()]
//! use grass_kit::testing::Session;
//!
//! // An addon's test adds `.tool(env!("CARGO_BIN_EXE_r-mytool"))`, and calls `r.mytool`.
//! let session = Session::new("EPSG:3358");
//! session.sh("g.region n=2 s=0 e=3 w=0 res=1; r.mapcalc 'dem = row()'");
//! assert_eq!(session.sh("r.stats -c dem"), "1 3\n2 3\n");
//! session.refuses("r.slope.aspect elevation=absent slope=slope", "not found");
//! ```

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

use tempfile::TempDir;

const LIBRARY_PATH: &str =
    if cfg!(target_os = "macos") { "DYLD_LIBRARY_PATH" } else { "LD_LIBRARY_PATH" };

/// A GRASS session in a temporary HOME, which is removed with it.
///
/// HOME holds the project in `project/`, with the mapset PERMANENT, and `bin/`, which is first on
/// `PATH`. No variable is inherited, so the developer's own GRASS settings change nothing.
#[derive(Debug)]
pub struct Session {
    home: TempDir,
    gisbase: PathBuf,
    variables: BTreeMap<OsString, OsString>,
}

impl Session {
    /// `crs` is as for `grass -c`, such as `EPSG:3358` or `XY`.
    #[track_caller]
    pub fn new(crs: &str) -> Self {
        let launcher = env::split_paths(&env::var_os("PATH").unwrap_or_default())
            .find(|folder| folder.is_absolute() && folder.join("grass").is_file())
            .expect("this test needs GRASS, and there is no `grass` on PATH");
        // Not the whole PATH: its first Python may not be the one that GRASS was built for.
        let system = [launcher, "/usr/bin".into(), "/bin".into()];
        let folder = TempDir::new().expect("cannot make a temporary folder");
        let home = folder.path().to_owned();
        let mut session =
            Self { home: folder, gisbase: PathBuf::new(), variables: BTreeMap::new() }
                .env("HOME", &home)
                .env("PATH", joined(&system))
                .env("LANG", "C.UTF-8")
                .env("GRASS_MESSAGE_FORMAT", "plain");

        succeeded(
            "grass -c",
            finished(session.command("grass").args(["-c", crs, "project", "-e"])),
        );
        let gisbase = PathBuf::from(session.sh("mkdir bin; grass --config path").trim());
        let place = format!("GISDBASE: {}\n", home.display());
        session.write("gisrc", place + "LOCATION_NAME: project\nMAPSET: PERMANENT\n");
        session.gisbase.clone_from(&gisbase);
        let tools = [home.join("bin"), gisbase.join("bin"), gisbase.join("scripts")];
        session
            .env("PATH", joined(&[tools, system].concat()))
            .env("GISRC", home.join("gisrc"))
            .env(LIBRARY_PATH, gisbase.join("lib"))
            .env("PYTHONPATH", gisbase.join("etc/python"))
            .env("GISBASE", gisbase)
    }

    /// Puts a program on `PATH` under the name that gem would give it: `r-mytool` as `r.mytool`.
    #[must_use]
    #[track_caller]
    pub fn tool(self, program: impl AsRef<Path>) -> Self {
        let name = program.as_ref().file_name().unwrap_or_default().to_string_lossy();
        self.tool_as(&name.replace('-', "."), &program)
    }

    /// Puts a program on `PATH` under any name, so as not to hide a tool of GRASS, say.
    #[must_use]
    #[track_caller]
    pub fn tool_as(self, name: &str, program: impl AsRef<Path>) -> Self {
        let link = self.home().join("bin").join(name);
        let linked = fs::canonicalize(&program).and_then(|to| std::os::unix::fs::symlink(to, link));
        if let Err(why) = linked {
            panic!("cannot link {} as {name}: {why}", program.as_ref().display());
        }
        self
    }

    /// Sets an environment variable for all that runs in the session.
    #[must_use]
    pub fn env(mut self, key: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> Self {
        self.variables.insert(key.as_ref().into(), value.as_ref().into());
        self
    }

    /// The session's whole environment.
    pub fn variables(&self) -> impl Iterator<Item = (&OsStr, &OsStr)> {
        self.variables.iter().map(|(key, value)| (key.as_os_str(), value.as_os_str()))
    }

    /// The temporary HOME, where scripts start.
    pub fn home(&self) -> &Path {
        self.home.path()
    }

    /// Where GRASS is installed.
    pub fn gisbase(&self) -> &Path {
        &self.gisbase
    }

    /// Writes a file in HOME.
    #[track_caller]
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        if let Err(why) = fs::write(self.home().join(name), contents) {
            panic!("cannot write {name}: {why}");
        }
    }

    /// Reads a file in HOME.
    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        match fs::read(self.home().join(name)) {
            Ok(contents) => contents,
            Err(why) => panic!("cannot read {name}: {why}"),
        }
    }

    /// A program to start in the session, with no shell.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env_clear().envs(self.variables()).current_dir(self.home());
        command
    }

    /// Runs a bash script, which stops at its first failure, also within a pipeline.
    #[track_caller]
    pub fn run(&self, script: &str) -> Output {
        finished(self.command("bash").args(["-euo", "pipefail", "-c", script]))
    }

    /// Runs a script that must succeed, and gives its standard output.
    #[track_caller]
    pub fn sh(&self, script: &str) -> String {
        succeeded(script, self.run(script))
    }

    /// Asserts that a script exits with 1 and says `message`. Gives its whole standard error.
    #[track_caller]
    pub fn fails(&self, script: &str, message: &str) -> String {
        let output = self.run(script);
        let said = String::from_utf8_lossy(&output.stderr).into_owned();
        assert_eq!(output.status.code(), Some(1), "{script}\n{said}");
        assert!(said.contains(message), "no {message:?} in {said}");
        said
    }

    /// As [`fails`](Self::fails), and the project's files must stay as they were.
    #[track_caller]
    pub fn refuses(&self, script: &str, message: &str) -> String {
        let files = || self.sh("find project -type f -exec cksum {} + | sort");
        let before = files();
        let said = self.fails(script, message);
        assert_eq!(files(), before, "{script} changed the project");
        said
    }
}

#[track_caller]
fn finished(command: &mut Command) -> Output {
    match command.output() {
        Ok(output) => output,
        Err(why) => panic!("cannot start {}: {why}", command.get_program().display()),
    }
}

#[track_caller]
fn succeeded(what: &str, output: Output) -> String {
    assert!(output.status.success(), "{what}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn joined(folders: &[PathBuf]) -> OsString {
    env::join_paths(folders).expect("a folder for PATH has a colon in its name")
}
