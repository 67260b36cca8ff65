//! v.mkgrid beside GRASS's own.
#![cfg(feature = "grass-tests")]

mod session;

use session::{COUNTS_AND_TABLE, FEATURES, Session, agrees};

const AREAS: &str = "v.to.db -p $map option=area --quiet";

fn carolina() -> Session {
    let session = session::start("EPSG:3358");
    session.sh("g.region n=228500 s=215000 w=630000 e=645000 res=1500");
    session
}

fn make_both(session: &Session, options: &str) {
    session.sh(&format!("v-mkgrid map=ours {options}; v.mkgrid map=theirs {options}"));
    agrees(session, options, FEATURES);
}

#[test]
fn rectangles_equal_grass() {
    let session = carolina();
    for options in [
        "",
        "grid=27,3 type=point",
        "box=4000,2500 breaks=2",
        "grid=3,4 type=line breaks=1 angle=-20",
        "grid=3,2 type=line -d",
        "grid=26,5 position=coor coordinates=-100.5,7 box=0.1,0.3 angle=33",
    ] {
        make_both(&session, options);
        agrees(&session, options, COUNTS_AND_TABLE);
    }
    agrees(&session, "turned", AREAS);
}

#[test]
fn hexagons_equal_grass_but_for_its_spare_row() {
    let session = carolina();
    let mut random = fastrand::Rng::with_seed(7);
    for style in ["type=line", "type=line -a", "type=point", "breaks=2 angle=10", "-a"].repeat(2) {
        let options = format!("-h grid={},{} {style}", random.u8(3..12), random.u8(3..12));
        make_both(&session, &options);
        let table = "v.db.select $map | if [ $map = ours ]; then cat; else sed '$d'; fi";
        agrees(&session, &options, &format!("v.info -t $map; {table}"));
    }
    agrees(&session, "hexagons", AREAS);
}

#[test]
fn degrees_may_have_minutes_and_hemispheres() {
    let session = session::start("EPSG:4326");
    make_both(&session, "grid=10,12 position=coor coordinates=167:52E,47:06S box=0:02,0:02");
    agrees(&session, "minutes", COUNTS_AND_TABLE);
    session.refuses("v-mkgrid a grid=1,1 position=coor coordinates=0,95 box=1,1", "beyond a pole");
}

#[test]
fn diagonals_with_breaks_still_join_the_corners() {
    let lengths = carolina().sh(
        "v-mkgrid a -d type=line breaks=2 grid=1,1 position=coor coordinates=0,0 box=9,12
         v.category a output=b option=add; v.to.db -p b option=length --quiet | cut -d'|' -f2 | sort",
    );
    assert_eq!(lengths, ["3\n", "4\n", "5\n"].map(|length| length.repeat(6)).concat());
}

#[test]
fn bad_parameters_leave_the_old_map_and_table() {
    let session = carolina();
    session.sh("v-mkgrid old; db.execute sql='CREATE TABLE taken (a integer)'");
    for (options, message) in [
        ("old grid=0,3", "grid"),
        ("old box=0,3", "greater than 0"),
        ("old box=1:30,3", "not a number"),
        ("old box=1e6,1e6", "does not fit"),
        ("old box=0.01,0.01", "more than a vector map holds"),
        ("old box=5,5 grid=2,2", "not both"),
        ("old coordinates=5,5", "needs position=coor"),
        ("old position=coor grid=2,2", "needs all of"),
        ("old -h grid=1,1", "too small"),
        ("taken", "<taken> exists"),
    ] {
        session.refuses(&format!("v-mkgrid {options}"), message);
    }
}

#[test]
fn tables_go_to_the_default_database() {
    let session = carolina();
    let mapset = "$GISDBASE/$LOCATION_NAME/$MAPSET";
    for (driver, place) in
        [("sqlite", "sqlite/sqlite.db"), ("dbf", "dbf/"), ("sqlite", "vector/$MAP/sqlite.db")]
    {
        let table = session.sh(&format!(
            "db.connect driver={driver} database='{mapset}/{place}'
             v-mkgrid a grid=3,3; v-mkgrid a grid=1,2; v-split a output=b vertices=2
             v.db.select b; cat project/PERMANENT/vector/b/dbln"
        ));
        let rows = "cat|row|col|rown|coln\n1|1|1|A|A\n2|1|2|A|B";
        assert_eq!(table, format!("{rows}\n1/a|b|cat|{mapset}/{place}|{driver}\n"));
    }
    let left = "ls project/PERMANENT/dbf; db.tables -p database=project/PERMANENT/sqlite/sqlite.db";
    assert_eq!(session.sh(left), "");
    session.sh("db.connect driver=dbf database=dbf");
    session.refuses("GISBASE=/nowhere v-mkgrid c", "driver <dbf> needs GRASS");
}
