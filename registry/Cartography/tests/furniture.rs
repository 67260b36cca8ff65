//! Headers, legends, grids and texts, as a reader finds them on a PDF map.

#![cfg(feature = "grass-tests")]

mod session;

use std::io::Cursor;

use session::Session;

const PACKAGE: &str = env!("CARGO_MANIFEST_DIR");

/// A project with a map of floats, `height`, and one of three labelled classes, `cover`.
fn project() -> Session {
    let session = Session::new("EPSG:3358");
    session.sh("g.region w=630000 e=640000 s=215000 n=223000 res=200
         r.mapcalc expression='height = 3.7 + (x() - 630000) / 110'
         r.support map=height title=Heights units=fathoms
         r.mapcalc expression='cover = 1 + col() / 20'
         printf '1:Forêt\\n2:Łąka\\n3:Water (open)\\n' | r.category cover separator=: rules=-");
    session
}

#[derive(Debug)]
struct Word {
    text: String,
    /// Left, top, right and bottom, in points from the paper's upper left corner.
    edges: [f64; 4],
}

#[derive(Debug)]
struct Words(Vec<Word>);

impl Words {
    fn of(session: &Session, pdf: &str) -> Self {
        let word = |line: &str| {
            let parts: Vec<&str> = line.trim().strip_prefix("<word ")?.split('"').collect();
            let text = parts[8].strip_prefix('>')?.strip_suffix("</word>")?;
            let text = text.replace("&apos;", "'").replace("&lt;", "<").replace("&gt;", ">");
            Some(Word { text, edges: [1, 3, 5, 7].map(|at| parts[at].parse().unwrap()) })
        };
        Self(session.sh(&format!("pdftotext -bbox {pdf} -")).lines().filter_map(word).collect())
    }

    fn has(&self, text: &str) -> bool {
        self.0.iter().any(|word| word.text == text)
    }

    #[track_caller]
    fn middle(&self, text: &str) -> [f64; 2] {
        let Some(word) = self.0.iter().find(|word| word.text == text) else {
            panic!("no {text:?} in {self:?}");
        };
        [0, 1].map(|axis| f64::midpoint(word.edges[axis], word.edges[axis + 2]))
    }

    #[track_caller]
    fn include(&self, texts: &str) {
        for text in texts.split(' ') {
            assert!(self.has(text), "no {text:?} in {self:?}");
        }
    }

    /// The boxes of pdftotext are a little taller than the letters in them.
    #[track_caller]
    fn lie_apart_on_a4(&self) {
        for (index, a) in self.0.iter().enumerate() {
            let [left, top, right, bottom] = a.edges;
            assert!(left > 0.0 && top > 0.0 && right < 595.0 && bottom < 842.0, "{a:?}");
            for b in &self.0[..index] {
                let shared = |axis: usize| {
                    a.edges[axis + 2].min(b.edges[axis + 2]) - a.edges[axis].max(b.edges[axis])
                };
                assert!(shared(0) < 2.5 || shared(1) < 2.5, "{a:?} covers {b:?}");
            }
        }
    }
}

fn print(session: &Session, instructions: &str) -> Words {
    session.write("map.txt", instructions);
    session.sh("ps.map input=map.txt output=map.pdf --overwrite");
    Words::of(session, "map.pdf")
}

fn pixels(png: Vec<u8>) -> ([u32; 2], Vec<u8>) {
    let mut reader = png::Decoder::new(Cursor::new(png)).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    ([frame.width, frame.height], bytes)
}

/// With `UPDATE_PICTURES` set, this replaces the manual's picture.
#[test]
fn the_relief_example_looks_as_in_the_manual() {
    let session = Session::new("EPSG:3358");
    session.sh(&format!(
        "sh '{PACKAGE}/examples/relief.sh'
         ps.map input='{PACKAGE}/examples/relief.ps.txt' output=relief.pdf
         pdftoppm -r 125 -png -singlefile relief.pdf relief"
    ));
    let words = Words::of(&session, "relief.pdf");
    words.include("Island Great Harbour Contour, kilometers meters 400");
    words.lie_apart_on_a4();

    let picture = format!("{PACKAGE}/ps_map_relief.png");
    if std::env::var_os("UPDATE_PICTURES").is_some() {
        std::fs::write(&picture, session.read("relief.png")).unwrap();
    }
    let (size, made) = pixels(session.read("relief.png"));
    let (kept_size, kept) = pixels(std::fs::read(picture).unwrap());
    assert_eq!((size, made.len()), (kept_size, kept.len()));
    let unlike = made.iter().zip(&kept).filter(|(a, b)| a.abs_diff(**b) > 40).count();
    assert!(unlike < made.len() / 200, "{unlike} of {} samples differ", made.len());
}

#[test]
fn a_label_made_with_p_labels_appears_on_a_pdf_map() {
    let session = project();
    session.sh("add='p.labels labels=towns operation=add fontsize=12'
         $add east=635000 north=219000 text=Łódź
         $add east=700000 north=219000 text=Elsewhere");
    let words = print(&session, "maploc 1 1 5 4\nlabels towns\nend\n");
    let [x, y] = words.middle("Łódź");
    assert!((x - 252.0).abs() < 2.0 && (y - 216.0).abs() < 2.0, "{x} {y}");
    assert!(!words.has("Elsewhere"));
}

#[test]
fn words_lie_where_grass_puts_them() {
    let session = project();
    session.write("head.txt", "%_\nPROJECT: %-12l SET: %m\n%c 100%%\n%_\n");
    session.write("notes.txt", "Surveyed\n\nChecked\n");
    let ours = print(
        &session,
        "raster cover\nheader\nfile head.txt\nfont Courier\nend
         grid 2000\nnumbers 1\nend
         text 20% 20% Offset\nref lower left\nxoffset 20\nyoffset 15\nend
         text 70% 70% Turned\nrotate 90\nref upper right\nborder red\nend
         text 50% 40% Ground\nsize 400\nbackground yellow\nend
         scalebar s\nwhere 5 9\nlength 3000\nsegment 2\nend
         comments notes.txt\nwhere 4 10\nend
         colortable y\nwhere 1 9\nend
         mapinfo\nwhere 1 8\nend\n",
    );
    session.sh("$GISBASE/bin/ps.map input=map.txt output=grass.ps; ps2pdf grass.ps");
    let theirs = Words::of(&session, "grass.pdf");
    let shared = "PROJECT: <cover> 100% 218 634 Offset Turned Ground 1500 Checked Water SCALE:";
    for text in shared.split(' ') {
        let (a, b) = (ours.middle(text), theirs.middle(text));
        assert!((a[0] - b[0]).hypot(a[1] - b[1]) < 5.0, "{text}: {a:?}, and in GRASS {b:?}");
    }
}

#[test]
fn furniture_without_a_place_finds_room_whatever_the_shape_of_the_map() {
    let session = project();
    session.write("notes.txt", "Surveyed \\(twice\\)\n");
    session.sh("v.in.region output=edge");
    for north in [223_000, 228_000, 245_000] {
        session.sh(&format!("g.region n={north}"));
        let words = print(
            &session,
            "raster cover\nheader\nend\nvareas edge\nfcolor none\nend\nmapinfo\nend
             vlegend\nend\ncolortable y\ncols 2\nend\ncomments notes.txt\nend
             scalebar f\nlength 3000\nsegment 1\nend\n",
        );
        words.include("cover 3000 REGION: edge (PERMANENT) data Forêt Łąka (open) (twice)");
        words.lie_apart_on_a4();
    }
}

#[test]
fn a_continuous_legend_has_round_values_and_its_units() {
    let session = project();
    let words = print(&session, "raster height\ncolortable y\nend\n");
    words.include("20 40 60 80 fathoms");
    assert!(words.middle("80")[1] < words.middle("20")[1]);

    let lying = "raster height\ncolortable y\nrange 10 11\nwidth 2.5\nheight 0.2\nend\n";
    let words = print(&session, lying);
    words.include("10.0 10.2 11.0");
    assert!((words.middle("11.0")[0] - words.middle("10.0")[0] - 180.0).abs() < 0.5);
}

#[test]
fn a_geogrid_is_numbered_where_its_lines_meet_the_edge() {
    let session = project();
    let words = print(&session, "maploc 1 1 5 4\ngeogrid 2 m\nnumbers 1\nend\n");
    words.lie_apart_on_a4();
    let [x, _] = words.middle("78°44'W");
    let east = 630_000.0 + (x - 72.0) / 360.0 * 10_000.0;
    let found = session.sh(&format!("m.proj -od coordinates={east},215000"));
    let longitude: f64 = found.split('|').next().unwrap().parse().unwrap();
    assert!((longitude + 78.0 + 44.0 / 60.0).abs() < 0.001, "{longitude}");
    words.include("35°44'N");
}

#[test]
fn a_map_in_degrees_has_a_true_scale_bar() {
    let session = Session::new("EPSG:4326");
    session.sh("g.region w=10 e=20 s=58 n=62 res=1");
    let bar = "scalebar f\nwhere 3 8\nlength 279\nunits km\nsegment 1\nend\n";
    let words =
        print(&session, &format!("maploc 1 1 5 9\ngrid 2\nnumbers 1\nend\nmapinfo\nend\n{bar}"));
    words.include("60°N 14°E kilometers along meridians");
    // Five degrees of the 60th parallel, which are half of the map's width.
    assert!((words.middle("279")[0] - words.middle("0")[0] - 180.0).abs() < 1.0);
}

#[test]
fn furniture_that_cannot_be_drawn_is_refused() {
    let session = project();
    for (instructions, message) in [
        ("grid 1\nend\n", "too many lines"),
        ("scalebar f\nlength 500\nunits km\nend\n", "does not fit"),
        ("labels nowhere\nend\n", "nowhere"),
    ] {
        session.write("map.txt", instructions);
        session.refuses("ps.map input=map.txt output=map.pdf", message);
        assert!(!session.home().join("map.pdf").exists());
    }
}
