//! The Python of the GRASS session, which is often not the first one on `PATH`.

use std::path::PathBuf;
use std::process::Command;

use super::installation::{Installation, path_variable};
use crate::sys::disk;

/// Where a prefix has the modules of `python-NAME` packages.
pub const SHARED_MODULES: &str = "lib/python";

pub struct Python {
    pub program: PathBuf,
}

impl Python {
    /// Chooses as `launcher.sh` does when an addon starts. The reasons are given there.
    pub fn of(grass: Option<&Installation>) -> Self {
        let own = grass.and_then(Installation::python).unwrap_or_else(|| "python3".into());
        let sets_own = grass.is_some_and(|grass| grass.is_at_least(8, 5));
        let is_default =
            |chosen: &PathBuf| chosen.as_os_str() == "python3" || sets_own && *chosen == own;
        let chosen = path_variable("GRASS_PYTHON").filter(|chosen| !is_default(chosen));
        let is_base =
            path_variable("CONDA_DEFAULT_ENV").is_some_and(|name| name.as_os_str() == "base");
        let active =
            [path_variable("VIRTUAL_ENV"), path_variable("CONDA_PREFIX").filter(|_| !is_base)];
        let folders = active.into_iter().chain([grass.and_then(Installation::conda_environment)]);
        let mut programs = folders.flatten().map(|folder| folder.join("bin/python3"));
        Self {
            program: chosen
                .or_else(|| programs.find(|file| disk::is_executable(file)))
                .unwrap_or(own),
        }
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.env("PYTHONDONTWRITEBYTECODE", "1");
        command
    }

    /// A command that runs gem's own `code`, which sees no module of the current folder.
    pub fn run(&self, code: &str) -> Command {
        let mut command = self.command();
        command.args(["-c", &format!("import sys; sys.path[:] = filter(None, sys.path)\n{code}")]);
        command
    }
}
