//! Runs a program on some input, as a user at a shell would.

use std::io::{Seek, Write};
use std::process::Command;

pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Our m.cogo, outside any GRASS session.
pub fn ours() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_m-cogo"));
    command.env_clear();
    command
}

pub fn run(mut command: Command, arguments: &str, input: impl AsRef<[u8]>) -> Outcome {
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input.as_ref()).unwrap();
    stdin.rewind().unwrap();
    let output = command.args(arguments.split_whitespace()).stdin(stdin).output().unwrap();
    Outcome {
        code: output.status.code(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// What our m.cogo prints, given that it succeeds.
#[track_caller]
pub fn printed(arguments: &str, input: impl AsRef<[u8]>) -> String {
    let outcome = run(ours(), arguments, input);
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    outcome.stdout
}
