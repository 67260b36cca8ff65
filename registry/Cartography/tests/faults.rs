//! What ps.map says of instructions that do not suit the database, in a file and at a terminal.

#![cfg(feature = "grass-tests")]

mod session;

use session::Session;

fn project() -> Session {
    let session = Session::new("EPSG:3358");
    session.sh("g.region n=1000 s=0 e=1000 w=0 res=100; g.region save=valley
         r.mapcalc expression='soils = col()'
         i.group group=bands input=soils
         echo '500|500|9|Mill' | v.in.ascii in=- out=towns columns='x int,y int,people int,name text'
         p.labels names operation=add text=a east=1 north=1
         echo 'east: far' > project/PERMANENT/paint/labels/broken
         mkdir -p project/other/cell; touch project/other/cell/geology
         echo words > notes.txt");
    session
}

#[test]
fn all_faults_are_reported_together_with_their_lines() {
    let lines = [
        ("raster slois", "no raster map `slois`; the nearest is `soils`"),
        ("raster geology", "the nearest is `geology@other`"),
        ("rgb soils sols soils", "rgb: there is no raster map `sols`"),
        ("group band", "no imagery group `band`; the nearest is `bands`"),
        ("group bands", "needs three maps"),
        ("labels nmes", "no label file `nmes`; the nearest is `names`"),
        ("labels broken", "needs correcting"),
        ("region vally", "no saved region `vally`; the nearest is `valley`"),
        ("end", ""),
        ("vlines twons", "no vector map `twons`; the nearest is `towns`"),
        ("where cat > 1", ""),
        ("end", ""),
        ("vpoints towns", ""),
        ("sizecolumn peple", "no column <peple>; the nearest is `people`"),
        ("symbol circle", "no symbol `circle`; the nearest is `basic/circle`"),
        ("rgbcolumn nme", "the nearest is `name`"),
        ("rotatecolumn xx", "the nearest is `x`"),
        ("where poeple > 1", "no such column: poeple; the nearest is `people`"),
        ("where people >", "syntax error"),
        ("eps notes.txt", "not an EPS file"),
        ("end", ""),
        ("vareas towns", ""),
        ("where cat = 1", "no table for layer 2"),
        ("layer 2", ""),
        ("pat notes.txt", "not an EPS file"),
        ("end", ""),
        ("sites towns", ""),
        ("icon diamnod", "the nearest is `basic/diamond`"),
        ("size_att 4", "no numeric attribute 4"),
        ("end", ""),
        ("eps 50% 50%", ""),
        ("epsfile notes.txt", "not an EPS file"),
        ("end", ""),
    ];
    let session = project();
    session.write("map.txt", lines.map(|(line, _)| line).join("\n"));
    let run = session.run("ps.map input=map.txt output=map.pdf");
    let said = String::from_utf8(run.stderr).unwrap().replace("ERROR:", "");
    let said = said.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut faults = said.split("map.txt, line ").skip(1);
    for ((_, expected), number) in lines.iter().zip(1..).filter(|(line, _)| !line.1.is_empty()) {
        let fault = faults.next().unwrap_or_default();
        assert!(
            fault.starts_with(&format!("{number}:")) && fault.contains(expected),
            "{number}: {said}"
        );
    }
    assert_eq!((faults.next(), run.status.code()), (None, Some(1)));
    assert!(!session.home().join("map.pdf").exists());
}

#[test]
fn a_faulty_line_is_typed_again_at_a_terminal() {
    let session = project();
    session.write("terminal.sh", include_str!("terminal.sh"));
    session.write("part.txt", "text 50% 20% Dropped\nend\ngrid 0\nend\n");
    let words = session.sh(r#". ./terminal.sh
         start 'ps.map output=map.pdf' 120 100
         see 'ps.map>'
         answer 'outline' 'ERROR: `outline` needs a `raster`'
         answer 'rastr soils' 'ERROR: `rastr` is not an instruction'
         answer 'raster list' 'Available raster maps: soils geology@other'
         answer 'raster soils' 'ps.map>'
         answer 'raster slois' 'ERROR: raster: there is no raster map'
         answer 'sites twons' $'ERROR: sites: there is no vector map `twons`; the nearest is `towns`\nThat `sites` is left out. Type it again, or go on.\nps.map>'
         answer 'sites towns' 'sites>'
         answer 'help' 'color icon'
         answer 'size_att 9' $'ERROR: size_att: <towns> has no numeric attribute 9\nsites>'
         answer 'header' $'ERROR: the `sites` needs an `end` before `header`\nsites>'
         answer 'desc y' 'sites>'
         answer 'end' 'ps.map>'
         answer 'read part.txt' 'ERROR: part.txt, line 3: grid: 0 must be'
         answer 'header' 'header>'
         t send-keys -l $'end\ngrid 0.01\nend\nend\n'
         see 'What you typed is kept'
         answer 'grid 500' 'grid>'
         t send-keys -l $'end\nend\n'
         see 'exit 0'
         pdftotext map.pdf -"#);
    assert!(
        words.contains("soils") && words.contains("Mill") && !words.contains("Dropped"),
        "{words}"
    );
}

#[test]
fn without_ghostscript_embedded_postscript_goes_only_into_postscript() {
    let session = project();
    session.write("logo.ps", "1 0 0 setrgbcolor 20 20 30 30 rectfill\n");
    session.write("map.txt", "psfile logo.ps\n");
    for format in ["pdf", "svg", "png"] {
        let script = format!("PATH=$HOME/bin ps.map input=map.txt output=project/map.{format}");
        session.refuses(&script, "needs Ghostscript");
    }
    // The square's side is 30 points, and nothing else on the page is red.
    session.sh("PATH=$HOME/bin ps.map input=map.txt output=map.ps; gs -q -sDEVICE=ppmraw -r72 -o map.ppm map.ps");
    let red = session.read("map.ppm").rchunks(3).filter(|pixel| *pixel == [255, 0, 0]).count();
    assert!((900..=1024).contains(&red), "{red}");
}

#[test]
fn input_with_no_instructions_does_not_replace_a_map() {
    let session = project();
    session.write("map.pdf", "the last good map");
    for text in ["", "\r\n  # nothing yet\r\n"] {
        session.write("map.txt", text);
        session.refuses("ps.map input=map.txt output=map.pdf --o", "no instructions in map.txt");
        session.refuses("ps.map output=map.pdf --o <map.txt", "no instructions in standard input");
    }
    session.write("terminal.sh", include_str!("terminal.sh"));
    session.sh(". ./terminal.sh; start 'ps.map output=map.pdf --o' 120 30
         see 'ps.map>'; t send-keys C-d; see 'no instructions'; see 'exit 1'");
    assert_eq!(session.read("map.pdf"), b"the last good map");
    assert!(session.sh("ps.map -b input=map.txt").starts_with("bbox="));
}

#[test]
fn an_end_too_many_gets_a_warning() {
    let session = project();
    session.write("early.txt", "raster soils\nend\nvpoints towns\nend\nend\n");
    session.write("whole.txt", "raster soils\nend\n\n# a note\nEND\n");
    let said = session.sh("ps.map input=early.txt output=early.pdf --q 2>&1");
    assert!(said.contains("WARNING: early.txt, line 2: this `end`"), "{said}");
    assert_eq!(session.sh("ps.map input=whole.txt output=whole.pdf --q 2>&1"), "");
}
