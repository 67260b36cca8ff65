//! Runs the same commands with GRASS's g.gisenv and with ours, and compares all that they do.
#![cfg(feature = "grass-tests")]

use std::fs;
use std::path::Path;
use std::process::Command;

use grass_kit::testing::Session;

/// In order, since each works on what the last one left. `$G` is the tool.
const COMMANDS: &str = r#"
    $G
    $G -s
    $G -n
    $G -sn
    $G - --quiet
    $G store=mapset
    $G get= set= unset=
    $G MAPSET
    $G get=mapset -s
    $G get=MAPSET=ignored
    $G get==x
    $G LATIN,TWICE,PADDED,URL
    $G lower
    $G EMPTY
    $G MAPSET,,LOCATION_NAME get=URL
    $G MAPSET,NONE,URL
    $G MAPSET,NONE sep=/
    $G "MAPSET, URL"
    $G MAPSET URL
    for s in pipe comma space tab newline '\t' '\n' / '' ' - ' a,b; do $G MAPSET,URL "sep=$s"; done
    $G MAPSET sep=comma
    $G MAPSET se=comma
    $G GISBASE
    $G GISBASE store=mapset
    $G get=MAPSET set=A=1
    $G set=A=1 unset=URL
    $G set=A=1 set=B=2
    $G set=new=1,2=3; $G
    $G "set=TWICE=  it's é  "; $G
    $G "set=PADDED= "
    $G "set=NONE= "
    $G set=URL=
    $G set=URL
    $G set==1
    $G set=GISBASE=x; $G -n
    $G unset=GISBASE
    $G unset=GISBASE
    $G unset=new=5
    $G unset=TWICE,NONE,LATIN
    $G A store=mapset
    $G unset=A store=mapset
    $G set=A=1 store=mapset; $G set=B=2 st=m; $G set=A=3; $G; $G a,b store=mapset
    $G MAPSET store=mapset
    $G unset=A,B store=mapset
    $G store=nowhere
    GISRC=missing $G
    GISRC=missing $G A
    GISRC=missing $G set=A=1; cat missing
    env -u GISRC $G
"#;

const UNTIDY: &[u8] = b"LATIN: caf\xe9\r\nTWICE: 1\nno colon\n\n \tPADDED \t:\t a  b \t\nEMPTY:\n\
    : nameless\nlower: case\nTWICE: 2\nURL:a://b:1\n";

/// For each command: its output, its status, and the two files of variables afterwards.
fn transcript(home: &Path, tool: &str, gisbase: &str, on_terminal: bool) -> Vec<String> {
    let (gisrc, var) = (home.join("gisrc"), home.join("project/PERMANENT/VAR"));
    let session =
        format!("GISDBASE: {}\nLOCATION_NAME: project\nMAPSET: PERMANENT\n", home.display());
    fs::write(&gisrc, [session.as_bytes(), UNTIDY].concat()).unwrap();
    let _ = (fs::remove_file(&var), fs::remove_file(home.join("missing")));

    let run = |line: &str| {
        let script = format!("exec 2>/dev/null; {line}");
        let mut command = Command::new(if on_terminal { "script" } else { "sh" });
        command.args(on_terminal.then_some("-qe")).args(["-c", &script]);
        let output = command
            .args(on_terminal.then_some("/dev/null"))
            .env_clear()
            .envs([("PATH", "/usr/bin:/bin"), ("G", tool), ("GISBASE", gisbase)])
            .env("LD_LIBRARY_PATH", format!("{gisbase}/lib"))
            .env("GISRC", &gisrc)
            .current_dir(home)
            .output()
            .unwrap();
        let files = [&gisrc, &var].map(|file| fs::read(file).unwrap_or_default());
        let [gisrc, var] = files.each_ref().map(|bytes| bytes.escape_ascii());
        format!("{line}\n{}\n{}\n{gisrc}\n{var}", output.stdout.escape_ascii(), output.status)
    };
    COMMANDS.trim().lines().map(str::trim).map(run).collect()
}

#[test]
fn output_status_and_files_are_those_of_grass() {
    let session = Session::new("XY");
    let (home, gisbase) = (session.home(), session.gisbase().to_str().unwrap());

    for on_terminal in [false, true] {
        let theirs = transcript(home, &format!("{gisbase}/bin/g.gisenv"), gisbase, on_terminal);
        let ours = transcript(home, env!("CARGO_BIN_EXE_g-gisenv"), gisbase, on_terminal);
        let listed = if on_terminal { "MAPSET=PERMANENT" } else { r"MAPSET=\'PERMANENT\';" };
        assert!(theirs[0].contains(listed), "{}", theirs[0]);
        for (ours, theirs) in ours.iter().zip(&theirs) {
            assert!(ours == theirs, "ours: {ours}\n\nGRASS's: {theirs}");
        }
    }
}
