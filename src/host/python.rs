//! The Python that GRASS's own scripts run in, which is often not the first one on `PATH`.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::Host;
use crate::error::{Error, Result};
use crate::package::needs::Module;
use crate::process;

/// Where in a prefix the Python distributions that gem installed are.
pub const MODULES: &str = "lib/python";

pub struct Python<'a> {
    /// What follows `#!` in a script.
    pub interpreter: String,
    host: Option<&'a Host>,
}

impl<'a> Python<'a> {
    pub fn of(host: Option<&'a Host>) -> Self {
        let first_line = |host: &Host| {
            let script = File::open(host.gisbase.join("scripts/g.extension")).ok()?;
            BufReader::new(script).lines().next()?.ok()
        };
        let line = host.and_then(first_line).unwrap_or_default();
        let named = line.strip_prefix("#!").map(str::trim).filter(|line| line.contains("python"));
        Self { interpreter: named.unwrap_or("/usr/bin/env python3").to_owned(), host }
    }

    /// The interpreter, seeing the modules that a script in `prefix` sees, and none from the
    /// current folder.
    pub fn command(&self, prefix: &Path) -> Command {
        let mut words = self.interpreter.split_whitespace();
        let mut command = Command::new(words.next().unwrap_or("python3"));
        let grass = self.host.into_iter().flat_map(|host| {
            ["etc/python", "gui/wxpython"].map(|folder| host.gisbase.join(folder))
        });
        let folders: Vec<PathBuf> = grass.chain([prefix.join(MODULES)]).collect();
        command.args(words).current_dir("/").env("PYTHONDONTWRITEBYTECODE", "1");
        command.env("PYTHONPATH", process::prepended("PYTHONPATH", folders));
        command
    }

    /// Those of `modules` that this Python lacks.
    pub fn missing<'m>(&self, modules: &[&'m Module], prefix: &Path) -> Result<Vec<&'m Module>> {
        if modules.is_empty() {
            return Ok(Vec::new());
        }
        let mut command = self.command(prefix);
        command.args(["-c", include_str!("find_modules.py")]);
        command.args(modules.iter().map(|module| match &module.import {
            Some(name) => format!("import {name}"),
            None => module.requirement.clone(),
        }));
        let output = process::capture(&mut command, Duration::from_secs(60))?;
        if !output.status.success() {
            let ending = process::ending(output.status);
            return Err(Error::new(format!("{} {ending}", self.interpreter))
                .because_all(process::last_lines(&output.stderr, 1)));
        }
        Ok(picked(modules, &output.stdout))
    }
}

/// The items whose numbers a helper script has printed.
pub fn picked<T: Clone>(items: &[T], printed: &[u8]) -> Vec<T> {
    let printed = String::from_utf8_lossy(printed);
    let numbers = printed.split_whitespace().filter_map(|word| word.parse::<usize>().ok());
    numbers.filter_map(|number| items.get(number).cloned()).collect()
}
