//! One page in all five formats, read back by Ghostscript, Poppler and librsvg.

use std::fs;
use std::io::Cursor;
use std::process::Command;

use grass_kit::page::{Cap, Font, Format, Image, Item, Line, Page, Printer, Stroke, Text};
use tempfile::TempDir;

const FORMATS: [&str; 5] = ["png", "ps", "eps", "pdf", "svg"];
/// The page's side in pixels, at 150 dpi.
const SIDE: usize = 750;
/// Renderers smooth edges differently, so squares of this many pixels a side are compared.
const BLOCK: usize = 10;
/// How far a square's mean may be from the PNG's, of 255. An edge one pixel off makes 26.
const TOLERANCE: usize = 40;
const SCRIPTS: [&str; 4] = ["Ελληνικός χάρτης", "Карта України", "Zażółć gęślą jaźń", "რუკა"];
const HOSTILE: &str = r") show quit (\ </text><script>&amp; ]]> %%EOF ~>";

struct Desk(TempDir);

impl Desk {
    fn with(page: &Page) -> Self {
        let desk = Self(TempDir::new().unwrap());
        for format in FORMATS {
            Printer::new().save(page, desk.0.path().join(format!("map.{format}"))).unwrap();
        }
        desk
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    /// Runs a program, which must have no complaint.
    fn run(&self, line: &str) -> Vec<u8> {
        let mut words = line.split(' ');
        let mut command = Command::new(words.next().unwrap());
        command.args(words).current_dir(self.0.path()).env("HOME", self.0.path());
        let done = command.output().unwrap();
        assert!(done.status.success() && done.stderr.is_empty(), "{line}: {done:?}");
        done.stdout
    }

    fn render(&self, format: &str) -> Vec<[u8; 3]> {
        let gs = "gs -q -dSAFER -sDEVICE=png16m -r600 -dDownScaleFactor=4 -dEPSCrop -o -";
        let file = match format {
            "png" => self.read("map.png"),
            "svg" => self.run("rsvg-convert -d 150 -p 150 map.svg"),
            _ => self.run(&format!("{gs} map.{format}")),
        };
        let mut reader = png::Decoder::new(Cursor::new(file)).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        assert_eq!([frame.width, frame.height], [SIDE as u32; 2], "{format}");
        bytes.chunks(frame.color_type.samples()).map(|p| [p[0], p[1], p[2]]).collect()
    }
}

fn page(items: Vec<Item>) -> Page {
    Page { width: 360.0, height: 360.0, title: format!("{HOSTILE}\nquit\0"), copies: 1, items }
}

fn text(words: &str, font: &str, at: [f64; 2]) -> Text {
    Text { font: Font::named(font), ..Text::new(words, at, 13.0) }
}

fn program(code: &str, x: f64) -> Item {
    let matrix = [2.0, 0.0, 0.0, 2.0, x, 20.0];
    Item::PostScript { name: "logo.eps".to_owned(), code: code.into(), matrix }
}

fn ring(left: f64, bottom: f64, side: f64) -> Vec<Line> {
    let square = |inset: f64| {
        Line::rectangle(
            [left + inset, bottom + inset],
            [left + side - inset, bottom + side - inset],
        )
    };
    vec![square(0.0), square(side / 3.0)]
}

fn everything() -> Page {
    let pen =
        |cap, dashes: &[f64]| Stroke { color: [0, 0, 160], width: 5.0, dashes: dashes.into(), cap };
    let line = |points, stroke| Item::Shape {
        path: vec![Line { points, closed: false }],
        fill: None,
        stroke: Some(stroke),
    };
    let zigzag = |y: f64| vec![[250.0, y], [290.0, y + 20.0], [340.0, y]];
    // Both are long enough to be compressed in halves.
    let wave =
        (0..30_000).map(f64::from).map(|n| [20.0 + n / 100.0, 90.0 + 8.0 * (n / 500.0).sin()]);
    let pixels = (0..=255).flat_map(|row| (0..=255).flat_map(move |column| [row, column, 90]));
    let image = Image {
        lower_left: [130.0, 250.0],
        size: [96.0; 2],
        columns: 256,
        rows: 256,
        pixels: pixels.collect(),
    };
    let inner = Item::Clipped {
        path: vec![Line::rectangle([0.0; 2], [210.0, 360.0])],
        items: vec![Item::Image(image)],
    };
    let cells = Image {
        lower_left: [260.0, 20.0],
        size: [60.0, 40.0],
        columns: 2,
        rows: 1,
        pixels: vec![255, 0, 255, 0, 255, 255],
    };
    let untidy = "%!PS-Adobe-3.0 EPSF-3.0\n1 0 0 setrgbcolor 0 0 20 20 rectfill\n\
        /m 1 def 9 dict begin (left over) gsave 3 3 scale erasepage showpage quit\n%%EOF\n";
    let mut items = vec![
        Item::Shape {
            path: ring(20.0, 250.0, 90.0),
            fill: Some([250, 200, 0]),
            stroke: Some(pen(Cap::Butt, &[])),
        },
        Item::Clipped { path: ring(130.0, 250.0, 96.0), items: vec![inner] },
        Item::Image(cells),
        line(zigzag(320.0), pen(Cap::Butt, &[9.0])),
        line(zigzag(290.0), pen(Cap::Round, &[0.0, 10.0])),
        line(zigzag(260.0), pen(Cap::Square, &[0.0, 0.0])),
        line(wave.collect(), pen(Cap::Round, &[])),
        line(Vec::new(), Stroke::default()),
        program(untidy, 20.0),
        program("0 0 moveto 20 0 lineto 10 20 lineto fill showpage", 80.0),
        Item::Text(Text {
            degrees: 30.0,
            size: 24.0,
            halo: Some(([255, 120, 120], 4.0)),
            ..text("Halo", "Times-Bold", [250.0, 160.0])
        }),
        Item::Text(text(HOSTILE, "Helvetica", [20.0, 120.0])),
    ];
    let fonts = ["Helvetica-Bold", "Times-Italic", "Courier", "Courier-Oblique"];
    for ((words, font), y) in SCRIPTS.into_iter().zip(fonts).zip([220.0, 195.0, 170.0, 145.0]) {
        items.push(Item::Text(text(words, font, [20.0, y])));
    }
    page(items)
}

fn at(pixels: &[[u8; 3]], x: usize, y: usize) -> [u8; 3] {
    pixels[(360 - y) * SIDE / 360 * SIDE + x * SIDE / 360]
}

fn blocks(pixels: &[[u8; 3]]) -> Vec<usize> {
    let mut sums = vec![0; (SIDE / BLOCK).pow(2) * 3];
    for (index, pixel) in pixels.iter().enumerate() {
        let block = index / SIDE / BLOCK * (SIDE / BLOCK) + index % SIDE / BLOCK;
        (0..3).for_each(|part| sums[block * 3 + part] += usize::from(pixel[part]));
    }
    sums.into_iter().map(|sum| sum / BLOCK.pow(2)).collect()
}

fn difference(one: &[[u8; 3]], other: &[[u8; 3]]) -> usize {
    blocks(one).into_iter().zip(blocks(other)).map(|(a, b)| a.abs_diff(b)).max().unwrap()
}

#[test]
fn the_five_formats_show_the_same_page() {
    let desk = Desk::with(&everything());
    let reference = desk.render("png");
    for format in FORMATS {
        let pixels = desk.render(format);
        for (x, y, color) in [
            (30, 260, [250, 200, 0]),
            (65, 295, [255; 3]),
            (178, 298, [255; 3]),
            (220, 298, [255; 3]),
            (40, 40, [255, 0, 0]),
            (100, 30, [0; 3]),
            (285, 40, [255, 0, 255]),
        ] {
            assert_eq!(at(&pixels, x, y), color, "{format} at {x} {y}");
        }
        let worst = difference(&pixels, &reference);
        assert!(worst <= TOLERANCE, "{format} differs by {worst}");
    }
}

#[test]
fn text_in_any_script_stays_text_however_hostile() {
    let desk = Desk::with(&everything());
    desk.run("ps2pdf map.ps distilled.pdf");
    for name in ["map.pdf", "distilled.pdf"] {
        let found = String::from_utf8(desk.run(&format!("pdftotext -raw {name} -"))).unwrap();
        for words in SCRIPTS.iter().chain([&HOSTILE, &"Halo"]) {
            assert_eq!(found.matches(words).count(), 1, "{words} in {name}: {found}");
        }
    }
    let svg = String::from_utf8(desk.read("map.svg")).unwrap();
    assert!(SCRIPTS.iter().all(|words| svg.contains(&format!(">{words}</text>"))));
    assert!(svg.contains("&lt;/text&gt;&lt;script&gt;&amp;amp;") && !svg.contains("<script"));
    let postscript = String::from_utf8(desk.read("map.ps")).unwrap();
    assert!(postscript.is_ascii() && postscript.lines().all(|line| line.len() < 256));
    assert_eq!(postscript.matches("\n%%EOF").count(), 1);
}

#[test]
fn a_broken_program_is_named_and_leaves_the_old_file() {
    let desk = Desk::with(&page(Vec::new()));
    let old = desk.read("map.pdf");
    let broken = page(vec![program("nonsense", 0.0), program("0 0 20 20 rectfill", 20.0)]);
    let error = Printer::new().save(&broken, desk.0.path().join("map.pdf")).unwrap_err();
    assert_eq!(error.to_string(), "Ghostscript cannot draw <logo.eps>: /undefined");
    assert_eq!(desk.read("map.pdf"), old);
}

#[test]
fn the_settings_reach_the_files() {
    let printer = Printer::new().dpi(50).creator("m.plot\nquit");
    let print = |format| {
        let mut file = Vec::new();
        printer.write(&Page::new(144.0, 72.0), format, &mut file).unwrap();
        file
    };
    let reader = png::Decoder::new(Cursor::new(print(Format::Png))).read_info().unwrap();
    assert_eq!((reader.info().size(), reader.info().pixel_dims.unwrap().xppu), ((100, 50), 1969));
    assert!(String::from_utf8_lossy(&print(Format::Eps)).contains("\n%%Creator: m.plot quit\n"));

    let desk = Desk(TempDir::new().unwrap());
    Printer::new().creator("m.plot").save(&page(Vec::new()), desk.0.path().join("A.PDF")).unwrap();
    let facts = String::from_utf8(desk.run("pdfinfo A.PDF")).unwrap();
    assert!(
        facts.lines().any(|line| line.split_whitespace().eq(["Creator:", "m.plot"])),
        "{facts}"
    );
}

#[test]
fn what_cannot_be_printed_leaves_no_file() {
    let folder = TempDir::new().unwrap();
    for (side, dpi, name, message) in [
        (72.0, 150.0, "a.jpg", "must end in .pdf"),
        (0.0, 150.0, "a.pdf", "a page of 0 by 0 points"),
        (f64::NAN, 150.0, "a.svg", "a page of NaN"),
        (72.0, 0.0, "a.png", "at 0 dpi"),
        (72.0, f64::NAN, "a.png", "at NaN dpi"),
        (72.0, f64::INFINITY, "a.png", "too large"),
    ] {
        let saved = Printer::new().dpi(dpi).save(&Page::new(side, side), folder.path().join(name));
        assert!(saved.unwrap_err().to_string().contains(message), "{message}");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_text_may_have_more_letters_than_a_postscript_font() {
    let letters: Vec<char> = ('À'..='ſ').chain('А'..='я').chain('α'..='ω').collect();
    let lines = letters.chunks(20).zip(1..).map(|(line, row)| {
        Item::Text(text(&String::from_iter(line), "Times", [20.0, 22.0 * f64::from(row)]))
    });
    let desk = Desk::with(&page(lines.collect()));
    let worst = difference(&desk.render("ps"), &desk.render("png"));
    assert!(worst <= TOLERANCE, "they differ by {worst}");
}
