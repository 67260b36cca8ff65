//! What g.gisenv adds to GRASS's tool. These tests need no GRASS.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::{Command, Output};
use std::thread;

use grass_kit::database::Variables;
use serde_json::{Value, json};

fn gisenv(gisrc: &Path, words: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_g-gisenv"));
    command.env_clear().env("GISRC", gisrc).args(words).output().unwrap()
}

#[track_caller]
fn succeeds(gisrc: &Path, words: &[&str]) -> Vec<u8> {
    let output = gisenv(gisrc, words);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[test]
fn writers_lose_no_update_and_readers_see_whole_files() {
    let folder = tempfile::tempdir().unwrap();
    let gisrc = &folder.path().join("gisrc");
    // Long enough to take several writes.
    let ballast = format!("LONG: {}\n", "x".repeat(100_000));
    fs::write(gisrc, format!("{ballast}LAST: here\n")).unwrap();

    thread::scope(|scope| {
        let write = move |writer: usize| {
            for turn in 0..10 {
                succeeds(gisrc, &[&format!("set=KEPT_{writer}_{turn}=yes")]);
                succeeds(gisrc, &[&format!("set=GONE_{writer}=yes")]);
                succeeds(gisrc, &[&format!("unset=GONE_{writer}")]);
            }
        };
        let writers: Vec<_> = (0..16).map(|writer| scope.spawn(move || write(writer))).collect();
        while !writers.iter().all(|writer| writer.is_finished()) {
            let seen = fs::read_to_string(gisrc).unwrap();
            assert!(seen.starts_with(&ballast) && seen.contains("LAST") && seen.ends_with('\n'));
        }
    });
    assert_eq!(Variables::at(gisrc).unwrap().iter().count(), 2 + 16 * 10);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_rewrite_keeps_foreign_bytes_the_link_and_the_permissions() {
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&file, b"CAF\xc9: caf\xe9\nA: 1\n").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    succeeds(&link, &["set=a=2"]);
    assert_eq!(fs::read(&file).unwrap(), b"CAF\xc9: caf\xe9\nA: 2\n");
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn json_holds_the_variables_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    let gisrc = &folder.path().join("gisrc");
    fs::write(gisrc, b"A: say \"1\"\\\nB: caf\xe9\n").unwrap();
    let parsed = |words| serde_json::from_slice::<Value>(&succeeds(gisrc, words)).unwrap();
    assert_eq!(parsed(&["format=json"]), json!({"A": "say \"1\"\\", "B": "caf\u{fffd}"}));
    assert_eq!(parsed(&["a", "format=json"]), json!({"A": "say \"1\"\\"}));
}

#[test]
fn refusals_name_the_cause_and_change_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let gisrc = &folder.path().join("gisrc");
    fs::write(gisrc, "A: 1\n").unwrap();
    let cases: [(&Path, &[&str], &str); 8] = [
        (gisrc, &["set=B=1\nMAPSET: other"], "line break"),
        (gisrc, &["set=A:B=1"], "colon"),
        (gisrc, &["a,b", "format=json"], "<B> is not set"),
        (gisrc, &["-s", "format=json"], "format=plain"),
        (Path::new(""), &[], "GISRC is not set"),
        (folder.path(), &[], "Cannot read the variables"),
        (&folder.path().join("no/gisrc"), &["set=A=1"], "Cannot change the variables"),
        (&folder.path().join("none"), &["unset=A"], "<A> is not set"),
    ];
    for (file, words, cause) in cases {
        let output = gisenv(file, words);
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), &*output.stdout), (Some(1), &[][..]), "{words:?}");
        assert!(said.contains(cause), "no {cause:?} in {said}");
    }
    assert_eq!(fs::read_to_string(gisrc).unwrap(), "A: 1\n");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
