//! The closure, the adjustment and each form of output, on figures that can be checked by hand.

mod program;

use std::fs;

use program::{ours, printed, run};
use quick_xml::events::Event;
use serde_json::{Value, json};

/// A square of 100, clockwise, whose last side is 0.4 short and whose first is 0.4 long.
const SQUARE: &str = "A N 0:0:0 E 100.4\nB N 90:0:0 E 100\nC S 0:0:0 E 100\nD N 90:0:0 W 99.6\n";
const AWKWARD: &str = r#"=1+1,"<b>&\"#;

fn json(arguments: &str, input: &str) -> Value {
    serde_json::from_str(&printed(arguments, input)).unwrap()
}

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() < 1e-6, "{value} is not {expected}");
}

#[test]
fn the_report_gives_misclosure_precision_and_area() {
    let expected = "legs=4\nlength=400\nmisclosure=0.5656854249\nmisclosure_east=0.4\n\
        misclosure_north=0.4\nclosing_bearing=S 45:00:00 W\nprecision=1:707\narea=10000.08\n";
    assert_eq!(printed("-lp", SQUARE), expected);
    assert!(
        printed("-lp format=csv", SQUARE)
            .ends_with("\n4,400,0.5656854249,0.4,0.4,S 45:00:00 W,707,10000.08\n")
    );
    assert_near(&json("-lp format=json coordinates=6e5,5e6", SQUARE)["area"], 10000.08);
}

#[test]
fn an_exact_closure_has_no_ratio() {
    let report = printed("-lp", SQUARE.replace("100.4", "100").replace("99.6", "100"));
    assert!(report.contains("misclosure=0\n") && report.contains("precision=exact\n"), "{report}");
}

#[test]
fn the_compass_rule_moves_each_station_by_its_share() {
    let result = json("-l adjust=compass format=json", SQUARE);
    let expected = [(-0.1004, 100.2996), (99.7996, 100.1996), (99.6996, 0.0996), (0.0, 0.0)];
    for (index, (east, north)) in expected.into_iter().enumerate() {
        assert_near(&result["stations"][index]["east"], east);
        assert_near(&result["stations"][index]["north"], north);
    }
    assert_eq!(result["closure"]["precision"], 707);
}

#[test]
fn a_traverse_may_end_on_another_known_point() {
    let legs = "N 0:0:0 E 50\nN 0:0:0 E 50\n";
    let result = json("adjust=compass end=0,100.2 format=json", legs);
    assert_near(&result["stations"][0]["north"], 50.1);
    assert_eq!(result["closure"]["area"], Value::Null);
    assert!(run(ours(), "adjust=compass", legs).stderr.contains("closes to only 1:1."));
}

#[test]
fn geojson_has_a_line_or_a_closed_counter_clockwise_ring() {
    let corners = "0 10 A\n10 10 B\n10 0 C\n0 0 D\n";
    assert_eq!(json("-r format=geojson", corners)["features"][0]["geometry"]["type"], "LineString");
    let features = &json("-rc format=geojson", corners)["features"];
    let ring = json!([[[0, 0], [10, 0], [10, 10], [0, 10], [0, 0]]]);
    assert_eq!(features[0]["geometry"], json!({"type": "Polygon", "coordinates": ring}));
    assert_eq!(features[2]["geometry"]["coordinates"], json!([10, 10]));
}

#[test]
fn the_table_can_be_read_again_in_either_direction() {
    let table = printed("-l format=csv", SQUARE);
    assert_eq!(printed("-l", &table), printed("-l", SQUARE));
    assert_eq!(printed("-r format=csv", &table), table);
}

#[test]
fn a_label_stays_text_in_every_format() {
    let input = format!("3 4 {AWKWARD}\n");
    assert_eq!(json("-r format=json", &input)["stations"][0]["label"], AWKWARD);
    assert_eq!(json("-r format=geojson", &input)["features"][1]["properties"]["label"], AWKWARD);
    assert!(printed("-r format=csv", &input).contains(r#""'=1+1,""<b>&\",3,4,"#));

    let svg = printed("-r format=svg", &input);
    assert!(svg.contains(r">=1+1,&quot;&lt;b&gt;&amp;\</text>"), "{svg}");
    let mut reader = quick_xml::Reader::from_str(&svg);
    while !matches!(reader.read_event().expect("the plot is well-formed"), Event::Eof) {}
}

#[test]
fn a_plot_has_north_up_and_survives_a_single_point() {
    assert!(
        printed("-r format=svg", "0 10\n10 10\n")
            .contains("100.00,675.00 100.00,75.00 700.00,75.00")
    );
    assert!(printed("-rc format=svg", "0 0\n").contains("400.00,75.00 400.00,75.00"));
}

#[test]
fn an_output_file_changes_only_when_allowed_and_complete() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("points");
    fs::write(&file, "old").unwrap();
    let attempt = |arguments: &str, input: &str| {
        let mut command = ours();
        command.current_dir(folder.path());
        (run(command, arguments, input).code, fs::read_to_string(&file).unwrap())
    };
    assert_eq!(attempt("-l output=points", SQUARE), (Some(1), "old".into()));
    assert_eq!(attempt("-l output=points --o", &format!("{SQUARE}E N 1")), (Some(1), "old".into()));
    assert_eq!(attempt("-l output=points --o", SQUARE), (Some(0), printed("-l", SQUARE)));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
