//! GrassKit beside a real GRASS: its parser, its messages, its DTD and its Python.
#![cfg(unix)]

mod example;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;

use example::{install, outcome};
use grass_kit::testing::Session;
use grass_kit::{Opt, Tool};

struct Grass(Session);

impl Grass {
    fn new() -> Self {
        let (session, example) = (Session::new("XY"), install());
        session.sh(&format!("mv '{}'/* .; mv m.words bin", example.path().display()));
        Self(session)
    }

    fn write(&self, name: &str, text: &str) -> PathBuf {
        self.0.write(name, text);
        self.0.home().join(name)
    }

    fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = self.0.command(program);
        command.args(arguments);
        command
    }
}

#[test]
fn keys_are_abbreviated_exactly_as_grass_does() {
    let keys = ["input", "input_file", "line_width", "line_color_table", "layer", "no_edge_cost"];
    let grass = Grass::new();
    let header = keys.map(|key| format!("#%option\n#% key: {key}\n#% description: x\n#%end\n"));
    grass.write("script", &format!("#%module\n#% description: x\n#%end\n{}", header.concat()));
    let tool = keys.iter().fold(Tool::new("x"), |tool, key| tool.option(Opt::text(*key, "x")));

    // Every way to keep some of a key's first letters, in a fixed stride so that it stays quick.
    let mut accepted = 0;
    for key in keys {
        let stride = ((1 << key.len()) / 60) | 1;
        let masks = (1..32).chain((1..1u32 << key.len()).step_by(stride));
        let subsets = masks.map(|mask| {
            key.char_indices().filter(|(at, _)| mask >> at & 1 == 1).map(|(_, c)| c).collect()
        });
        for typed in
            subsets.chain(["lct", "l_t", "lico_t", "l__w", "nec", "n_c", "if"].map(String::from))
        {
            let word = format!("{typed}=@");
            let (_, answers, _) = outcome(&mut grass.command("g.parser", &["-n", "script", &word]));
            let theirs =
                answers.split('\0').find_map(|line| line.strip_prefix("opt_")?.strip_suffix("=@"));
            let args = tool.parse([&word]).ok();
            let ours = args.and_then(|args| {
                keys.into_iter().find(|key| args.get::<String>(key).is_ok_and(|value| value == "@"))
            });
            // A word that is no legal key goes whole to the first option, in both.
            let theirs = theirs.filter(|key| !key.contains('='));
            assert_eq!(ours, theirs, "{word}");
            accepted += usize::from(ours.is_some());
        }
    }
    assert!(accepted > 50, "{accepted}");
}

#[test]
fn messages_and_progress_look_like_grasss_in_every_format() {
    let grass = Grass::new();
    // The GUI's form carries a process number and a count, which differ between runs.
    let unnumbered = |text: String| -> String {
        text.split('(').map(|part| part.split_once(')').map_or(part, |(_, rest)| rest)).collect()
    };
    for format in ["standard", "plain", "silent", "gui"] {
        let said = |program: &str, arguments: &[&str]| {
            unnumbered(
                outcome(grass.command(program, arguments).env("GRASS_MESSAGE_FORMAT", format)).2,
            )
        };
        let ours = said("m.words", &["three,empty"]);
        assert!(ours.starts_with(&said("g.message", &["Counting words"])), "{format}: {ours}");
        assert!(
            ours.ends_with(&said("g.message", &["-w", "A file is empty\nIts count is 0"])),
            "{format}"
        );
        let half = said("g.message", &["-p", "1 2 1"]);
        assert!(ours.contains(half.trim_end_matches('\n')), "{format}: {half:?} in {ours:?}");
        assert_eq!(ours.contains("50"), half.contains("50"), "{format}");
        if format == "silent" {
            assert_eq!(ours, said("g.message", &["-w", "A file is empty"]));
            assert!(said("m.words", &["three", "-x"]).starts_with("ERROR: "));
            continue;
        }
        let error = "<-x> is not a valid flag\nSee `m.words --help`";
        assert_eq!(
            said("m.words", &["three", "-x"]),
            said("g.message", &["-e", &format!("message={error}")])
        );
    }
}

#[test]
fn the_interface_is_valid_against_grasss_dtd() {
    let grass = Grass::new();
    grass
        .write("tool.xml", &outcome(&mut grass.command("m.words", &["--interface-description"])).1);
    let folder = grass.0.gisbase().join("gui/xml");
    let arguments =
        ["--noout", "--nonet", "--valid", "--path", folder.to_str().unwrap(), "tool.xml"];
    let (code, _, stderr) = outcome(&mut grass.command("xmllint", &arguments));
    assert_eq!(code, 0, "{stderr}");
}

#[test]
fn both_of_grasss_python_interfaces_run_the_tool() {
    let script = "
import subprocess, grass.script as gs
from grass.script.task import command_info
from grass.pygrass.modules import Module
print(command_info('m.words')['description'])
print(gs.read_command('m.words', input=['three', 'three'], flags='t', quiet=True), end='')
print(Module('m.words', input=['three'], unit='lines', min_count=1, stdout_=subprocess.PIPE).outputs.stdout, end='')
";
    let (_, stdout, stderr) = outcome(&mut Grass::new().command("python3", &["-c", script]));
    assert_eq!(stdout, "Counts words & lines\n6\nthree|2\n", "{stderr}");
}

#[test]
fn the_sessions_overwrite_variable_is_obeyed() {
    let grass = Grass::new();
    let replace = || outcome(&mut grass.command("m.words", &["three", "output=empty"])).0;
    assert_eq!(replace(), 1);
    outcome(&mut grass.command("g.gisenv", &["set=OVERWRITE=1"]));
    assert_eq!(replace(), 0);
}

#[test]
fn the_dialog_is_given_this_very_program_and_its_arguments() {
    let grass = Grass::new();
    // Stands in for the window, and reads the command with the classes that the window uses.
    let python = grass.write(
        "python",
        "#!/usr/bin/python3
import shlex, sys
from grass.script.task import grassTask
words = shlex.split(sys.argv[2])
task = grassTask(words[0])
task.set_options(words[1:])
print(task.path, task.get_cmd())
",
    );
    fs::set_permissions(&python, fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = grass.command("m.words", &["it's here", "-t", "u=lines", "--o", "--ui"]);
    let (_, stdout, stderr) = outcome(command.env("GRASS_PYTHON", python));
    let program = grass.0.home().join("bin/m.words");
    let words = r#"['m.words', '-t', '--overwrite', "input=it's here", 'unit=lines']"#;
    assert_eq!(stdout, format!("{} {words}\n", program.display()), "{stderr}");
}
