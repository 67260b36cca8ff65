use crate::session::Session;

#[test]
fn names_every_fault_before_running() {
    let session = Session::new();
    let call = session.tools.parse("r.slope.aspect elevaton=dem zscale=x format=rad -z").unwrap();
    let faults = [
        "There is no parameter <elevaton>. Did you mean <elevation>?",
        "<zscale> must be a number, not <x>",
        "<format> must be one of degrees, percent, not <rad>",
        "There is no flag <-z>",
        "<elevation> is required",
    ];
    assert_eq!(call.faults(), faults);
    let error = call.run().unwrap_err().to_string();
    assert_eq!(error, format!("Cannot call r.slope.aspect\n  {}", faults.join("\n  ")));
}

#[test]
fn finds_each_kind_of_fault() {
    let session = Session::new();
    for (line, fault) in [
        ("r.neighbors a output=b size=3.5", "<size> must be an integer, not <3.5>"),
        ("r.neighbors a output=b size=3,5", "<size> takes one value, not 2"),
        ("r.relief a output=b altitude=91", "<altitude> must be in the range 0-90, not <91>"),
        ("r.out.bin a bytes=3", "<bytes> must be one of 1, 2, 4, 8, not <3>"),
        (
            "r.what a coordinates=1,2,3",
            "<coordinates> takes values in groups of 2 (east,north), not 3",
        ),
        ("r.info map=a map=b", "<map> is given more than once"),
        ("r.info map=", "<map> is required"),
        ("r.colors a color=grey -g -a", "<-g> and <-a> are mutually exclusive"),
        ("r.nothing", "The tool <r.nothing> is not on PATH"),
        ("/bin/true", "The tool </bin/true> is not on PATH"),
    ] {
        assert_eq!(session.tools.parse(line).unwrap().faults(), [fault], "{line}");
    }
    let call = session.tools.call("r.info");
    assert_eq!(call.clone().set("map", ["a", "b"]).faults(), ["<map> takes one value, not 2"]);
    assert_eq!(call.set("map", "a\0").faults(), ["<map> cannot hold a NUL character"]);
    let call = session.tools.call("r.univar").set("map", ["a,b", "c"]);
    assert_eq!(call.faults(), ["<map> cannot take an item that holds a comma"]);
}

#[test]
fn accepts_what_grass_accepts() {
    let session = Session::new();
    for line in [
        "r.slope.aspect elev=dem slope=s format=perc --o --q",
        "r.mapcalc 'a = if(b, 1, 2)'",
        "r.what map=a map=b coordinates=78:30W,35:45:30N,1,2",
        "r.in.gdal -f",
    ] {
        assert_eq!(session.tools.parse(line).unwrap().faults(), [""; 0], "{line}");
    }
}

#[test]
fn a_call_prints_as_a_line_that_reads_back() {
    let session = Session::new();
    let call = session.tools.call("r.what").set("map", &["a", "b"][..]).flag('n');
    let call = call.set("coordinates", [(1.5, 2), (-3.0, 4)]).set("null_value", "it's none");
    let line = r"r.what map=a,b coordinates=1.5,2,-3,4 null_value='it'\''s none' -n";
    assert_eq!(call.to_string(), line);
    let command = session.tools.parse(line).unwrap().command().unwrap();
    let words: Vec<_> = command.get_args().collect();
    assert_eq!(words, ["map=a,b", "coordinates=1.5,2,-3,4", "null_value=it's none", "-n"]);
    for (line, why) in [("", "empty"), ("r.info 'a", "quote"), ("r.info a b", "<b> is no flag")] {
        assert!(session.tools.parse(line).unwrap_err().to_string().contains(why), "{line}");
    }
}
