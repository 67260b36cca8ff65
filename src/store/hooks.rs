//! Runs a package's `post` and `uninstall` scripts, with the variables that GEM gave them.

use std::path::Path;
use std::process::Command;

use super::change::BuiltPackage;
use super::error::StoreError;
use crate::error::{Error, Result};
use crate::package::Record;
use crate::report::Reporter;
use crate::sys::{disk, process};

/// Set for a hook, so that a gem which it starts does not wait forever for our lock.
pub const LOCKED_PREFIX: &str = "GRASS_GEM_LOCKED_PREFIX";

pub struct Hooks<'a> {
    pub prefix: &'a Path,
    pub work: &'a Path,
    pub force: bool,
    pub verbose: bool,
    pub reporter: &'a dyn Reporter,
}

impl Hooks<'_> {
    pub fn uninstall(&self, record: &Record) -> Result<()> {
        let Some(script) = &record.meta.uninstall_hook else { return Ok(()) };
        let mut command = self.command("uninstall", script, record)?;
        command
            .current_dir(self.prefix)
            .env("UNINSTALL_BASE", self.prefix)
            .env("GEM_ACTION", "UNINSTALL");
        match self.run("uninstall", command, record) {
            Err(error) if self.force => {
                self.reporter.warn(&error.to_string());
                Ok(())
            }
            other => other,
        }
    }

    pub fn post(&self, incoming: &BuiltPackage) -> Result<()> {
        let Some(hook) = &incoming.post else { return Ok(()) };
        let mut command = self.command("post", &hook.script, &incoming.record)?;
        command
            .current_dir(&hook.folder)
            .env("INSTALL_BASE", self.prefix)
            .env("INSTALL_TYPE", hook.binaries.as_deref().unwrap_or("src"))
            .env("GEM_ACTION", "INSTALL");
        self.run("post", command, &incoming.record)
    }

    /// The script is handed to its interpreter, so it needs no executable bit, and it is the
    /// decoded text, so Windows line ends do no harm.
    fn command(&self, hook: &str, script: &str, record: &Record) -> Result<Command> {
        let file = self.work.join(hook);
        disk::write(&file, script, false)?;
        let first_line = script.lines().next().and_then(|line| line.strip_prefix("#!"));
        let mut interpreter = first_line.unwrap_or("").split_whitespace();
        let mut command = Command::new(interpreter.next().unwrap_or("/bin/sh"));
        let flag = |on: bool| if on { "1" } else { "0" };
        command
            .args(interpreter)
            .arg(file)
            .env("GEM_EXT_NAME", record.meta.name.as_str())
            .env("GEM_EXT_VERSION", record.meta.version.to_string())
            .env("GEM_FORCE", flag(self.force))
            .env("GEM_VERBOSE", flag(self.verbose))
            .env("GEM_GUI", "0")
            .env(LOCKED_PREFIX, self.prefix);
        Ok(command)
    }

    fn run(&self, hook: &'static str, command: Command, record: &Record) -> Result<()> {
        let mut output = process::Tail::default();
        let status = process::stream(command, |line| output.push(line));
        let failed = |ending| {
            Error::from(StoreError::HookFailed { hook, package: record.meta.name.clone(), ending })
        };
        match status {
            Ok(status) if status.success() => {
                output.lines().iter().for_each(|line| self.reporter.note(line));
                Ok(())
            }
            Ok(status) => Err(failed(process::ending(status)).details(output.last(20))),
            Err(error) => Err(failed("failed".to_owned()).detail(error.full_text())),
        }
    }
}
