//! Our files against those that v.build makes from the same features.

use std::f64::consts::TAU;

use crate::samples;
use crate::session::{self, Session};

/// Copies `map` to `copy`, and gives what v.info says of its topology.
#[track_caller]
fn copies(session: &Session, map: &str) -> String {
    session.sh(&format!("vectorcopy --q --o {map} output=copy"));
    for query in [
        "v.info -tg $map",
        "v.out.ascii $map format=standard layer=-1 precision=17 | sed '1,/^VERTI/d'",
        "v.to.db --q -p $map option=area",
    ] {
        let [ours, theirs] = ["copy", map].map(|map| session.sh(&format!("map={map}; {query}")));
        assert!(ours == theirs, "{query}\n{ours:.900}\n{theirs:.900}");
    }
    session.sh("cd project/PERMANENT/vector; cp -r copy rebuilt; v.build --q rebuilt
                cmp copy/topo rebuilt/topo >&2; cmp copy/cidx rebuilt/cidx >&2; rm -r rebuilt");
    assert_eq!(session.sh("v.info --q -t copy 2>&1 >/dev/null"), "");
    session.sh("v.info -t copy")
}

fn count(info: &str, what: &str) -> u32 {
    info.lines().find_map(|line| line.strip_prefix(what)?.strip_prefix('=')?.parse().ok()).unwrap()
}

#[test]
fn countries_keep_their_areas_title_and_history() {
    let session = samples::countries();
    assert!(count(&copies(&session, "countries"), "areas") > 280);
    assert!(session.sh("v.info -e copy").contains("title=Admin0 boundaries from NaturalEarth\n"));
    let history = session.sh("v.info -h copy");
    assert!(history.starts_with("COMMAND: v.in.ogr"), "{history}");
    assert!(history.contains("COMMAND: vectorcopy --q --o countries output=\"copy\""), "{history}");
}

#[test]
fn contours_keep_their_heights() {
    let session = session::projected();
    session.sh("calc 'hills = 50 * sin(x() / 2) * cos(y() / 3) + x() / 40'
                r.contour --q hills output=contours step=5");
    let info = copies(&session, "contours");
    assert!(count(&info, "lines") > 50 && count(&info, "map3d") == 1, "{info}");
}

#[test]
fn random_polygons_have_the_isles_that_grass_finds() {
    for seed in 1..=3 {
        let session = samples::patches(seed);
        assert!(count(&copies(&session, "patches"), "islands") > 20);
        let report = session.sh("v.build -e copy 2>&1");
        assert!(!report.contains("WARNING"), "{report}");
    }
}

#[test]
fn every_kind_is_kept_in_three_dimensions_and_several_layers() {
    let session = samples::drawn(
        "-z",
        "L 2 3; 0 0 1; 0 0 9; 7 1; 1 5; 1 4; P 1 1; 3 3 3; 2 8; P 1; 4 4 4;
         B 5 1; 0 0 1; 0 9 2; 9 9 3; 9 0 4; 0 0 7; 3 1; C 1 2; 5 5 5; 1 1; 2 2;
         F 4 1; 0 0 0; 1 0 0; 1 1 1; 0 0 0; 1 6; K 1 1; 2 2 2; 1 7",
    );
    let info = copies(&session, "drawn");
    assert_eq!(["areas", "faces", "kernels"].map(|what| count(&info, what)), [1; 3]);
}

#[test]
fn faulty_boundaries_and_centroids_fare_as_in_grass() {
    let square = |x: i32| format!("B 5; {x} 0; {x} 9; {0} 9; {0} 0; {x} 0", x + 9);
    let faults = [
        (0, "B 2; 0 0; 3 3"),
        (10, &square(10)),
        (20, "C 1 1; 22 2; 1 1; C 1 1; 23 3; 1 2; C 1 1; 99 99; 1 3"),
        (30, "B 2; 30 0; 30 0; L 2; 30 0; 33 3"),
        (40, "B 4; 42 2; 42 6; 46 2; 42 2; B 2; 42 2; 43 3; C 1 1; 43 4; 1 4"),
    ];
    let text = faults.map(|(x, fault)| format!("{}; {fault}", square(x))).join(";");
    assert_eq!(count(&copies(&samples::drawn("", &text), "drawn"), "areas"), 3);
}

#[test]
fn nested_rings_and_the_isles_of_a_long_ring_find_their_areas() {
    let ring = |x: f64, radius: f64, corners: u32| {
        let angles = (0..=corners).map(|at| f64::from(at % corners) / f64::from(corners) * TAU);
        let points = angles.map(|angle| (x + radius * angle.cos(), radius * angle.sin()));
        let points: String = points.map(|(x, y)| format!("{x:.3} {y:.3};")).collect();
        format!("B {}; {points} C 1 1; {} 0; 1 1", corners + 1, x + radius - 0.5)
    };
    let nested = (1..=100).map(|radius| ring(0.0, radius.into(), 4));
    let row = (0..100).map(|at| ring(f64::from(110 + 3 * at), 1.0, 5));
    let rings: Vec<_> = nested.chain(row).chain([ring(0.0, 500.0, 2000)]).collect();
    let info = copies(&samples::drawn("", &rings.join(";")), "drawn");
    assert_eq!(["areas", "islands"].map(|what| count(&info, what)), [201; 2]);
}

#[test]
fn an_empty_map_is_valid() {
    let session = session::projected();
    session.sh("v.edit --q empty tool=create");
    assert_eq!(count(&copies(&session, "empty"), "primitives"), 0);
}

#[test]
fn deleted_features_are_skipped_and_no_topology_is_needed() {
    let session = samples::drawn("", "P 1 1; 1 1; 1 1; L 2 1; 0 0; 5 5; 1 2; P 1 1; 3 3; 1 3");
    session.sh("v.edit --q drawn tool=delete cats=2; rm project/PERMANENT/vector/drawn/topo
                vectorcopy --q drawn output=copy");
    assert_eq!(session.sh("v.category copy option=print"), "1\n3\n");
}

#[test]
fn areas_are_read_with_their_isles_and_categories() {
    let session = samples::patches(4);
    let [ours, theirs] = ["vectorcopy patches", "v.to.db --q -p patches option=area"].map(|tool| {
        let listing = session.sh(&format!("{tool} | grep '^[0-9]' | sort -n"));
        let numbers = listing.lines().flat_map(|line| line.split('|'));
        numbers.map(|number| number.parse().unwrap()).collect::<Vec<f64>>()
    });
    assert!(ours.len() > 100 && ours.len() == theirs.len());
    assert!(ours.iter().zip(theirs).all(|(ours, theirs)| (ours - theirs).abs() < 1e-6));
}
