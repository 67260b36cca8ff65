//! GRASS's tools, working straight from our indexes, answer as they do from their own.

use crate::samples;
use crate::session::Session;

#[track_caller]
fn agree(session: &Session, original: &str, query: &str) -> String {
    let [ours, theirs] = ["copy", original].map(|map| session.sh(&format!("map={map}; {query}")));
    assert!(ours == theirs, "{query}\n{ours:.900}\n{theirs:.900}");
    ours
}

#[test]
fn queries_by_place_and_category_find_the_same_countries() {
    let session = samples::countries();
    session.sh("vectorcopy --q countries output=copy
                g.region n=60 s=-30 w=-20 e=60 res=1; v.random --q spots npoints=80 seed=1");
    let agree = |query| agree(&session, "countries", query);
    let what = agree(
        "v.what -ag $map coordinates=2,47,-50,-10,28.3,-29.5,-30,0 | grep -vE '^(Map|Table)='",
    );
    assert!(["France", "Brazil", "Lesotho"].iter().all(|name| what.contains(name)), "{what}");
    let selected = agree(
        "v.select --q --o ainput=$map binput=spots output=found; v.db.select found columns=name",
    );
    assert!(selected.contains("Algeria") && !selected.contains("Canada"), "{selected}");
    let extracted = agree("v.extract --q --o $map cats=20-40 output=part; v.info -tg part");
    assert!(!extracted.contains("areas=0"), "{extracted}");
    let exported = agree(
        "v.out.ogr --q --o $map format=CSV lco=GEOMETRY=AS_WKT output=$map.csv; cat $map.csv",
    );
    assert!(exported.matches("POLYGON").count() > 280);
}

#[test]
fn grass_can_edit_our_map_in_place() {
    let session = samples::patches(5);
    session.sh("vectorcopy --q patches output=copy");
    let before = session.sh("v.info -t copy");
    let edit = "v.edit --q $map tool=delete bbox=0,0,1200,900 >/dev/null; v.info -t $map";
    assert_ne!(agree(&session, "patches", edit), before);
}

#[test]
fn a_link_to_ogr_is_read_through_grass_or_refused_by_name() {
    let session = samples::drawn(
        "",
        "B 5; 0 0; 0 9; 9 9; 9 0; 0 0; B 4; 2 2; 2 6; 6 2; 2 2; C 1 1; 8 8; 1 1",
    );
    session.sh("v.out.ogr --q drawn output=drawn.gpkg
                v.external --q input=$HOME/drawn.gpkg layer=drawn output=linked");
    assert_eq!(session.sh("vectorcopy linked"), "1|73\n");
    session.refuses(
        "env -u GISBASE vectorcopy linked output=copy",
        "<linked@PERMANENT> is a link to OGR or PostGIS",
    );
}
