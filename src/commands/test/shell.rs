//! Shell scripts: which shell runs one, whether that shell can read it, and what it ran.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use crate::error::Result;
use crate::package::files::split;
use crate::sys::process;

const SHELLS: [&str; 5] = ["sh", "bash", "dash", "ksh", "zsh"];

/// The name of the program after a script's `#!`, or after `env` there.
pub fn interpreter(text: &str) -> Option<&str> {
    let words = text.lines().next()?.strip_prefix("#!")?.split_whitespace();
    let mut names = words.filter(|word| !word.starts_with('-') && !word.contains('='));
    names.find_map(|word| Some(split(word).1).filter(|name| *name != "env"))
}

/// The shell that a script names, or `sh` if it names no program. There is none for other scripts.
pub fn shell_of(text: &str) -> Option<&str> {
    Some(interpreter(text).unwrap_or("sh")).filter(|name| SHELLS.contains(name))
}

/// What `shell` says if it cannot parse the script `name` in `folder`. It runs none of it.
pub fn syntax_fault(shell: &str, folder: &Path, name: &str) -> Result<Option<String>> {
    let mut command = Command::new(shell);
    // A script can turn these patterns on as it runs, which a check of its syntax does not see.
    command.args((shell == "bash").then_some(["-O", "extglob"]).into_iter().flatten());
    command.args(["-n", "--", name]).current_dir(folder);
    let output = process::capture(&mut command, Duration::from_secs(10))?;
    Ok((!output.status.success()).then(|| process::last_lines(&output.stderr, 2).join(" ")))
}

/// Whether a line from `sh -x` shows a command that can test something.
pub fn is_traced_work(line: &str) -> bool {
    const IDLE: [&str; 9] = [":", "cd", "echo", "exit", "export", "printf", "set", "trap", "true"];
    let Some((_, command)) = line.split_once("+ ") else { return false };
    // A script that stops the trace may do anything afterwards.
    let mut words = command.split_whitespace();
    command.contains("set +x")
        || words.find(|word| !word.contains('=')).is_some_and(|word| !IDLE.contains(&word))
}
