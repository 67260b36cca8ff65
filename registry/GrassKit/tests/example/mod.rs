//! The `wordcount` example, installed as `m.words` in a scratch folder with two files to count.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use tempfile::TempDir;

/// Cargo tells tests where binaries are, but not examples.
static PROGRAM: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--example", "wordcount", "--message-format=json"]);
    let log = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    assert!(log.status.success(), "{}", String::from_utf8_lossy(&log.stderr));
    let events = serde_json::Deserializer::from_slice(&log.stdout).into_iter::<serde_json::Value>();
    events.flatten().find_map(|event| event["executable"].as_str().map(PathBuf::from)).unwrap()
});

pub fn install() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(&*PROGRAM, folder.path().join("m.words")).unwrap();
    fs::write(folder.path().join("three"), "a b\nc\n").unwrap();
    fs::write(folder.path().join("empty"), "").unwrap();
    folder
}

/// The exit status, standard output and standard error.
pub fn outcome(command: &mut Command) -> (i32, String, String) {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    (output.status.code().unwrap(), text(&output.stdout), text(&output.stderr))
}
