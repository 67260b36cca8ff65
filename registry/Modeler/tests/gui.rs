//! Models pass between g.model and GRASS's own modeler, which runs under Xvfb.
#![cfg(feature = "grass-tests")]

#[allow(dead_code, reason = "each test file uses a part of it")]
mod session;

use std::sync::Mutex;

use modeler::model::Model;
use session::Session;

const PACKAGE: &str = env!("CARGO_MANIFEST_DIR");

fn drive(session: &Session, arguments: &str) -> String {
    // Two that start at once may pick the same display.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock();
    let driver = format!("'{PACKAGE}/tests/drive_modeler.py'");
    // wx connects twice, and without -noreset the server restarts in between.
    session.sh(&format!("timeout 120 xvfb-run -a -s '-screen 0 1024x768x24 -noreset' python3 -B {driver} {arguments}"))
}

#[test]
fn a_model_saved_by_the_modeler_runs() {
    let session = Session::new();
    drive(&session, "build saved.gxm");
    session.sh("g.model saved.gxm variables=base=21");
    assert_eq!(session.maps(), "dem seed times_1 times_2");
    assert_eq!(session.sh("r.stats -n times_2 | cut -d- -f1").trim(), "42");
}

#[test]
fn the_example_with_a_loop_opens_in_the_modeler_and_loses_nothing() {
    let session = Session::new();
    let example = format!("{PACKAGE}/examples/slopes.gxm");
    drive(&session, &format!("resave '{example}' again.gxm"));
    let ours = Model::read(example).unwrap();
    let theirs = Model::parse(&session.sh("cat again.gxm")).unwrap();
    assert_eq!((&theirs.variables, &theirs.loops), (&ours.variables, &ours.loops));
    assert_eq!(theirs.data, ours.data);
    assert_eq!(theirs.actions.len(), ours.actions.len());
    for (theirs, ours) in theirs.actions.iter().zip(&ours.actions) {
        assert_eq!(
            (&theirs.tool, &theirs.flags, theirs.place),
            (&ours.tool, &ours.flags, ours.place)
        );
        assert!(ours.parameters.iter().all(|it| theirs.parameters.contains(it)), "{theirs:?}");
    }
}

/// GRASS 8.2 reads an if-else, but fails to put any on its canvas.
#[test]
fn the_modelers_reader_understands_the_example_with_an_if_else() {
    let found = drive(&Session::new(), &format!("read '{PACKAGE}/examples/flood.gxm'"));
    let expected = "r.mapcalc False\nr.mapcalc False\nr.colors False\nr.to.vect True\n\
                    %show == \"depth\" {'if': [2], 'else': [3]}\n\
                    Enable r.to.vect to get the flooded land as areas too.\n";
    assert_eq!(found, expected);
}
