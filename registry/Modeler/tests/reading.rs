//! Reading, describing and drawing models, none of which needs GRASS.

use modeler::export::picture;
use modeler::info;
use modeler::model::{MAX_DEPTH, Model, Node};

const SLOPES: &str = include_str!("../examples/slopes.gxm");
const FLOOD: &str = include_str!("../examples/flood.gxm");

fn model(elements: &str) -> Model {
    Model::parse(&format!("<gxm>{elements}</gxm>")).unwrap()
}

fn holding(id: usize, item: usize) -> String {
    format!(r#"<loop id="{id}"><item>{item}</item></loop>"#)
}

#[test]
fn a_loop_holds_its_actions_and_data_knows_its_direction() {
    let model = Model::parse(SLOPES).unwrap();
    let program = model.program().unwrap();
    let [Node::Loop(head, body)] = &program[..] else { panic!("{program:?}") };
    assert_eq!(head.condition, "size in [3, 5, 7]");
    assert_eq!(body, &model.actions.iter().map(Node::Action).collect::<Vec<_>>());
    let smooth = &model.data[1];
    let relations: Vec<_> = smooth.relations.iter().map(|it| (it.action, it.to_action)).collect();
    assert_eq!((smooth.intermediate, relations), (true, vec![(3, true), (2, false)]));
    assert!(!model.actions[0].flags[0].is_on());
}

#[test]
fn info_shows_branches_and_disabled_actions() {
    let model = Model::parse(FLOOD).unwrap();
    let text = info::text(&model);
    assert!(text.contains("  (1) if %show == \"depth\"\n    (2) r.mapcalc "), "{text}");
    assert!(text.contains("type=area [disabled]\n"), "{text}");
    let json: serde_json::Value = serde_json::from_str(&info::json(&model)).unwrap();
    assert_eq!(json["tools"], serde_json::json!(["r.colors", "r.mapcalc"]));
    assert_eq!(json["conditions"][0]["else"][0], 3);
}

#[test]
fn files_in_other_encodings_read_alike() {
    let text = "<gxm><properties><name>Höhe über dem Gelände</name></properties></gxm>";
    let latin: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
    let wide = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [latin, wide] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        assert_eq!(Model::read(&file).unwrap().name, "Höhe über dem Gelände");
    }
}

#[test]
fn a_bad_file_is_refused_with_its_line() {
    let deep = format!("<gxm>\n{}", "<a b='/>'><!-- </a> -->".repeat(50_000));
    for (text, expected) in [
        ("<gxm>\n<loop>\n</gxm>", "line 3: malformed XML"),
        ("<gxm>\n<loop>", "line 2: malformed XML"),
        ("<html/>", "line 1: this is not a model"),
        ("<gxm>\n<action id='1'/></gxm>", "line 2: <action> has no <task>"),
        ("<gxm>\n<loop id='x'/></gxm>", "line 2: \"x\" is not the number"),
        ("<gxm>\n<loop id='1' pos='NaN,1' size='1,1'/></gxm>", "line 2: \"NaN\" is not a place"),
        ("<!DOCTYPE gxm [<!ENTITY a '&b;'>]><gxm/>", "line 1: an XML entity may hold only"),
        (&deep, "line 2: XML elements nest more than"),
    ] {
        let error = Model::parse(text).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[test]
fn blocks_that_do_not_fit_together_are_refused() {
    let nested = |depth| {
        let outer: String = (1..depth).map(|id| holding(id, id + 1)).collect();
        format!(r#"{outer}<loop id="{depth}"/>"#)
    };
    assert_eq!(model(&nested(MAX_DEPTH)).program().unwrap().len(), 1);
    for (elements, expected) in [
        (nested(MAX_DEPTH + 1), "more than 64 deep"),
        (holding(1, 2) + &holding(2, 1), "contain each other"),
        (holding(1, 1), "contain each other"),
        (holding(1, 9), "item 9, which does not exist"),
        (holding(1, 2) + &holding(1, 2), "have the number 1"),
        (holding(1, 3) + &holding(2, 3) + r#"<loop id="3"/>"#, "held twice"),
    ] {
        let error = model(&elements).program().unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn text_stays_text_in_svg() {
    let model =
        model(r#"<comment id="1" pos="0,0" size="900,50">&lt;/text>&lt;b/> &amp; "ž"</comment>"#);
    let svg = picture::svg(&model).unwrap();
    let document = grass_kit::xml::parse(&svg).unwrap();
    let texts = document.descendants().filter(|node| node.tag_name().name() == "text");
    let texts: Vec<_> = texts.filter_map(|node| node.text()).collect();
    assert_eq!(texts, ["(1) </text><b/> & \"ž\""]);
}

#[test]
fn the_png_has_shapes_at_their_places_in_the_colours_of_the_gui() {
    let model = model(
        r#"<action id="1" pos="50,50" size="100,100"><task name="a"/></action>
           <action id="2" pos="250,50" size="100,100"><task name="b"><disabled/></task></action>"#,
    );
    let bytes = std::io::Cursor::new(picture::png(&model).unwrap());
    let mut reader = png::Decoder::new(bytes).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let row = reader.next_frame(&mut pixels).unwrap().line_size * 40;
    let colours = [70, 170, 270].map(|x| &pixels[row + x * 3..][..3]);
    assert_eq!(colours, [[180, 234, 154], [255; 3], [211; 3]]);
}

#[test]
fn mutated_models_are_read_and_drawn_or_refused_with_a_line() {
    let mut random = fastrand::Rng::with_seed(1);
    let splices = ["", "0", "-1", "999999", "1e39", "<", "&", "\"", "ž", "<item>1</item>", "<!--"];
    let mut read = 0;
    for round in 0..1500 {
        let mut text: Vec<char> = [SLOPES, FLOOD][round % 2].chars().collect();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..text.len());
            let end = text.len().min(start + random.usize(..4));
            text.splice(start..end, random.choice(splices).unwrap().chars());
        }
        match Model::parse(&text.iter().collect::<String>()) {
            Ok(model) => {
                read += 1;
                assert!(info::text(&model).contains("Overwrite"));
                let svg = picture::svg(&model).unwrap();
                assert!(grass_kit::xml::parse(&svg).is_ok() && !svg.contains("NaN"), "{svg}");
            }
            Err(error) => assert!(error.to_string().starts_with("line "), "{error}"),
        }
    }
    assert!((50..1450).contains(&read), "{read}");
}
