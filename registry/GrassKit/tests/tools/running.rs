use std::path::PathBuf;

use grass_kit::message::Verbosity;
use grass_kit::tools::{Failure, Tools};

use crate::session::Session;

#[test]
fn a_tool_with_only_optional_parameters_runs_with_none() {
    let session = Session::new();
    assert!(session.tools.call("g.version").run().unwrap().text().starts_with("GRASS"));
    assert!(session.tools.call("g.gisenv").run().unwrap().text().contains("PERMANENT"));
}

#[test]
fn takes_input_and_gives_text_fields_pairs_and_json() {
    let session = Session::new();
    let run = |line| session.tools.parse(line).unwrap().run().unwrap();
    let import = session.tools.parse("v.in.ascii input=- output=wells").unwrap();
    import.stdin("1|2\n3|4\n").run().unwrap();
    let listing = run("v.out.ascii wells");
    assert_eq!(listing.lines(), ["1|2|1", "3|4|2"]);
    assert_eq!(listing.split("|")[1], ["3", "4", "2"]);
    assert!(listing.json().unwrap_err().to_string().contains("v.out.ascii is not JSON"));
    assert_eq!(run("g.gisenv -n").key_values()["MAPSET"], "PERMANENT");
    assert_eq!(run("g.gisenv").key_values()["MAPSET"], "PERMANENT");
    assert_eq!(run("v.what wells coordinates=1,2 -j").json().unwrap()["Maps"][0]["Map"], "wells");
}

#[test]
fn input_and_output_may_both_exceed_a_pipe() {
    let session = Session::new();
    session.text("r.mapcalc 'one = 1'");
    let call = session.tools.call("r.what").set("map", "one").stdin("0.5 0.5\n".repeat(30_000));
    assert_eq!(call.run().unwrap().lines().len(), 30_000);
}

#[test]
fn a_failure_carries_the_message_and_settings_belong_to_one_instance() {
    let session = Session::new();
    session.text("r.mapcalc 'one = 1'");
    let again = |tools: &Tools| tools.parse("r.surf.random one").unwrap().run();
    let loud = session.tools.clone().overwrite(true);
    assert_ne!(again(&loud).unwrap().stderr(), "");
    assert_eq!(again(&loud.verbosity(Verbosity::Quiet)).unwrap().stderr(), "");
    let error = again(&session.tools.clone().verbosity(Verbosity::Silent)).unwrap_err();
    assert!(error.to_string().contains("<one> exists"), "{error}");
    assert_eq!(error.downcast_ref::<Failure>().unwrap().status.code(), Some(1));

    session.text("g.region save=fine");
    let fine = session.tools.clone().saved_region("fine");
    fine.call("g.region").set("rows", 7).run().unwrap();
    assert_eq!(fine.parse("g.region -g").unwrap().run().unwrap().key_values()["rows"], "7");
    assert!(session.text("g.region -g").contains("rows=1\n"));
}

#[test]
fn no_shell_sees_the_arguments() {
    let session = Session::new();
    let mark = session.grass.home().join("mark");
    let text = format!("$(touch {0}); `touch {0}` * > '", mark.display());
    let said = session.tools.call("g.message").set("message", &text).run().unwrap();
    assert_eq!(said.stderr().trim(), text);
    assert!(!mark.exists());
}

#[test]
fn a_temporary_project_has_its_crs_and_goes_with_its_last_user() {
    let session = Session::new();
    let tools = session.tools.temporary_project(Some(3358)).unwrap();
    let folder = PathBuf::from(tools.parse("g.gisenv GISDBASE").unwrap().run().unwrap().text());
    let call = tools.call("g.proj").flag('g');
    drop(tools);
    assert_eq!(call.run().unwrap().key_values()["srid"], "EPSG:3358");
    drop(call);
    assert!(folder.is_absolute() && !folder.exists());
    assert!(
        session.tools.temporary_project(Some(1)).unwrap_err().to_string().contains("g.proj failed")
    );
}
