//! A whole tool, run where there is no GRASS.
#![cfg(unix)]

mod example;

use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use example::{install, outcome};
use grass_kit::Output;
use tempfile::TempDir;

fn tool(folder: &TempDir, line: &str) -> Command {
    let mut command = Command::new(folder.path().join("m.words"));
    command.env_clear().env("GRASS_MESSAGE_FORMAT", "plain");
    command.current_dir(folder).args(line.split_whitespace());
    command
}

#[test]
fn help_uses_the_name_the_tool_was_called_by() {
    let folder = install();
    for line in ["--help", "help", "bad=1 --h"] {
        let (code, stdout, _) = outcome(&mut tool(&folder, line));
        assert_eq!(code, 0);
        assert!(stdout.contains(" m.words [-t] input=name[,name,...] [output=name]"), "{stdout}");
    }
}

#[test]
fn each_verbosity_says_more_than_the_one_before() {
    let folder = install();
    let said = |flag: &str, level: &str| {
        outcome(tool(&folder, &format!("three,empty {flag}")).env("GRASS_VERBOSE", level)).2
    };
    let warning = "WARNING: A file is empty\nIts count is 0\n";
    assert_eq!(said("", "-1") + &said("--qq", "3"), "");
    assert_eq!(said("--q", "3"), warning);
    assert_eq!(said("", "1"), format!("0..50..100\n{warning}"));
    assert_eq!(said("", ""), format!("Counting words\n0..50..100\n{warning}"));
    assert_eq!(said("--v", "0"), format!("Read 2 file(s)\nCounting words\n0..50..100\n{warning}"));
}

#[test]
fn a_file_is_replaced_only_with_permission() {
    let folder = install();
    let (code, _, stderr) = outcome(&mut tool(&folder, "three output=empty"));
    assert!(code == 1 && stderr.contains("<empty> exists"), "{stderr}");
    assert_eq!(outcome(tool(&folder, "three output=empty").env("GRASS_OVERWRITE", "0")).0, 1);
    assert_eq!(outcome(tool(&folder, "three output=empty").env("GRASS_OVERWRITE", "1")).0, 0);
    assert_eq!(fs::read_to_string(folder.path().join("empty")).unwrap(), "three|3\n");
    assert_eq!(outcome(&mut tool(&folder, "-t three output=/dev/stdout")).1, "3\n");
}

#[test]
fn an_output_keeps_links_and_permissions_and_is_nothing_until_finished() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&file, "old")?;
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640))?;
    symlink(&file, &link)?;

    Output::create(&link)?.write_all(b"abandoned")?;
    assert_eq!((fs::read_to_string(&file)?, fs::read_dir(&folder)?.count()), ("old".into(), 2));

    let mut out = Output::create(&link)?;
    out.write_all(b"new")?;
    out.finish()?;
    assert_eq!(fs::read_to_string(&file)?, "new");
    assert!(link.is_symlink() && file.metadata()?.permissions().mode() & 0o777 == 0o640);
    Ok(())
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    let folder = install();
    for line in ["three", "--help", "--interface-description"] {
        let (_, writer) = std::io::pipe().unwrap();
        let mut command = tool(&folder, line);
        assert_eq!(outcome(command.stdout(writer.try_clone().unwrap()).stderr(writer)).0, 0);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let (code, _, stderr) = outcome(&mut tool(&install(), "three output=/dev/full --q"));
    assert!(code == 1 && stderr.starts_with("ERROR: Cannot write </dev/full>"), "{stderr}");
}

#[test]
fn the_dialog_says_that_it_needs_grass() {
    let (code, _, stderr) = outcome(&mut tool(&install(), "--ui"));
    assert!(code == 1 && stderr.contains("GRASS session"), "{stderr}");
}
