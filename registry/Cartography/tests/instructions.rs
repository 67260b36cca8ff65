//! Reading mapping instructions, and what ps.map says of them. None of this needs GRASS.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use cartography::description::*;
use cartography::instructions::{self, Fault};

const TODAY: &str = "# a remark
paper a3\nleft 2\nend\nmaploc 1 2 5 6\nscale 1:25000\ncopies 2\nmaskcolor 1:2:3
border y\ncolor grey\nwidth 0.1i\nend
raster soils\nsetcolor 2,6-10 white\nsetcolor null #102030\noutline\nend
colortable y\nwhere 1 6\nrange 9 3\ncols 4\nnodata n\ntickbar y\nend
vareas fields\nfcolor none\ncats 2,5-7\nwhere owner = 'Čapek'\nrgbcolumn tint\nend
vlines roads\ntype line and boundary\nstyle dashed\nlinecap round\nlabel Main Roads\nlpos 2\nend
vpoints wells\nsizecolumn depth\nscale 0.5\nsymbol basic/circle\nend
grid 1000\nnumbers 2 red\ncross 50\nend\ngeogrid 30 m\nend
text 78:30W 105% Two\\nlines\nfont Times Bold\nref lower left\nsize 500\nend
point 40% 60%\nend\nline 0 0 1 1\nend\nrectangle 0 0 1 1\nfcolor green\nend
region zone\nend\nlabels towns\nfont Courier\nend\nheader\nend\nmapinfo\nend
vlegend\nfontsize 12\nend\nscalebar s\nlength 2\nunits km\nend
comments\nend\nDrawn by \\(me\\)\nend\nend\n";

const OLDER: &str = "verbose 0\ngreyrast soils
vector roads\nwidth 2\nstyle 001122\ncolor 1 black\ncolor 2 red\nline_cat 2\nend
vector fields\nacolor 1 2 3\nend
sites mills\ncolor blue\nicon box\nsize 2\nrotate 30\nsize_att 1\ndesc y\nend
labels town.names\ncolortable y
line 1 2 3 4\nopaque yes\nend\npoint 40% 60%\ncolor purple\nicon diamond\nsize 2\nend\nend\n";

fn map(text: &str) -> Description {
    instructions::read(text, "map.txt").unwrap()
}

fn faults(text: &str) -> Vec<String> {
    instructions::read(text, "map.txt").unwrap_err().iter().map(Fault::to_string).collect()
}

fn dashes(layer: &VectorLayer) -> &[f64] {
    let VectorStyle::Lines(style) = &layer.style else { panic!("{layer:?}") };
    &style.dashes
}

fn ps_map(folder: &Path, arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ps-map"));
    command.env_clear().env("HOME", folder).current_dir(folder).args(arguments).output().unwrap()
}

#[test]
fn reads_the_instructions_of_today() {
    let map = map(TODAY);
    assert_eq!((map.paper.width, map.paper.left, map.copies), (11.693, 2.0, 2));
    assert_eq!(map.border, Some(Pen { color: Some([128; 3]), width: 7.2 }));
    assert_eq!(map.set_colors[0].cells, Cells::Values(vec![2.0..=2.0, 6.0..=10.0]));
    assert_eq!(map.set_colors[1], SetColor { cells: Cells::Null, color: [16, 32, 48] });
    let table = map.colortable.unwrap();
    assert_eq!((table.raster.as_str(), table.range), ("soils", Some([3.0, 9.0])));
    assert_eq!(map.vectors[0].cats, [2..=2, 5..=7]);
    assert_eq!(map.vectors[0].condition.as_deref(), Some("owner = 'Čapek'"));
    assert_eq!(dashes(&map.vectors[1]), [0.0, 3.0, 6.0, 0.0]);
    assert_eq!(map.grid.unwrap().lettering.size, 8.0);
    assert_eq!(map.geogrid.unwrap().spacing, 0.5);
    let text = &map.texts[0];
    assert_eq!(text.at, [Coordinate::Map(-78.5), Coordinate::Percent(105.0)]);
    assert_eq!((text.text.as_str(), text.lettering.font.as_str()), ("Two\nlines", "Times-Bold"));
    assert_eq!(map.vlegend.unwrap().width, 0.5);
    assert_eq!(map.scalebar.unwrap().units, Units::Kilometers);
    assert_eq!(map.comments[0].text, "Drawn by (me)\n");
    assert_eq!(map.marks.len(), 3);
}

#[test]
fn the_older_instructions_make_the_same_layers() {
    let older = map(OLDER);
    let [black, red, fields, mills] = &older.vectors[..] else { panic!("{older:?}") };
    assert_eq!(dashes(black), [0.0, 2.0, 2.0, 2.0]);
    assert_eq!(dashes(red), [0.0, 4.0, 2.0, 0.0]);
    assert_eq!((red.pen.color, red.legend_position), (Some([255, 0, 0]), Some(0)));
    assert_eq!(*fields, map("vareas fields\nfcolor 1:2:3\nend").vectors[0]);
    let VectorStyle::Points(style) = &mills.style else { panic!("{mills:?}") };
    assert_eq!((style.symbol.as_str(), style.size, style.rotate), ("basic/box", 20.0, -30.0));
    assert!(style.description.is_some() && older.colortable.is_some());
    assert_eq!((older.labels.len(), older.marks.len()), (1, 2));
}

#[test]
fn letter_case_matters_only_in_names_and_text() {
    assert_eq!(
        map("RASTER Soils\r\nVLines Roads\r\nCOLOR Red\r\nStyle DOTTED\r\nEND\r\nEnd"),
        map("raster Soils\nvlines Roads\ncolor red\nstyle dotted\nend")
    );
}

#[test]
fn reads_every_form_of_scale() {
    assert_eq!(instructions::scale("2 : 50000"), Ok(Scale::Ratio(25000.0)));
    assert_eq!(instructions::scale("10 inches"), Ok(Scale::Inches(10.0)));
    assert_eq!(instructions::scale("1 panel"), Ok(Scale::Panels(1.0)));
    assert_eq!(instructions::scale("1 inch equals 4 miles"), Ok(Scale::Ratio(253440.0)));
}

#[test]
fn each_fault_is_reported_once_with_the_nearest_word() {
    let text =
        "rlegend\nwhere 1 1\nend\nvlines roads\ncolour red\ncolor bleu\ngrid 0\nend\noutline\nend";
    assert_eq!(
        faults(text),
        [
            "map.txt, line 1: `rlegend` is not an instruction; the nearest is `vlegend`",
            "map.txt, line 5: `colour` is not a sub-instruction of `vlines`; the nearest is `color`",
            "map.txt, line 6: color: `bleu` is not a color; the nearest is `blue`",
            "map.txt, line 7: the `vlines` of line 4 needs an `end` before `grid`",
            "map.txt, line 7: grid: 0 must be more than 0",
            "map.txt, line 9: `outline` needs a `raster` or `greyrast` instruction",
        ]
    );
}

#[test]
fn refuses_numbers_that_cannot_be_drawn() {
    for form in
        ["scale 1:_", "grid _", "maploc 1 1 _ 1", "paper\nwidth _", "point 1 1\nsize _", "copies _"]
    {
        for number in ["nan", "inf", "0", "-1", "1e300", "1e-300"] {
            assert_eq!(faults(&form.replace('_', number)).len(), 1, "{form} with {number}");
        }
    }
}

#[test]
fn reads_another_file_in_its_own_encoding_and_as_often_as_asked() {
    let folder = tempfile::tempdir().unwrap();
    let part = folder.path().join("a part");
    let text = "\u{feff}text 1 1 Łódź\r\nend\r\nend\r\n".encode_utf16();
    fs::write(&part, text.flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    let map = map(&format!("read {0}\nread {0}\npsfile {0}\ncopies 3", part.display()));
    assert_eq!((map.texts.len(), map.texts[1].text.as_str(), map.copies), (2, "Łódź", 3));
    assert_eq!(map.psfiles, [part]);
}

#[test]
fn a_cycle_is_a_fault_and_nothing_is_written() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a"), "read b\nrastr soils\n").unwrap();
    fs::write(folder.path().join("b"), "\nread ./a\n").unwrap();
    let run = ps_map(folder.path(), &["input=a", "output=map.pdf"]);
    let said =
        String::from_utf8(run.stderr).unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(run.status.code(), Some(1));
    assert!(
        said.contains("b, line 2: read: the files form a cycle: a reads b reads ./a"),
        "{said}"
    );
    assert!(
        said.contains("a, line 2: `rastr` is not an instruction; the nearest is `raster`"),
        "{said}"
    );
    assert!(!folder.path().join("map.pdf").exists());
}

#[test]
fn lists_the_papers_as_grass_does() {
    let folder = tempfile::tempdir().unwrap();
    let listed = String::from_utf8(ps_map(folder.path(), &["-p"]).stdout).unwrap();
    assert!(listed.starts_with("a4 8.268000 11.693000 0.500000 0.500000 1.000000 1.000000\n"));
    assert_eq!(listed.lines().count(), 8);
}

#[test]
fn the_manual_names_every_word() {
    let manual = include_str!("../ps.map.md");
    for instruction in instructions::words(None) {
        for word in instructions::words(Some(instruction)).into_iter().chain([instruction]) {
            assert!(manual.contains(&format!("`{word}")), "{word}");
        }
    }
}

#[test]
fn mutated_instructions_give_finite_numbers_or_faults_with_lines() {
    let odd = [
        "nan",
        "inf",
        "-0",
        "1e308",
        "99999999999",
        "%",
        ":",
        "-",
        "é",
        "#ééé",
        "\n",
        "end",
        "",
        "1:0",
    ];
    let mut spare: Vec<_> = odd.into();
    spare.extend(
        instructions::words(None).into_iter().flat_map(|word| instructions::words(Some(word))),
    );
    spare.extend(instructions::words(None));
    let mut random = fastrand::Rng::with_seed(1992);
    let (mut accepted, mut refused) = (0, 0);
    for round in 0..4000 {
        let mut words: Vec<_> =
            [TODAY, OLDER][round % 2].split_inclusive([' ', '\n']).map(String::from).collect();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..words.len());
            let gap = if words[at].ends_with('\n') { '\n' } else { ' ' };
            words[at] = match random.u8(..4) {
                0 => format!("{}{gap}", odd[random.usize(..odd.len())]),
                1 => format!("{}{gap}", spare[random.usize(..spare.len())]),
                2 => format!("{}{}", random.char(..), words[at]),
                _ => words[random.usize(..words.len())].clone(),
            };
        }
        let text = words.concat();
        match instructions::read(&text, "map.txt") {
            Ok(map) => {
                let shown = format!("{map:?}");
                let unquoted: String = shown.replace("\\\"", "").split('"').step_by(2).collect();
                let mut tokens = unquoted.split(|letter: char| !letter.is_alphabetic());
                assert!(tokens.all(|token| token != "NaN" && token != "inf"), "{text}");
                accepted += 1;
            }
            Err(faults) => {
                let lines = 1..=text.lines().count();
                assert!(faults.iter().all(|fault| lines.contains(&fault.line)), "{text}");
                refused += 1;
            }
        }
    }
    assert!(accepted > 100 && refused > 100, "{accepted} accepted, {refused} refused");
}
