//! The exported scripts, run in a real GRASS beside g.model.
#![cfg(feature = "grass-tests")]

#[allow(dead_code, reason = "each test file uses a part of it")]
mod session;

use session::Session;

const PACKAGE: &str = env!("CARGO_MANIFEST_DIR");

fn with_examples() -> Session {
    let session = Session::new();
    session.sh(&format!(
        "cp '{PACKAGE}'/examples/*.gxm '{PACKAGE}'/tests/execute_process.py .
         r.mapcalc 'elevation = 100 + row() * row() % 17 + col() * 1.5'"
    ));
    session
}

/// The names and cells of the maps that a script makes, which are then removed.
fn made_by(session: &Session, script: &str) -> String {
    session.sh(&format!(
        "{script} >&2
         for map in $(g.list raster exclude='{{dem,elevation}}'); do
             echo map $map; r.out.ascii $map; g.remove -f raster name=$map
         done"
    ))
}

fn names(made: &str) -> Vec<&str> {
    made.lines().filter_map(|line| line.strip_prefix("map ")).collect()
}

fn mapcalc(id: u32, expression: &str) -> String {
    format!(
        r#"<action id="{id}"><task name="r.mapcalc"><parameter name="expression">
           <value>{expression}</value></parameter></task></action>"#
    )
}

#[test]
fn the_script_of_a_loop_gives_the_same_maps_and_takes_parameterized_options() {
    let session = with_examples();
    session.sh("g.model slopes.gxm operation=export format=python output=s.py");
    let direct = made_by(&session, "g.model slopes.gxm variables=prefix=s");
    assert_eq!(names(&direct), ["s3", "s5", "s7"]);
    assert_eq!(made_by(&session, "python3 s.py prefix=s"), direct);

    session.sh(r#"sed 's/average/maximum/; s/ value="0"//' slopes.gxm > changed.gxm"#);
    let changed = made_by(&session, "g.model changed.gxm variables=prefix=s");
    assert_ne!(changed, direct);
    let script = "python3 s.py prefix=s rneighbors2_method=maximum rneighbors2_c=1";
    assert_eq!(made_by(&session, script), changed);
}

#[test]
fn the_script_takes_the_same_branch_and_overwrites_only_when_told() {
    let session = with_examples();
    session.sh("g.model flood.gxm operation=export format=python output=f.py");
    let [depth, extent] = ["depth", "extent"].map(|show| {
        let direct =
            made_by(&session, &format!("g.model flood.gxm variables=show={show},level=115"));
        assert_eq!(made_by(&session, &format!("python3 f.py show={show} level=115")), direct);
        direct
    });
    assert_ne!(depth, extent);
    assert_eq!(session.sh("python3 f.py; python3 f.py --overwrite; g.list vector"), "");
    session.fails("python3 f.py", &["(2) r.mapcalc failed"]);
}

#[test]
fn the_script_loops_over_a_command_and_keeps_an_intermediate_map_that_it_did_not_make() {
    let session = with_examples();
    session.model(&[
        r#"<loop id="1"><condition>m in `g.list raster pattern="*e*"`</condition><item>2</item></loop>
           <data><data-parameter prompt="raster"><value>dem</value></data-parameter><intermediate/></data>"#
            .to_owned(),
        mapcalc(2, "%{m}_twice = %m * 2"),
    ]);
    session.sh("g.model m.gxm operation=export format=python output=m.py");
    let scripted = made_by(&session, "python3 m.py");
    assert_eq!(names(&scripted), ["dem_twice", "elevation_twice"]);
    assert_eq!(session.maps(), "dem elevation");
    assert_eq!(made_by(&session, "g.model m.gxm"), scripted);
}

#[test]
fn the_text_of_a_model_stays_text_in_the_scripts() {
    let session = Session::new();
    let text = "it's \"\"\" \\ {x} $(ls) ž\n# %end\nraise SystemExit(7)";
    session.model(&[format!(
        r#"<properties><name>{text}</name><description>{text}</description><author>{text}</author></properties>
           <variables><variable name="Note"><value>{text}</value><description>{text}</description></variable></variables>
           <comment id="2">{text}</comment>
           <action id="1"><comment>{text}</comment><task name="m.say">
           <parameter name="message"><value>%Note</value></parameter></task></action>"#
    )]);
    session.sh(r#"echo '#!/bin/sh
           [ "$1" != --interface-description ] || exec g.message "$1"
           printf %s "$*"' > bin/m.say; chmod +x bin/m.say"#);
    let said = session.sh("g.model m.gxm operation=export format=python output=m.py
         g.model m.gxm operation=export format=pywps output=process.py
         python3 -B -c 'import process; process.Model()'
         python3 m.py");
    assert_eq!(said, format!("message={text}"));
}

#[test]
fn the_process_executes_in_pywps_and_leaves_the_project_as_it_was() {
    let session = with_examples();
    let inputs = session.sh("g.model slopes.gxm operation=export format=pywps output=process.py
         python3 execute_process.py slopes prefix=s >&2; cat inputs.txt");
    assert_eq!(inputs, "elevation prefix rneighbors2_method rneighbors2_c");
    session.fails("python3 execute_process.py slopes elevation=absent", &["r.neighbors failed"]);
    assert_eq!(session.sh("ls project"), "PERMANENT\n");
    assert_eq!(session.maps(), "dem elevation");

    let import = "python3 -m zipfile -e maps.zip out; for file in out/*; do r.in.gdal -o $file output=$(basename $file .tif); done";
    let served = made_by(&session, import);
    assert_eq!(served, made_by(&session, "g.model slopes.gxm variables=prefix=s"));
}

#[test]
fn a_faulty_model_is_not_exported_as_a_script() {
    let session = Session::new();
    for (element, message) in [
        (mapcalc(1, "a = %nothing"), "no variable <nothing>"),
        (mapcalc(1, "a = 1").replace("r.mapcalc", "r.absent"), "Action (1) r.absent"),
        (r#"<loop id="1"><condition>a in open("f")</condition></loop>"#.to_owned(), "Loop (1)"),
        (r#"<loop id="1"><condition>a in `r.absent`</condition></loop>"#.to_owned(), "r.absent"),
        (r#"<if-else id="1"><condition>%nothing</condition></if-else>"#.to_owned(), "<nothing>"),
    ] {
        session.model(&[element]);
        session.fails("g.model m.gxm operation=export format=python output=m.py", &[message]);
        session.sh("test ! -e m.py");
    }
}
