//! gem's reading of parser headers against g.parser's. These unit tests need GRASS, so they are
//! compiled only with the feature `workspace-tests`.
//!
//! To try more scripts, name a folder of them in `GRASS_GEM_TEST_SCRIPTS`.

use std::fs;
use std::path::PathBuf;

use grass_kit::tools::Interface;

use super::HeaderReader;
use crate::grass::{Installation, ScratchProject, answer, probe};
use crate::package::script;
use crate::sys::disk;

struct Parser {
    grass: Installation,
    folder: tempfile::TempDir,
    project: ScratchProject,
    reader: HeaderReader,
}

impl Parser {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let project = ScratchProject::create(folder.path()).unwrap();
        let grass = crate::grass::discovery::find(None, || false)
            .unwrap()
            .0
            .expect("tests/run installs GRASS");
        Self { grass, folder, project, reader: HeaderReader::default() }
    }

    /// g.parser's answer, if GRASS's GUI could use it.
    fn ask(&self, text: &str) -> Option<Interface> {
        let file = self.folder.path().join("r.tool");
        fs::write(&file, text).unwrap();
        let (parser, grass) = (self.grass.parser(), Some(&self.grass));
        let mut command = probe::interface_command(&parser, Some(&file), grass, &[], &self.project);
        let output = command.env("HOME", self.folder.path()).output().unwrap();
        answer::check(&output).ok().map(|()| Interface::parse(&output.stdout).unwrap())
    }

    /// Says whether gem reads the header itself. If it does, the result must be g.parser's.
    fn agrees(&self, text: &str) -> bool {
        let Some(ours) = self.reader.read(text, |text| self.ask(text)) else { return false };
        let fields = |all: Interface| {
            let flags: Vec<_> =
                all.flags.iter().map(|f| [&f.name, &f.label, &f.description]).collect();
            format!("{:#?}", (&all.label, &all.description, &all.keywords, &all.parameters, flags))
        };
        assert_eq!(Some(fields(ours)), self.ask(text).map(fields), "{text}");
        true
    }

    fn scripts(&self) -> Vec<String> {
        let more = std::env::var_os("GRASS_GEM_TEST_SCRIPTS").map(PathBuf::from);
        let folders = [self.grass.gisbase.join("scripts")].into_iter().chain(more);
        let files = folders.flat_map(|folder| disk::tree(&folder));
        let texts = files.filter_map(|(_, file)| fs::read_to_string(file).ok());
        texts.filter(|text| text.starts_with("#!") && !script::header(text).is_empty()).collect()
    }
}

#[test]
fn every_script_of_grass_is_read_as_g_parser_reads_it() {
    let parser = Parser::new();
    let scripts = parser.scripts();
    let read = scripts.iter().filter(|text| parser.agrees(text)).count();
    let plain = scripts.iter().filter(|text| crate::grass::plain_script::is_plain(text)).count();
    println!("gem reads {read} of {} headers itself; {plain} scripts are plain", scripts.len());
    assert!(scripts.len() > 100 && read * 4 > scripts.len() * 3, "{read} of {}", scripts.len());
}

#[test]
fn a_damaged_header_is_left_to_g_parser_or_read_alike() {
    const JUNK: [&str; 16] = [
        "", ":", ",", ";", " ", "\t", "&", "\"", "<", "{NULL}", "é", "\u{a0}", "\u{202e}",
        "\x1b[1m", "X", "-",
    ];
    let (parser, mut random) = (Parser::new(), fastrand::Rng::with_seed(1));
    let scripts = parser.scripts();
    let mut damaged = || {
        let lines =
            scripts[random.usize(..scripts.len())].lines().filter(|line| line.starts_with("# %"));
        let mut lines: Vec<String> = lines.map(str::to_owned).collect();
        let (at, other) = (random.usize(..lines.len().max(1)), random.usize(..lines.len().max(1)));
        let (junk, line) = (JUNK[random.usize(..JUNK.len())], lines.get(at)?.clone());
        let (start, end) = line.split_at_checked(random.usize(3..=line.len()))?;
        match random.u8(..5) {
            0 => drop(lines.remove(at)),
            1 => lines.swap(at, other),
            2 => lines.insert(other, line),
            3 => lines[at] = format!("{start}{junk}"),
            _ => lines[at] = format!("{start}{junk}{end}"),
        }
        Some(lines.join("\n") + "\n")
    };
    let rounds = if std::env::var_os("GRASS_GEM_TEST_ALL").is_some() { 30_000 } else { 1500 };
    let read = (0..rounds).filter_map(|_| damaged()).filter(|text| parser.agrees(text)).count();
    assert!((rounds / 5..rounds * 4 / 5).contains(&read), "{read}");
}
