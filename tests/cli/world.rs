//! A scratch HOME, and ways to run gem and GRASS in it.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

use crate::package::Package;

pub const GEM: &str = env!("CARGO_BIN_EXE_gem");

pub fn grass_version() -> String {
    World::new().sh("grass --config version").succeeds().stdout.trim().to_owned()
}

pub struct World {
    home: TempDir,
    env: BTreeMap<String, String>,
}

impl World {
    /// With Debian's GRASS on PATH, and no cargo.
    pub fn new() -> Self {
        assert!(Path::new("/usr/bin/grass").exists(), "GRASS is missing: tests/run installs it");
        let home = TempDir::new().unwrap();
        let env = [
            ("HOME", home.path().to_str().unwrap()),
            ("PATH", "/usr/bin:/bin"),
            ("LANG", "C.UTF-8"),
            ("GIT_CONFIG_PARAMETERS", "'user.name=Test' 'user.email=test@localhost'"),
        ];
        let env = env.map(|(name, value)| (name.to_owned(), value.to_owned())).into();
        Self { home, env }.env("GRASS_GEM_OFFICIAL", "")
    }

    /// With cargo, offline. Tests share a cache, so that dependencies compile once.
    pub fn with_cargo() -> Self {
        let real_home = std::env::var("HOME").unwrap();
        let real = |name: &str, folder: &str| {
            std::env::var(name).unwrap_or(format!("{real_home}/{folder}"))
        };
        let toolchain = Path::new(env!("CARGO")).parent().unwrap().display();
        Self::new()
            .env("PATH", &format!("{toolchain}:/usr/bin:/bin"))
            .env("CARGO_HOME", &real("CARGO_HOME", ".cargo"))
            .env("RUSTUP_HOME", &real("RUSTUP_HOME", ".rustup"))
            .env("CARGO_NET_OFFLINE", "true")
            .env("XDG_CACHE_HOME", concat!(env!("CARGO_TARGET_TMPDIR"), "/cache"))
    }

    pub fn env(mut self, name: &str, value: &str) -> Self {
        self.env.insert(name.to_owned(), value.to_owned());
        self
    }

    /// With only these programs on PATH.
    pub fn with_only(self, programs: &[&str]) -> Self {
        self.sh(&format!(
            "mkdir only; for p in {}; do ln -s /usr/bin/$p only/; done",
            programs.join(" ")
        ))
        .succeeds();
        let path = self.path("only");
        self.env("PATH", path.to_str().unwrap())
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.home.path().join(relative)
    }

    /// A path in GRASS's default prefix.
    pub fn prefix(&self, relative: &str) -> PathBuf {
        self.path(".grass8/addons").join(relative)
    }

    pub fn write(&self, relative: &str, content: impl AsRef<[u8]>) {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, &content).unwrap();
        if content.as_ref().starts_with(b"#!") {
            fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
        }
    }

    pub fn read(&self, path: impl AsRef<Path>) -> String {
        let path = self.home.path().join(path);
        fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.env_clear().envs(&self.env).env("GEM", GEM).current_dir(self.home.path());
        command
    }

    pub fn gem(&self, arguments: &str) -> Run {
        Run::of(self.command(GEM).args(shlex::split(arguments).unwrap()))
    }

    /// Runs a shell script, in which `$GEM` is the binary.
    pub fn sh(&self, script: &str) -> Run {
        Run::of(self.command("/bin/bash").args(["-euo", "pipefail", "-c", script]))
    }

    /// Runs a shell script in a real GRASS session that has no network.
    pub fn in_grass(&self, script: &str) -> Run {
        if !self.path("project").exists() {
            self.sh("grass -c EPSG:3358 project -e").succeeds();
        }
        let session = [
            "-rn",
            "grass",
            "project/PERMANENT",
            "--exec",
            "bash",
            "-euo",
            "pipefail",
            "-c",
            script,
        ];
        Run::of(self.command("unshare").args(session))
    }

    /// Writes the package's folder and gives its name.
    pub fn add(&self, package: Package) -> String {
        for (name, content) in &package.files {
            self.write(&format!("{}/{name}", package.folder), content);
        }
        package.folder
    }

    pub fn install(&self, package: Package) -> Run {
        self.gem(&format!("install ./{}", self.add(package))).succeeds()
    }

    /// `name version` of all that is installed.
    pub fn installed(&self) -> Vec<String> {
        let list = self.gem("query --json").succeeds().json();
        let line = |package: &Value| {
            format!(
                "{} {}",
                package["name"].as_str().unwrap(),
                package["version"].as_str().unwrap()
            )
        };
        list.as_array().unwrap().iter().map(line).collect()
    }

    /// All of GRASS's settings, the prefix among them. The database stands for what it holds.
    pub fn snapshot(&self) -> BTreeMap<PathBuf, String> {
        let entries = walkdir::WalkDir::new(self.path(".grass8")).into_iter().flatten();
        let state = |entry: walkdir::DirEntry| {
            let content = match entry.file_name().to_str() {
                Some("extensions.db") => self.gem("query --json").stdout,
                Some("g.gem") => String::new(),
                _ => String::from_utf8_lossy(&fs::read(entry.path()).unwrap_or_default())
                    .into_owned(),
            };
            (entry.into_path(), content)
        };
        let history = self.prefix("etc/gem/history");
        entries.filter(|entry| !entry.path().starts_with(&history)).map(state).collect()
    }

    /// Asserts that gem fails with one error that holds `message`, and changes nothing.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, message: &str) -> Run {
        let before = self.snapshot();
        let run = self.gem(arguments).fails_with(message);
        assert_eq!(
            run.stderr.lines().filter(|line| line.starts_with("error: ")).count(),
            1,
            "{run:?}"
        );
        assert_eq!(self.snapshot(), before);
        run
    }

    /// The files in the prefix, apart from gem's own state.
    pub fn files(&self) -> Vec<String> {
        let root = self.prefix("");
        let entries = walkdir::WalkDir::new(&root).sort_by_file_name().into_iter().flatten();
        let files = entries.filter(|entry| !entry.file_type().is_dir());
        let names =
            files.map(|file| file.path().strip_prefix(&root).unwrap().display().to_string());
        names.filter(|name| !name.starts_with("etc/gem/") && name != "bin/g.gem").collect()
    }
}

pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl std::fmt::Debug for Run {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "status {:?}\n--- stdout\n{}--- stderr\n{}", self.code, self.stdout, self.stderr)
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let Output { status, stdout, stderr } = command.output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
        Self { code: status.code(), stdout: text(stdout), stderr: text(stderr) }
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        assert_eq!(self.code, Some(0), "{self:?}");
        self
    }

    #[track_caller]
    pub fn fails_with(self, message: &str) -> Self {
        assert_eq!(self.code, Some(1), "{self:?}");
        self.says(message)
    }

    /// On standard error.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in {self:?}");
        self
    }

    /// On standard output.
    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no {text:?} in {self:?}");
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }
}
