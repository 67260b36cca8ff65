//! The instructions of GRASS 5's ps.map, drawn from maps with the names that its manual uses.

#![cfg(feature = "grass-tests")]

mod session;

use session::Session;

/// The manual's examples, with a bar for each end of a line.
const SMALL: [&str; 22] = [
    "raster soils|colortable y",
    "raster vegetation|comments veg.comments|where 1.5 7.25|font Helvetica Bold|fontsize 15|color blue|end",
    "eps 456000 7890000|epsfile ./epsf/logo.eps|scale 3|rotate 20|masked n|end",
    "grid 10000|color green|numbers 2 red|end",
    "header|file soils.hdr|font Courier|fontsize 20|color red|end",
    "labels town.names",
    "line 10% 80% 30% 70%|color yellow|width 2|masked n|end",
    "mapinfo|where 1.5 0|font Courier|fontsize 12|color brown|end",
    "maploc 2.0 3.5",
    "raster soils|outline|color grey|width 2|end",
    "point 456000 7890000|color purple|icon diamond|size 1.5|masked n|end",
    "psfile logo.ps",
    "raster soils",
    "read pmap.roads",
    "rectangle 10% 80% 30% 70%|color yellow|fcolor green|width 2|masked n|end",
    "region fire.zones|color white|width 2|end",
    "scale 1:25000",
    "raster watersheds|setcolor 2,5,8 white|setcolor 10 green",
    "sites windmills|color blue|icon windmill|size 2|desc y|end",
    "text 650000 7365000 SPEARFISH LAND COVER|font romand|color red|width 2|hcolor black|hwidth 1|\
     background white|border red|size 500|ref lower left|opaque y|end",
    "vector streams|color blue|width 2|hcolor white|hwidth 1|masked y|line_cat 2|label Streams - category 2|end",
    "verbose 0|vector roads|end|vlegend|where 4.5 0|font Courier|fontsize 12|end",
];

const LONG: &str = "raster soils|vector roads|width 2|style 0011|color 1 black|color 2 red|masked n|end|\
    labels town.names|region subregion|color white|width 2|end|grid 10000|color green|numbers 2 red|end|\
    outline|color black|end|colortable y|comments soil.cmt|font Helvetica|end|scale 1:25000|\
    setcolor 6,8,9 white|setcolor 10 green|vlegend|where 4.5 0|end|\
    text 608000.00 3476004.73 SPEARFISH SOILS MAP|color red|width 2|hcolor black|hwidth 1|\
    background white|border red|size 500|ref lower left|opaque y|end|\
    line 606969.73 3423092.91 616969.73 3423092.91|color yellow|width 2|opaque yes|end|\
    point 40% 60%|color purple|icon diamond|size 2|masked n|end|end";

fn spearfish() -> Session {
    let session = Session::new("EPSG:26713");
    session.sh(include_str!("older_manual/data.sh"));
    session
}

/// Draws the instructions, and gives what a command then prints.
fn draw(session: &Session, instructions: &str, output: &str, then: &str) -> String {
    session.write("map.txt", instructions.replace('|', "\n"));
    session.sh(&format!("ps.map input=map.txt output={output} --overwrite; {then}"))
}

#[test]
fn every_example_runs() {
    let session = spearfish();
    let empty = draw(&session, "end", "map.ps", "cat map.ps");
    for example in SMALL {
        // The region is already too large for 1:25000, so that example changes nothing.
        let is_changed = draw(&session, example, "map.ps", "cat map.ps") != empty;
        assert_eq!(is_changed, example != "scale 1:25000", "{example}");
    }
    let words = draw(&session, LONG, "map.pdf", "pdftotext map.pdf -");
    for text in ["SPEARFISH SOILS MAP", "Spearfish", "Soil 10", "Classified", "roads (PERMANENT)"] {
        assert!(words.contains(text), "no {text} in {words}");
    }
}

#[test]
fn sites_are_described_and_sized_by_their_attributes() {
    let session = spearfish();
    let sites = "border n|sites windmills|color blue|icon box|";
    let words =
        |more| draw(&session, &format!("{sites}{more}|end"), "map.pdf", "pdftotext map.pdf -");
    assert_eq!(words("desc y").split_whitespace().collect::<Vec<_>>(), ["Molino", "Moulin"]);
    assert_eq!(words("desc n").trim(), "");

    // The first two numeric attributes are x and y.
    draw(
        &session,
        &format!("{sites}size 2|size_att 3|end"),
        "map.pdf",
        "pdftoppm -r 72 -singlefile map.pdf map",
    );
    let page = session.read("map.ppm");
    let pixels: Vec<bool> = page.rchunks(3).map(|pixel| pixel == [0, 0, 255]).collect();
    let runs = pixels.chunk_by(|a, b| a == b).filter(|run| run[0]).map(<[bool]>::len);
    let (small, large): (Vec<_>, Vec<_>) = runs.partition(|length| *length < 40);
    for (rows, side) in [(small, 20), (large, 60)] {
        assert!(rows.len().abs_diff(side) <= 2 && rows[side / 2].abs_diff(side) <= 2, "{rows:?}");
    }
}

#[test]
fn list_names_what_there_is_unless_a_map_is_called_so() {
    let session = spearfish();
    let said = |instructions: &str| {
        session.write("map.txt", instructions);
        let said = session.sh("ps.map input=map.txt output=map.ps --overwrite 2>&1");
        said.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    let listed = said(
        "raster list\nvector list\nlabels list\nregion list\ngroup list\npoint 1 1\nicon list\nend",
    );
    for expected in [
        "raster maps: soils vegetation watersheds",
        "vector maps: roads streams windmills",
        "label files: town.names",
        "saved regions: fire.zones subregion",
        "imagery groups: none",
        "own/windmill",
    ] {
        assert!(listed.contains(expected), "no {expected} in {listed}");
    }
    session.sh("g.copy raster=soils,list");
    assert_eq!(said("raster list\noutline\nend"), "Wrote map.ps");
}
