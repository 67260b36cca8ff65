//! Our pages beside those of GRASS's own ps.map, both rendered by Ghostscript.
//!
//! Set `KEEP_PAGES` to a directory to look at them.

#![cfg(feature = "grass-tests")]

mod session;

use std::path::Path;
use std::{env, fs};

use session::Session;

const PIXELS_PER_POINT: usize = 2;
/// A pixel agrees if the other page has its colour, to within this in each band of 255, no more than
/// one pixel away. GRASS rounds a raster's size to whole points, which moves edges that far.
const COLOR_TOLERANCE: u8 = 12;
/// The share of the map's pixels that may disagree. Most are letters, as the fonts differ.
const PIXEL_TOLERANCE: f64 = 0.003;
/// The border gets a colour that nothing else has, so that the frame can be found.
const BORDER: &str = "border y\n color 255:0:255\n end\n";

struct Picture {
    width: usize,
    pixels: Vec<u8>,
}

impl Picture {
    fn from_ppm(file: &[u8]) -> Self {
        let mut lines = file.splitn(5, |byte| *byte == b'\n').skip(2);
        let size = String::from_utf8_lossy(lines.next().unwrap());
        let size: Vec<usize> = size.split(' ').map(|number| number.parse().unwrap()).collect();
        // Further copies follow in the same file.
        Self { width: size[0], pixels: lines.last().unwrap()[..3 * size[0] * size[1]].to_vec() }
    }

    fn at(&self, x: usize, y: usize) -> &[u8] {
        &self.pixels[3 * (y * self.width + x)..][..3]
    }

    /// GRASS lays a rotated map on its side, where we turn the paper.
    fn turned(&self) -> Self {
        let height = self.pixels.len() / 3 / self.width;
        let mut pixels = Vec::new();
        for x in 0..self.width {
            (0..height).rev().for_each(|y| pixels.extend_from_slice(self.at(x, y)));
        }
        Self { width: height, pixels }
    }

    /// Left, top, right and bottom, in pixels.
    fn frame(&self) -> [usize; 4] {
        let border = self.pixels.chunks(3).enumerate().filter(|(_, pixel)| *pixel == [255, 0, 255]);
        let places = border.map(|(index, _)| (index % self.width, index / self.width));
        let frame = places
            .map(|(x, y)| [x, y, x, y])
            .reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]);
        frame.expect("the page has a border")
    }

    fn has_near(&self, x: usize, y: usize, color: &[u8]) -> bool {
        let close =
            |pixel: &[u8]| pixel.iter().zip(color).all(|(a, b)| a.abs_diff(*b) <= COLOR_TOLERANCE);
        close(self.at(x, y))
            || (y - 1..=y + 1).any(|y| (x - 1..=x + 1).any(|x| close(self.at(x, y))))
    }
}

/// Draws one instruction file with both programs, and says how the results disagree.
fn compare(session: &Session, name: &str, flags: &str) -> Vec<String> {
    session.write("map.txt", format!("{BORDER}{}", fixture(&format!("{name}.txt"))));
    let boxes = session.sh(&format!(
        "draw() {{
             $1 {flags} input=map.txt output=$2.ps --overwrite --quiet >&2
             gs -q -dSAFER -sDEVICE=ppmraw -r{dpi} -dLastPage=1 -o $2.ppm $2.ps >&2
             $1 {flags} -b input=map.txt --quiet
         }}
         draw $GISBASE/bin/ps.map theirs; draw ps.map ours",
        dpi = 72 * PIXELS_PER_POINT
    ));
    let [ours, mut theirs] = ["ours", "theirs"].map(|side| {
        let file = session.read(&format!("{side}.ppm"));
        if let Some(directory) = env::var_os("KEEP_PAGES") {
            fs::write(Path::new(&directory).join(format!("{name}-{side}.ppm")), &file).unwrap();
        }
        Picture::from_ppm(&file)
    });
    if flags == "-r" {
        theirs = theirs.turned();
    }

    let mut faults = Vec::new();
    let inches: Vec<f64> =
        boxes.split(['=', ',', '\n']).filter_map(|word| word.parse().ok()).collect();
    assert_eq!(inches.len(), 8, "{name}: -b printed {boxes}");
    if (0..4).any(|edge| (inches[edge] - inches[edge + 4]).abs() > 0.002) {
        faults.push(format!("{name}: -b printed {boxes}"));
    }

    // Paper is rounded to whole points or not, and PostScript measures from the bottom.
    let [mut ours, mut theirs] = [ours, theirs];
    let rows = |picture: &Picture| picture.pixels.len() / 3 / picture.width;
    let shared = rows(&ours).min(rows(&theirs));
    for picture in [&mut ours, &mut theirs] {
        let spare = rows(picture) - shared;
        assert!(spare <= PIXELS_PER_POINT, "{name}: the papers differ");
        picture.pixels.drain(..3 * picture.width * spare);
    }
    let (frame, expected) = (ours.frame(), theirs.frame());
    if frame.iter().zip(expected).any(|(a, b)| a.abs_diff(b) > PIXELS_PER_POINT) {
        faults.push(format!("{name}: the frame is {frame:?}, and GRASS's {expected:?}"));
        return faults;
    }
    let [left, top, right, bottom] = frame;
    let places = (top..bottom).flat_map(|y| (left..right).map(move |x| (x, y)));
    let differing = places.filter(|&(x, y)| {
        let (a, b) = (ours.at(x, y), theirs.at(x, y));
        a != b && !(theirs.has_near(x, y, a) && ours.has_near(x, y, b))
    });
    let share = differing.count() as f64 / ((right - left) * (bottom - top)) as f64;
    println!("{name}: {:.3}% of the map differs", 100.0 * share);
    if share > PIXEL_TOLERANCE {
        faults.push(format!("{name}: {:.2}% of the map differs", 100.0 * share));
    }
    faults
}

fn fixture(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/against_grass").join(name))
        .unwrap()
}

fn survey() -> Session {
    let session = Session::new("EPSG:3358");
    session.sh(&fixture("data.sh"));
    session
}

#[test]
fn rasters_and_the_mask_agree_with_grass() {
    let session = survey();
    let names = ["raster", "zones", "outline", "grey", "rgb", "group"];
    let mut faults = names.map(|name| compare(&session, name, "")).concat();
    faults.extend(compare(&session, "rotated", "-r"));
    session.sh("g.copy raster=island,MASK");
    faults.extend(compare(&session, "mask", ""));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn vectors_and_marks_agree_with_grass() {
    let session = survey();
    let names = ["areas", "patterns", "lines", "points", "marks"];
    let faults = names.map(|name| compare(&session, name, "")).concat();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn longitudes_wrap_around_as_in_grass() {
    let session = Session::new("EPSG:4326");
    session.sh("g.region n=20 s=-40 w=-120 e=-60 res=2; v.in.region land
         g.region n=80 s=-80 w=0 e=360 res=2; r.mapcalc expression='world = row() + col()'");
    assert_eq!(compare(&session, "world", ""), [""; 0]);
}

#[test]
fn a_raster_is_reduced_to_300_dots_an_inch() {
    let session = Session::new("EPSG:3358");
    session.write("map.txt", "raster fine\nscale 1 inch\nend\n");
    let images = session
        .sh("g.region n=600 s=0 w=0 e=1200 res=1; r.mapcalc expression='fine = col()'
         ps.map input=map.txt output=map.pdf; grep -aoE '/(Width|Height) [0-9]+' map.pdf | sort");
    assert_eq!(images, "/Height 150\n/Width 300\n");
}

#[test]
fn the_old_vector_and_sites_draw_lines_and_points() {
    let session = survey();
    let [old, new] = [["vector", "sites", "icon box"], ["vlines", "vpoints", "symbol basic/box"]].map(|[lines, points, symbol]| {
        session.write("map.txt", format!("{lines} roads\ncolor red\nwidth 2\nend\n{points} towns\n{symbol}\ncolor blue\nend\nend\n"));
        session.sh("ps.map input=map.txt output=map.ps --overwrite; gs -q -sDEVICE=ppmraw -r72 -o map.ppm map.ps");
        let page = Picture::from_ppm(&session.read("map.ppm"));
        let count = |color: [u8; 3]| page.pixels.chunks(3).filter(|pixel| *pixel == color).count();
        [count([255, 0, 0]) > 1000, count([0, 0, 255]) > 20]
    });
    assert_eq!([old, new], [[true; 2]; 2]);
}

#[test]
fn what_cannot_be_drawn_is_named_and_nothing_is_written() {
    let session = survey();
    for (instructions, message) in [
        ("maploc 30 30", "no room for the map"),
        ("vpoints towns\nsymbol basic/unicorn\nend", "no symbol `basic/unicorn`"),
        ("vpoints towns\nsizecolumn people\nend", "no column <people>"),
        ("vlines roads\nwhere cat > 1\nend", "no table for layer 1"),
        ("eps 50% 50%\nepsfile header.txt\nend", "not an EPS file"),
        ("vareas zones\npat dots.eps\nscale 0.001\nend", "too fine"),
    ] {
        session.write("map.txt", format!("{instructions}\nend\n"));
        session.refuses("ps.map input=map.txt output=project/map.ps", message);
    }
}
