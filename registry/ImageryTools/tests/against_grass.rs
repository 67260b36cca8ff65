//! i.cutlines in a real GRASS, which judges its maps.

mod scene;

use grass_kit::message::Progress;
use grass_kit::testing::Session;
use imagery_tools::cutlines::friction::Friction;
use imagery_tools::cutlines::grid::{Grid, Place};
use imagery_tools::cutlines::lanes::{Heading, Lanes};
use imagery_tools::cutlines::tiles::Tiles;
use scene::{CANNY, WHOLE, ZC, edges_of, fields};

fn start(crs: &str) -> Session {
    Session::new(crs).tool(env!("CARGO_BIN_EXE_i-cutlines"))
}

/// Imports a grid, and makes its rows and columns the region's.
fn import(session: &Session, name: &str, grid: &Grid<f64>, [north, south, east, west]: [f64; 4]) {
    let Grid { rows, cols, cells } = grid;
    let cells: Vec<_> = cells.iter().map(|cell| cell.to_string().replace("NaN", "*")).collect();
    session.sh(&format!(
        "r.in.ascii input=- output={name} type=DCELL --o <<END\nnorth: {north}\nsouth: {south}\n\
         east: {east}\nwest: {west}\nrows: {rows}\ncols: {cols}\n{}\nEND\ng.region raster={name}",
        cells.join(" ")
    ));
}

fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

fn areas(session: &Session, map: &str) -> Vec<f64> {
    numbers(&session.sh(&format!("v.to.db -p {map} option=area --q | cut -d'|' -f2")))
}

/// Asserts that the map `tiles` is sound and fills the region, and gives its areas.
fn assert_covers_region(session: &Session, case: &str) -> Vec<f64> {
    let said = session.sh("g.remove -f vector name=copy,faults; g.copy vector=tiles,copy
         v.build -e copy error=faults 2>&1");
    assert!(!said.contains("WARNING") && !said.contains("incorrect"), "{case}\n{said}");
    assert!(session.sh("v.info -t faults").contains("primitives=0"), "{case}");
    let topology = session.sh("v.info -t tiles");
    assert_eq!(topology, session.sh("v.info -t copy"), "{case}");
    session.sh("v.in.region output=frame --o");
    assert_eq!(session.sh("v.info -g tiles"), session.sh("v.info -g frame"), "{case}");
    let (parts, whole) = (areas(session, "tiles"), areas(session, "frame")[0]);
    let count = parts.len();
    assert!(topology.contains(&format!("centroids={count}\nareas={count}\n")), "{case} {topology}");
    assert!((parts.iter().sum::<f64>() / whole - 1.0).abs() < 1e-9, "{case}: {parts:?} {whole}");
    parts
}

fn cover_seeded_regions(crs: &str, edges: [f64; 4], shapes: &[(usize, usize)], least: f64) {
    let session = start(crs);
    for (seed, &(rows, cols)) in (0..).zip(shapes) {
        let mut random = fastrand::Rng::with_seed(seed);
        import(&session, "image", &fields(seed, rows, cols), edges);
        let least = if seed % 2 == 0 { least } else { 0.0 };
        let command = format!(
            "i.cutlines image output=tiles --o number_lines={} edge_detection={} \
             no_edge_friction={} lane_border_multiplier={} min_tile_size={least} tile_width={} \
             tile_height={} overlap={} processes={}",
            random.u8(4..25),
            ["zc", "canny"][random.usize(..2)],
            random.u8(1..40),
            random.u8(1..12),
            random.u8(10..60),
            random.u8(10..60),
            random.u8(..20),
            random.u8(1..4),
        );
        session.sh(&command);
        let case = format!("{rows} x {cols}: {command}");
        let parts = assert_covers_region(&session, &case);
        assert!(parts.iter().all(|&area| area >= 0.99 * least), "{case}: {parts:?}");
        assert!(parts.len() > 1 || rows * cols == 1, "{case}");
    }
}

#[test]
fn tiles_cover_projected_regions_of_any_shape() {
    let shapes = [(1, 1), (1, 90), (90, 1), (3, 200), (80, 110), (97, 61)];
    cover_seeded_regions(
        "EPSG:3358",
        [221_000.1, 220_000.3, 631_200.7, 630_000.2],
        &shapes,
        9000.0,
    );
}

#[test]
fn tiles_cover_regions_in_degrees_across_the_date_line() {
    cover_seeded_regions("EPSG:4326", [62.0, 58.0, 183.0, 178.0], &[(70, 90), (1, 50)], 1e9);
}

#[test]
fn an_image_of_null_cells_gives_straight_lines() {
    let session = start("EPSG:3358");
    let said = session.sh("g.region n=60 s=0 e=90 w=0 res=1; r.mapcalc 'image = null()'
         i.cutlines image output=tiles number_lines=3 2>&1");
    assert!(said.contains("No edges were found"), "{said}");
    assert_eq!(assert_covers_region(&session, "NULL"), [900.0; 6]);
}

/// The sum of friction along a line, and its length, in cells.
fn cost_and_length(line: &[Place], friction: &Grid<f64>) -> [f64; 2] {
    line.windows(2).fold([0.0; 2], |[cost, length], pair| {
        let [(r0, c0), (r1, c1)] = [pair[0], pair[1]];
        let step = (r0.abs_diff(r1) as f64).hypot(c0.abs_diff(c1) as f64);
        [cost + step * (friction.at(r0, c0) + friction.at(r1, c1)) / 2.0, length + step]
    })
}

/// The cells that r.path visits on the way back from each line's end.
fn lines_of_grass(session: &Session, lanes: &Lanes, rows: usize) -> Vec<Vec<Place>> {
    let at = |(row, col): Place| format!("{}.5,{}.5", col, rows - 1 - row);
    let starts: Vec<_> = lanes.ends.iter().map(|ends| at(ends.0)).collect();
    let starts = starts.join(",");
    session.sh(&format!("r.cost friction output=cost outdir=way start_coordinates={starts} --o"));
    let line = |&(_, stop): &(Place, Place)| {
        let points = numbers(&session.sh(&format!(
            "r.path way format=degree vector_path=path start_coordinates={} --o
             v.out.ascii path type=line format=wkt | tr -d 'A-Z(),'",
            at(stop)
        )));
        points.chunks(2).map(|xy| (rows - 1 - xy[1] as usize, xy[0] as usize)).collect()
    };
    lanes.ends.iter().map(line).collect()
}

#[test]
fn lines_follow_edges_as_cheaply_as_those_of_r_cost_and_r_path() {
    const SIDE: usize = 100;
    let (session, frame) = (start("EPSG:3358"), [100.0, 0.0, 100.0, 0.0]);
    for (seed, detector, name) in [(1, ZC, "zc"), (2, CANNY, "canny")] {
        let image = fields(seed, SIDE, SIDE);
        let (ground, friction) =
            (edges_of(&image, detector, WHOLE), Friction::new(5.0, 10.0, false));
        let [eastward, southward] = [Heading::East, Heading::South].map(|heading| {
            let lanes = Lanes::new(heading, 4, SIDE, SIDE);
            let cell = |at| lanes.friction(&ground, &friction, (at / SIDE, at % SIDE));
            let map = Grid { rows: SIDE, cols: SIDE, cells: (0..SIDE * SIDE).map(cell).collect() };
            import(&session, "friction", &map, frame);
            let lines = lanes.search(&ground, &friction, 1.0, &Progress::new(10_000)).unwrap();
            for (ours, theirs) in lines.iter().zip(lines_of_grass(&session, &lanes, SIDE)) {
                let [[cost, length], [theirs, _]] =
                    [ours, &theirs].map(|l| cost_and_length(l, &map));
                assert!(cost <= theirs + 1e-6 && cost > theirs - 1e-2, "{cost} against {theirs}");
                assert!(cost / length < 4.0, "{name}: {cost} over {length} keeps off the edges");
            }
            lines
        });

        // The tool's own map is cut along those very lines.
        import(&session, "image", &image, frame);
        let written = numbers(&session.sh(&format!(
            "i.cutlines image output=tiles number_lines=4 edge_detection={name} --o
             v.to.rast tiles output=tiles type=area use=cat --o; r.out.ascii -h tiles"
        )));
        let tiles = Tiles::cut((SIDE, SIDE), &eastward, &southward).unwrap();
        assert!(tiles.of_cell.cells.iter().map(|&tile| f64::from(tile + 1)).eq(written), "{name}");
    }
}

#[test]
fn lines_follow_existing_lines_and_boundaries() {
    let session = start("EPSG:3358");
    session.sh("g.region n=100 s=0 e=100 w=0 res=1; r.mapcalc 'image = 1'
         printf 'L 2\\n-1e9 55.5\\n1e9 55.5\\n' | v.in.ascii -n input=- output=road format=standard
         printf 'B 5\\n42.5 -9\\n42.5 200\\n-9 200\\n-9 -9\\n42.5 -9\\n' |
             v.in.ascii -n input=- output=parcel format=standard
         i.cutlines image output=tiles number_lines=2 existing_cutlines=road,parcel");
    assert_covers_region(&session, "existing");
    let around = "v.to.rast tiles output=tiles type=area use=cat
                  r.what tiles coordinates=41.5,56.5,42.5,56.5,41.5,55.5,42.5,55.5 | cut -d'|' -f4";
    assert_eq!(numbers(&session.sh(around)), [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn bad_parameters_and_damaged_maps_leave_nothing() {
    let session = start("EPSG:3358");
    import(&session, "image", &fields(3, 50, 50), [50.0, 0.0, 50.0, 0.0]);
    session.sh("i.cutlines image output=old number_lines=3
         g.copy raster=image,torn vector=old,ripped
         truncate -s 500 project/PERMANENT/fcell/torn project/PERMANENT/vector/ripped/coor");
    for (options, message) in [
        ("image output=new number_lines=0", "number_lines"),
        ("absent output=new number_lines=3", "absent"),
        ("image output=old number_lines=3", "old"),
        ("image output=1-x number_lines=3", "1-x"),
        ("image output=new number_lines=3 tile_width=9", "tile_height"),
        ("image output=new number_lines=3 zc_threshold=nan", "zc_threshold"),
        ("image output=new number_lines=3 edge_detection=canny canny_low_threshold=11", "is above"),
        ("image output=new number_lines=3 existing_cutlines=absent", "absent"),
        ("image output=new number_lines=3 existing_cutlines=ripped", "ripped"),
        ("torn output=old number_lines=3 processes=2 tile_width=9 tile_height=9 --o", "torn"),
    ] {
        session.refuses(&format!("i.cutlines {options}"), message);
    }
    let huge =
        "GRASS_REGION='proj:99;zone:0;north:50;south:0;east:50;west:0;rows:99999;cols:99999'";
    session.refuses(&format!("{huge} i.cutlines image output=new number_lines=3"), "too many");
}
