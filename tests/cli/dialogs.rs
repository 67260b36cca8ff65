//! TclTkGRASS's dialogs and menus.

use crate::gui::start_gui;
use crate::package::Package;
use crate::world::World;

const NEIGHBOURS: &str = "# From 1999\ninterface_build {\n    {r.neighbors method=maximum} 0\n    {Widens peaks & ridges.}\n\
    {entry input {Band # (5\" pixels):} 0 raster}\n    {entry output {Output raster map:} 0 raster}\n\
    {separator grey 1}\n    {scale size {Neighborhood size:} 1 25 2}\n    {checkbox -c {Circular.} \"\" -c}\n}\n";

const MENU: &str = "\"Old tools\" {\n  \"Widen\" {\n    \"source $env(TCLTKGRASSBASE)/module/r.widen\"\n  }\n  -separator\n\
    \"More\" \"Some help\" {\n    \"Calculator\" \"\" { \"exec xterm -exec r.mapcalc\" }\n  }\n}\n";

fn package() -> Package {
    Package::empty("Old")
        .file("dialogs/r.widen", NEIGHBOURS)
        .file("menu.tcl", MENU)
        .file("name", "Old")
}

#[test]
fn a_definition_becomes_a_tool_with_those_fields_and_runs_from_its_dialog() {
    let world = World::new();
    world.install(package()).prints("tools  r.widen\n  menu   Xtns > Old tools");
    let maps = "g.region n=5 s=0 w=0 e=5 res=1; r.mapcalc 'peak = row() == 3 && col() == 3'";
    let run = world
        .in_grass(&format!(
            "{maps}; r.widen --help 2>&1; r.widen -c peak output=round size=3; r.univar -g round"
        ))
        .succeeds();
    run.prints("Widens peaks & ridges")
        .prints("Band # (5\" pixels):")
        .prints("options: 1,3,5,")
        .prints("sum=5\n");
    world.in_grass("r.widen peak output=round size=3").fails_with("--overwrite");
    start_gui(&world, "r.widen input=peak output=square size=3")
        .prints("Calculator   [r.mapcalc] enabled");
    world
        .in_grass("r.univar -g square; r.widen peak output=square size=5 --o; r.univar -g square")
        .prints("sum=9\n")
        .prints("sum=25\n");
}

#[test]
fn values_stay_words_and_choices_redirections_and_terminals_work() {
    let world = World::new();
    let definition = "interface_build {\n {r.echo fixed='$x} 1 {Echoes}\n {entry Max.Size {Size} 0 \"\"}\n {entry > {Save to} 0 File}\n\
                      {checkbox units {Metres; short} \"\" m}\n {checkbox units {Feet} \"\" ft}\n {entry maps {Maps} 0 +raster}\n}";
    world.install(
        Package::new("Echo", "1")
            .file("dialogs/r.echo", definition)
            .file("dialogs/r.gone", "interface_build {r.gone 0 Gone}"),
    );
    world
        .in_grass("r.echo.dialog 'max_size=$(touch run) a' units=ft maps=a,b stdout=said")
        .succeeds();
    assert_eq!(world.read("said"), "Echo 1 fixed='$x Max.Size=$(touch run) a units=ft maps=a,b\n");
    world.in_grass("r.echo.dialog units=yd").fails_with("out of range");
    world
        .in_grass("GRASS_MESSAGE_FORMAT=gui GRASS_XTERM=r.echo r.echo.dialog units=m")
        .succeeds()
        .prints("-e r.echo fixed='$x units=m");
    world.in_grass("r.gone").fails_with("r.gone, which is not installed");
}

#[test]
fn what_cannot_be_read_is_refused_with_its_line() {
    let world = World::new();
    for (file, from, to, message) in [
        ("dialogs/r.widen", "1 25 2", "1 many", "dialogs/r.widen, line 8: expected `{scale"),
        ("dialogs/r.widen", "{separator", "{button", "line 7: expected"),
        ("dialogs/r.widen", "# From 1999", "exec touch run", "line 1: expected `interface_build"),
        ("dialogs/r.widen", "-c}\n}", "-c}", "line 2: this `{` is never closed"),
        (
            "menu.tcl",
            "exec xterm -exec r.mapcalc",
            "set a [exec touch run]",
            "menu.tcl, line 7: gem runs no Tcl",
        ),
    ] {
        world.add(package());
        world.write(&format!("Old/{file}"), world.read(format!("Old/{file}")).replace(from, to));
        world.refuses("install ./Old", message);
    }
}
