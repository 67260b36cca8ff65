//! The Python that GRASS's own scripts run in, which is often not the first one on `PATH`.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::installation::Installation;
use crate::sys::process;

/// Where in a prefix the Python distributions that gem installed are.
pub const MODULES: &str = "lib/python";

pub struct Python<'a> {
    /// What follows `#!` in a script.
    pub interpreter: String,
    grass: Option<&'a Installation>,
}

impl<'a> Python<'a> {
    pub fn of(grass: Option<&'a Installation>) -> Self {
        let interpreter = grass.and_then(Installation::python);
        Self {
            interpreter: interpreter.unwrap_or_else(|| "/usr/bin/env python3".to_owned()),
            grass,
        }
    }

    /// The interpreter, seeing the modules that a script in `prefix` sees, and none from the
    /// current folder.
    pub fn command(&self, prefix: &Path) -> Command {
        let mut words = self.interpreter.split_whitespace();
        let mut command = Command::new(words.next().unwrap_or("python3"));
        let of_grass = self.grass.into_iter().flat_map(Installation::python_folders);
        let folders: Vec<PathBuf> = of_grass.chain([prefix.join(MODULES)]).collect();
        command.args(words).current_dir("/").env("PYTHONDONTWRITEBYTECODE", "1");
        command.env("PYTHONPATH", process::prepended("PYTHONPATH", folders));
        command
    }
}
