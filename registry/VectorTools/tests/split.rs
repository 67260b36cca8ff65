//! v.split beside GRASS's own.
#![cfg(feature = "grass-tests")]

mod session;

use std::fmt::Write;

use session::{COUNTS_AND_TABLE, FEATURES, Session, agrees};

const COUNTRIES: &str = "cp -r $GISBASE/demolocation/PERMANENT project/world
                         v.extract country_boundaries@world output=lines where='cat % 9 = 0'";

fn split_both(session: &Session, options: &str) {
    session
        .sh(&format!("v-split lines output=ours {options}; v.split lines output=theirs {options}"));
    agrees(session, options, COUNTS_AND_TABLE);
}

/// The length of each line of a map as GRASS measures it.
fn lengths(session: &Session, map: &str, units: &str) -> Vec<f64> {
    let script = format!(
        "v.category {map} output=numbered option=add layer=9 type=line,boundary
         v.to.db -p numbered layer=9 option=length units={units} --quiet | cut -d'|' -f2"
    );
    session.sh(&script).lines().map(|line| line.parse().unwrap()).collect()
}

/// 3D lines and points, some with a category in a second layer.
fn random_lines(crs: &str) -> Session {
    let (session, mut random, mut text) =
        (session::start(crs), fastrand::Rng::with_seed(7), String::new());
    for category in 1..=30 {
        let (kind, count) = if category % 10 == 0 { ('P', 1) } else { ('L', random.u8(2..20)) };
        let second = category % 3 == 0;
        writeln!(text, "{kind} {count} {}", 1 + u8::from(second)).unwrap();
        for _ in 0..count {
            let [x, y, z] = [3000.0, 3000.0, 400.0].map(|range| random.f64() * range);
            writeln!(text, "{x} {y} {z}").unwrap();
        }
        writeln!(text, "1 {category}{}", if second { "\n2 5" } else { "" }).unwrap();
    }
    session.sh(&format!(
        "printf '{text}' | v.in.ascii -nz input=- output=lines format=standard
         v.db.addtable lines columns='label varchar(20), half double precision'
         db.execute sql=\"UPDATE lines SET label = 'l''été ' || cat, half = cat / 2.0 WHERE cat > 2\""
    ));
    session
}

#[test]
fn random_lines_equal_grass_in_every_mode_and_unit() {
    let session = random_lines("EPSG:3358");
    for options in [
        "length=700",
        "length=0.9 units=kilometers -f",
        "length=2000 units=feet -n",
        "length=0.4 units=miles -nf",
        "length=1 units=nautmiles layer=lines",
        "vertices=2",
        "vertices=5 layer=1",
    ] {
        split_both(&session, options);
        agrees(&session, options, FEATURES);
    }
}

#[test]
fn a_layer_takes_only_its_features_and_they_keep_all_attributes() {
    let session = random_lines("EPSG:3358");
    session.sh("v.db.addtable lines layer=2 table=second columns='note text'");
    for layer in ["-1", "2", "second"] {
        let options = format!("lines layer={layer} length=900");
        session.sh(&format!("v-split {options} output=ours; v.split {options} output=theirs"));
        agrees(&session, layer, FEATURES);
        agrees(&session, layer, "v.db.select $map layer=2");
        assert_eq!(session.sh("v.db.select ours"), session.sh("v.db.select lines"));
    }
}

#[test]
fn a_project_in_feet_converts_the_length() {
    let session = random_lines("EPSG:2264");
    for options in ["length=300 units=meters -f", "length=800 units=surveyfeet", "length=800 -f"] {
        split_both(&session, options);
        agrees(&session, options, FEATURES);
    }
}

#[test]
fn contours_equal_grass() {
    let session = session::start("EPSG:3358");
    session.sh("g.region n=6000 s=0 e=6000 w=0 res=100
                r.mapcalc 'dem = 90 * sin(x() / 17) * cos(y() / 23) + x() / 70'
                r.contour dem output=lines step=20");
    split_both(&session, "length=333");
    agrees(&session, "contours", FEATURES);
}

#[test]
fn countries_keep_their_areas_and_no_piece_is_too_long() {
    let session = session::start("EPSG:4326");
    session.sh(COUNTRIES);
    for options in ["length=1.5", "vertices=4"] {
        split_both(&session, options);
        agrees(&session, options, FEATURES);
    }
    let options = "length=200 units=kilometers";
    session
        .sh(&format!("v-split lines output=ours {options}; v.split lines output=theirs {options}"));
    agrees(
        &session,
        options,
        "v.info -t $map | grep -E 'areas|islands|centroids'; v.db.select $map",
    );
    let longest = |map| lengths(&session, map, "kilometers").into_iter().fold(0.0, f64::max);
    assert!((190.0..200.01).contains(&longest("ours")));
    assert!(longest("theirs") > 210.0);
    let areas = |map| {
        let script = format!("v.to.db -p {map} option=area --quiet | cut -d'|' -f2");
        session.sh(&script).lines().map(|line| line.parse().unwrap()).collect::<Vec<f64>>()
    };
    let (before, after) = (areas("lines"), areas("ours"));
    assert!(before.len() > 10 && before.len() == after.len());
    assert!(before.iter().zip(after).all(|(a, b)| (a - b).abs() <= 1e-6 * a));
}

#[test]
fn exact_pieces_are_exact_on_the_projects_ellipsoid() {
    // Clarke's of 1866, the French one of 1880, and a sphere.
    for crs in ["EPSG:4267", "EPSG:4275", "EPSG:4047"] {
        let session = session::start(crs);
        session
            .sh("printf 'L 2 1\\n10 5\\n11 14\\n1 1\\n' | v.in.ascii -n input=- output=a format=standard
                    v-split -f a output=b length=100 units=kilometers");
        let pieces = lengths(&session, "b", "meters");
        assert_eq!(pieces.len(), 11);
        assert!(pieces[..10].iter().all(|piece| (piece - 1e5).abs() < 0.5), "{crs}: {pieces:?}");
    }
}

#[test]
fn bad_parameters_and_damaged_maps_leave_nothing() {
    let session = random_lines("EPSG:3358");
    for (options, message) in [
        ("", "length"),
        ("length=5 vertices=3", "vertices"),
        ("length=0", "greater than 0"),
        ("length=1e-9", "Give a greater length"),
        ("vertices=1", "vertices"),
        ("vertices=3 layer=roads", "no layer <roads>"),
    ] {
        session.refuses(&format!("v-split lines output=new {options}"), message);
    }
    session.sh("g.copy vector=lines,cut; truncate -s 999 project/PERMANENT/vector/cut/coor
                db.execute sql='DROP TABLE lines'");
    session.refuses("v-split cut output=new length=500", "<cut");
    session.refuses("v-split lines output=new length=500", "table <lines>");
}
