use crate::session::{self, Session};

/// Runs `region` and g.region after `setting`, and compares what both print.
#[track_caller]
fn same_region(session: &Session, setting: &str, arguments: &str) {
    let ours = session.sh(&format!("{setting} region {arguments}"));
    let theirs = session.sh(&format!("{setting} g.region -ug3 {arguments}"));
    assert_eq!(ours.lines().count(), 13);
    for (key, value) in ours.lines().filter_map(|line| line.split_once('=')) {
        let expected =
            theirs.lines().find_map(|line| line.strip_prefix(&format!("{key}="))).unwrap();
        let gap = value.parse::<f64>().unwrap() - expected.parse::<f64>().unwrap();
        assert!(gap.abs() < 1e-7, "{setting} {arguments}: {key} is {value}, not {expected}");
    }
}

#[test]
fn the_region_is_the_one_that_grass_uses() {
    let session = session::start("EPSG:4326");
    session.sh("g.region n=50 s=40 w=5 e=15 res=1; g.region -s
         g.region n=1:02:03.5S s=9S w=179:30E e=170W res=0:00:45; g.region save=islands
         g.region n=36:30N s=33:45N w=84:19:30W e=75:27W res=0:03 t=100 b=-20 res3=0:15 tbres=30");
    same_region(&session, "", "");
    same_region(&session, "", "-d");
    same_region(&session, "", "region=islands");
    same_region(&session, "WIND_OVERRIDE=islands", "");
    let fields = "proj:3;zone:0;north:10.5;south:2:30S;east:20E;west:10W;rows:26;cols:10;e-w resol:3;n-s resol:0:30;";
    same_region(&session, &format!("WIND_OVERRIDE=islands GRASS_REGION='{fields}'"), "");
    session.refuses("WIND_OVERRIDE=nowhere region", "Saved region <nowhere> not found");
    session.refuses("GRASS_REGION='proj:3;zone:0;north:10:75N' region", "<10:75N> is no north");
    session.refuses("unset GISRC; region", "no GRASS session");
    session.sh(": > project/PERMANENT/WIND");
    session.refuses("region", "<PERMANENT/WIND> is not valid");
}

#[test]
fn names_follow_the_search_path_and_only_the_current_mapset_is_written() {
    let session = session::projected();
    session.sh("calc 'shared = 1'; g.region -s
         g.mapset -c other; calc 'shared = 2'; calc 'private = 3'; g.mapset -c mine");
    let found = |name| {
        session.sh(&format!("rastercopy {name} values=1")).split(':').next().unwrap().to_owned()
    };
    assert_eq!(found("shared"), "shared@PERMANENT");
    assert_eq!(found("private@other"), "private@other");
    session.refuses("rastercopy private output=out", "not found. Did you mean <private@other>?");
    session.sh("g.mapsets operation=set mapset=mine,other,PERMANENT; r.colors private color=grey");
    assert_eq!(found("shared"), "shared@other");

    session.sh("rastercopy shared output=out@mine; alike out shared");
    session
        .refuses("rastercopy --o shared output=shared@other", "only to the current mapset, <mine>");
    for name in ["'a b'", ".hidden", "../up", "é"] {
        session.refuses(&format!("rastercopy shared output={name}"), "is not a legal name");
    }
    session.refuses("rastercopy ../../other/cell/private output=x", "not found");
}
