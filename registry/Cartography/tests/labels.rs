//! Label files and their CSV, and p.labels among GRASS's own tools.

#[cfg(feature = "grass-tests")]
mod session;

use cartography::labels::file::LabelFile;
use cartography::labels::sheet::{self, Decimal};
use cartography::labels::{Field, Label};

const FILE: &str = "# towns\neast: 10.125\nnorth: 44:30N\nref: upper left\nfontsize: 12\n\
    color: .5 .4 .7\nhalo: soft\ntext: Łódź\\nnorth: side\n\neast: -3\nsize: 40\n#text: =1+1\n# end\n";
const SHEET: &str = "Towns;;;\n\nTEXT;Easting; North ;Colour\n\"Mill; old\";1.250,5;2,125;Red\n;;;\n\
    \"two\nlines\";3;4;\n";

fn import(text: &str) -> Result<Vec<Label>, Vec<String>> {
    sheet::read(text, &Label::default(), None).map(|import| import.labels)
}

fn export(labels: &[Label], separator: u8, decimal: Decimal) -> String {
    let mut bytes = Vec::new();
    sheet::write(&mut bytes, (1..).zip(labels), separator, decimal).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn values_carry_over_and_unknown_lines_are_kept() {
    let file = LabelFile::parse(FILE).unwrap();
    let [first, second] = &file.labels[..] else { panic!("{file:?}") };
    assert_eq!((first.text.as_str(), first.fontsize), ("Łódź\nnorth: side", Some(12.0)));
    assert_eq!(first.unknown, ["# towns", "halo: soft"]);
    assert_eq!((second.north, second.color), (44.5, Some([128, 102, 179])));
    assert_eq!((second.skip, second.fontsize, second.size), (true, None, 40.0));
    assert_eq!(file.trailer, ["# end"]);
    assert_eq!(LabelFile::parse(&file.to_text()).unwrap(), file);
}

#[test]
fn a_european_spreadsheet_is_read() {
    let labels = import(SHEET).unwrap();
    let read: Vec<_> = labels.iter().map(|l| (l.text.as_str(), l.east, l.north, l.color)).collect();
    let expected =
        [("Mill; old", 1250.5, 2.125, Some([255, 0, 0])), ("two\nlines", 3.0, 4.0, Some([0; 3]))];
    assert_eq!(read, expected);
}

#[test]
fn what_is_ambiguous_or_wrong_is_named() {
    for (text, fault) in [
        ("text;x;y\n\na;1,250;2\n", "line 3: east <1,250> may hold decimals or thousands"),
        ("text,x,y\na,1,5,2,5\n", "line 2: more cells"),
        ("text,x,y,east\na,1,2,3\n", "columns <x> and <east> both give east"),
        ("x,y,text\n1,2,\"a\n3,4,b\n", "line 2: a quotation mark is never closed"),
        ("text,x,y,color\na,1,2,bleu\n", "Did you mean blue?"),
        ("text,x,y\na,NaN,2\n", "east <NaN>"),
        ("text,x,y\n,1,2\n", "text is empty"),
        ("text,x,y,other\na,1,2,text: b\n", "a column of its own"),
        ("text,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "line 4: this row is the sum"),
        ("a,1,2\n", "no header"),
    ] {
        let faults = import(text).unwrap_err().join("\n");
        assert!(faults.contains(fault), "{text:?} gave {faults}");
    }
    let told = sheet::read("text;x;y\na;1,250;2\n", &Label::default(), Some(Decimal::Point));
    assert_eq!(told.unwrap().labels[0].east, 1250.0);
}

#[test]
fn formulas_stay_text_and_survive_a_round_trip() {
    let label = |text: &str| Label { text: text.into(), east: -1.125, ..Label::default() };
    let labels = ["=1+1", "+A1", "-5 m", "@home", "'=quoted", "'s-Hertogenbosch"].map(label);
    for (separator, decimal) in [(b',', Decimal::Point), (b';', Decimal::Comma)] {
        let text = export(&labels, separator, decimal);
        assert!(text.lines().skip(1).all(|row| row[2..].starts_with('\'')), "{text}");
        assert_eq!(import(&text).unwrap(), labels);
    }
}

fn mutate(random: &mut fastrand::Rng, text: &str) -> String {
    let pieces =
        ["\"", ",", ";", ":", "\n", "\r", "\\n", "#", "'", "=", "é", "\0", "1e999", "-", "."];
    let mut letters: Vec<char> = text.chars().collect();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..letters.len());
        let end = letters.len().min(at + random.usize(..4));
        letters.splice(at..end, pieces[random.usize(..pieces.len())].chars());
    }
    letters.into_iter().collect()
}

#[test]
fn mutated_files_are_refused_or_survive_a_round_trip() {
    let mut random = fastrand::Rng::with_seed(9);
    let drawn = |labels: &[Label]| -> Vec<_> {
        let fields = Field::ALL.into_iter().filter(|field| *field != Field::Size);
        fields.flat_map(|field| labels.iter().map(move |label| label.get(field))).collect()
    };
    let (mut files, mut sheets) = (0, 0);
    for _ in 0..2000 {
        let text = mutate(&mut random, FILE);
        if let Ok(file) = LabelFile::parse(&text) {
            let again = LabelFile::parse(&file.to_text()).unwrap();
            assert_eq!(drawn(&again.labels), drawn(&file.labels), "{text:?}");
            files += 1;
        }
        let text = mutate(&mut random, SHEET);
        if let Ok(labels) = import(&text) {
            assert_eq!(import(&export(&labels, b';', Decimal::Comma)), Ok(labels), "{text:?}");
            sheets += 1;
        }
    }
    assert!((100..1900).contains(&files) && (100..1900).contains(&sheets), "{files}, {sheets}");
}

#[cfg(feature = "grass-tests")]
mod in_grass {
    use super::session::Session;

    const FOLDER: &str =
        r#"eval "$(g.gisenv)"; labels=$GISDBASE/$LOCATION_NAME/$MAPSET/paint/labels"#;

    #[test]
    fn a_script_edits_exports_and_imports() {
        let session = Session::new("EPSG:3358");
        let listed = session.sh(
            "for n in 1 2 3; do p.labels t operation=add text=Žďár$n east=$n.5 north=2; done
             p.labels t operation=change number=2-3 skip=yes text='=A1, or'
             p.labels t operation=delete number=2
             p.labels t operation=export output=t.csv separator=semicolon decimal=comma
             p.labels u operation=import input=t.csv
             p.labels u@PERMANENT operation=list",
        );
        assert_eq!(listed, "1|1.5|2|no|Žďár1\n2|3.5|2|yes|=A1, or\n");
        session.write("old.csv", b"text;x;y\r\nCaf\xe9 M\xfcller;1,5;2\r\n");
        let said = session.sh("p.labels old operation=import input=- <old.csv 2>&1");
        assert!(said.contains("guessed. If <Café Müller;1,5;2>"), "{said}");
        session.write("bad.csv", "text,x,y\na,1,2\nb,here,2\n");
        session.refuses("p.labels t operation=import input=bad.csv --overwrite", "line 3");
        session.refuses("p.labels t operation=import input=t.csv", "exists");
        session.refuses("p.labels t operation=delete number=1,3", "no label <3>");
        session.refuses("p.labels t operation=delete number=all text=a", "goes only with");
        session.refuses("p.labels t operation=add text=a", "east= and north=");
        session.refuses("p.labels ../t operation=add text=a east=1 north=1", "legal");
        session.refuses("p.labels t", "needs a terminal");
    }

    #[test]
    fn grass_draws_our_labels_but_not_the_skipped() {
        let session = Session::new("EPSG:3358");
        let said = session.sh(r#"g.region n=1000 s=0 e=1000 w=0 res=10
             add='p.labels --quiet t operation=add east=500'
             $add north=800 text=Shown fontsize=17 background=255:0:1 ref='upper left'
             $add north=500 text=Hidden skip=yes background=0:1:255 size=50
             $add north=200 text='Two\nlines' size=50 background=1:255:0 ref=left rotate=20
             printf 'labels t\nend\nend\n' | "$GISBASE/bin/ps.map" --quiet input=- output=t.ps 2>&1
             GRASS_RENDER_IMMEDIATE=png GRASS_RENDER_FILE=t.ppm d.labels --quiet t 2>&1"#);
        assert_eq!(said, "");
        let page = String::from_utf8_lossy(&session.read("t.ps")).into_owned();
        assert!(page.contains("(Shown)") && page.contains("(lines)") && !page.contains("Hidden"));
        let image = session.read("t.ppm");
        let pixels = |rgb: [u8; 3]| image.rchunks(3).filter(|pixel| **pixel == rgb).count();
        assert!(pixels([255, 0, 1]) > 100 && pixels([1, 255, 0]) > 100);
        assert_eq!(pixels([0, 1, 255]), 0);
    }

    #[test]
    fn a_file_of_v_label_is_edited() {
        let listed = Session::new("EPSG:3358").sh(&format!(
            "echo '10|20|Mill' | v.in.ascii in=- out=p columns='x double,y double,name varchar(9)'
             v.label map=p column=name labels=t reference=upper,left fontsize=9 >&2
             {FOLDER}
             sed -i '1i priority: 3' \"$labels/t\"
             p.labels t operation=change number=all color=red
             p.labels t operation=export"
        ));
        let row = "1,Mill,10,20,0,0,upper left,standard,red,500,9,1,none,0,none,none,yes,0,no,priority: 3";
        assert_eq!(listed.lines().nth(1), Some(row));
    }

    fn at_terminal(script: &str) -> String {
        Session::new("EPSG:3358").sh(&format!("{}\n{script}", include_str!("terminal.sh")))
    }

    #[test]
    fn the_form_takes_a_label_after_its_fault_is_corrected() {
        let listed = at_terminal(
            "start 'p.labels t'
             see 'new label [1]'
             t send-keys Mll Left Left i Enter Pond Tab Tab Tab 10 Tab Tab far Escape
             see 'north <far> is not a number'
             t send-keys 20 Escape
             see 'new label [2]'
             t send-keys PageUp
             see 'label [1] of 1'
             t send-keys C-n Escape
             see 'Saved <t> with 1 label'
             p.labels t operation=list",
        );
        assert_eq!(listed, "1|10|20|no|Mill\\nPond\n");
    }

    #[test]
    fn control_keys_delete_empty_save_and_cancel() {
        let listed = at_terminal(
            "for text in One Two; do p.labels t operation=add text=$text east=1 north=2 skip=yes; done
             start 'p.labels t; p.labels t operation=list > cancelled; p.labels t'
             see 'label [1] of 2'
             t send-keys C-d
             see 'label [1] of 1'
             t send-keys C-c
             see 'label [1] of 2'
             t send-keys C-d Up C-u C-s
             see 'Saved <t> with 1 label'
             see 'Nothing was changed in <t>'
             cat cancelled; p.labels t operation=list",
        );
        assert_eq!(listed, "1|1|2|yes|One\n2|1|2|yes|Two\n1|1|2|no|Two\n");
    }

    #[test]
    fn the_form_overwrites_another_change_only_when_told_to() {
        let listed = at_terminal(
            "p.labels t operation=add text=Old east=1 north=2
             start 'p.labels t'
             see 'label [1] of 1'
             p.labels t operation=change number=1 text=Theirs
             t send-keys Mine C-s
             see 'Another command has changed the file'
             p.labels t operation=list
             t send-keys C-o
             see 'Saved <t>'
             p.labels t operation=list",
        );
        assert_eq!(listed, "1|1|2|no|Theirs\n1|1|2|no|Mine\n");
    }

    #[test]
    fn commands_at_once_lose_no_label() {
        let count = Session::new("EPSG:3358")
            .sh("seq 40 | xargs -P 20 -I N p.labels --quiet t operation=add text=N east=1 north=1
             p.labels t operation=list | cut -d'|' -f5 | sort -u | wc -l");
        assert_eq!(count.trim(), "40");
    }
}
