//! Traverses as people type them are read alike, and damaged ones are refused by line and cause.

mod program;

use cogo::read::{self, Settings};
use program::{ours, printed, run};

const CLEAN: &str = "A N 31:07:45 W 120\nB S 06:52:09 E 87.25\nC N 79:00:30 E 1410.375\n";

#[track_caller]
fn assert_refused(arguments: &str, input: &str, expected: &str) {
    let outcome = run(ours(), arguments, input);
    assert_eq!((outcome.code, outcome.stdout.as_str()), (Some(1), ""), "{input}");
    assert!(outcome.stderr.contains(expected), "{input}: {}", outcome.stderr);
}

#[test]
fn every_spelling_gives_the_same_points() {
    let clean = printed("-l", CLEAN);
    assert_eq!(clean.lines().count(), 3);
    for text in [
        &CLEAN.replace(" N ", " n ").replace(" S ", " s ").replace(" E ", " e "),
        &CLEAN.replace('.', ","),
        &CLEAN.replace(' ', "\t"),
        &CLEAN.replace(' ', "\u{a0}"),
        &CLEAN.replace([' ', ':'], ","),
        &CLEAN.replace(':', " "),
        &CLEAN.replace("1410", "1,410"),
        "A N31-07-45W 120\nB S6-52-9E 87.25\nC N79-00-30E1410.375",
        "A N 31°07'45\" W 120'\nB S 6º 52′ 9″ E 87.25 ft\nC N. 79°0.5' E. 1410.375 feet to a pin",
        "A North 31d07m45s West 120 # fence\nB S 6.52.09 E 87.25\nC N 79:0:30,0 E 1.410,375",
        "Lot 7,,\n,,\nPoint,Bearing,Distance\nA,N 31:07:45 W,120\r\nB,S 06:52:09 E,87.25\r\nC,N 79:00:30 E,\"1,410.375\"\r\n",
        "Length (m);Note;Bearing;Station\n120;;\"N 31°07'45\"\" W\";A\n87,25;\"a;b\";S 6:52:9 E;B\n1 410,375;;N 79:0:30 E;C",
        "Punkt;Richtung;Strecke\nA;N 31:07:45 W;120\nB;S 06:52:09 E;87,25\nC;N 79:00:30 E;1410,375",
    ] {
        assert_eq!(printed("-l", text), clean, "{text}");
    }
}

#[test]
fn every_encoding_gives_the_same_points() {
    let windows = format!("\u{feff}{}", CLEAN.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let code_page = b"A N 31\xb07\x9245\x94 W 120\nB S 6\xb052\x929\x94 E 87.25\nC N 79\xb00\x9230\x94 E 1410.375";
    for bytes in [windows.as_bytes(), &utf16, code_page] {
        assert_eq!(printed("-l", bytes), printed("-l", CLEAN));
    }
}

#[test]
fn a_damaged_leg_is_refused_wherever_it_stands() {
    for (leg, cause) in [
        ("X N 10:00:00 E 1,250", "<1,250> is ambiguous"),
        ("X N 10:75:00 E 5", "the minutes must be below 60"),
        ("X N 10:00:61 E 5", "the seconds must be below 60"),
        ("X N 90:00:01 E 5", "a bearing cannot be over 90"),
        ("X N 99999999999:00:00 E 5", "a bearing cannot be over 90"),
        ("X N 10.3015 E 5", "the angle <10.3015> is ambiguous"),
        ("X N 10:00:00 E", "the distance is missing"),
        ("X N 10:00:00 E -5", "the distance <-5> is negative"),
        ("X N 10:00:00 E 1 250", "the distance <1> is followed by <250>"),
        ("X N 10:00:00 E 25O", "expected the distance, found <25O>"),
        ("X N 10:00:00 E nan", "expected the distance"),
        ("X N 10:00:00 E 1e999", "expected the distance"),
        ("X N 10:00:00 5", "expected E or W"),
        ("X N 10:-5:00 E 5", "expected E or W"),
        ("X Q 10:00:00 E 5", "expected a bearing"),
        ("N 10:00:00 E 5", "it has no label"),
        ("X\u{1b}[1m N 10:00:00 E 5", "the label <X [1m> has a control character"),
    ] {
        assert_refused("-l", &format!("{leg}\n{CLEAN}"), &format!("line 1: {cause}"));
        assert_refused("-l", &format!("{CLEAN}\n{leg}\n"), &format!("line 5: {cause}"));
    }
}

#[test]
fn files_that_would_be_misread_are_refused() {
    assert_refused("", CLEAN, "line 3: it begins with the label <C>, which needs -l");
    assert_refused("", "N 1:2:3 E 5 m\nN 1:2:3 E 5 ft\n", "line 2: the unit is ft");
    assert_refused("", "N 1:2:3 E 1.250\nN 1:2:3 E 7,5\n", "line 1: <1.250> is ambiguous");
    assert_refused("", "Bearing,Distance\nN 1:2:3 E,87,25\n", "line 2: it has more fields");
    assert_refused("", "N 1:2:3 E,87,25\n", "line 1: the distance <87> is followed by <25>");
    assert_refused("", "N 1:2:3 E 5\nand so on\n", "line 2:");
    assert_refused("", "# nothing yet\n", "no legs");
    assert_refused("", "PK\u{3}\u{4}\0\0\0\0\u{8}\0\0\u{1}", "binary");
    assert_refused("-r", "1,5 2,5\n3,5\n", "line 2: the second coordinate is missing");
    assert_refused("-r", "1,5000.5,2000.5\n", "line 1: it has three numbers");
    assert_refused("-r", "id,x,y\nA,1,2\nTotal,1,2\n", "line 3: it is a row of totals");
}

#[test]
fn the_user_or_the_other_numbers_settle_an_ambiguous_comma() {
    let leg = |distance: &str| format!("N 10:00:00 E {distance}\n");
    assert_eq!(printed("decimal=point", leg("1,250")), printed("", leg("1250")));
    assert_eq!(printed("decimal=comma", leg("1,250")), printed("", leg("1.25")));
    assert_eq!(printed("decimal=comma", leg("1.250")), printed("", leg("1250")));
    assert_eq!(printed("", leg("1,250") + &leg("7,5")), printed("", leg("1.25") + &leg("7.5")));
}

#[test]
fn a_header_says_which_coordinate_is_which() {
    let expected = printed("-r", "30 40 A\n-5.5 2 B\n");
    assert_eq!(printed("-r", "Point,Northing,Easting,Z\nA,40,30,9\nB,2,-5.5,9\n"), expected);
    assert_eq!(printed("-r", "30;40;A\n-5,5;2;B\n"), expected);
}

#[test]
fn bad_lines_are_skipped_on_request_with_a_warning() {
    let outcome = run(ours(), "-ls", CLEAN.replace("\nB", "\nX N 1:2:3 E\nB"));
    assert_eq!((outcome.code, outcome.stdout), (Some(0), printed("-l", CLEAN)));
    assert_eq!(outcome.stderr, "WARNING: Skipped line 2: the distance is missing\n");
}

#[test]
fn every_mangled_leg_is_either_read_or_reported() {
    let pieces: Vec<char> = "NSEWe0159 \t:.,;-'\"°′é\u{a0}|d".chars().collect();
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..20_000 {
        let reverse = random.bool();
        let (good, line) = if reverse {
            ("1 2", "10.5 -20 P")
        } else {
            ("A N 1:2:3 E 4", "B N 10:20:30.5 W 40.5")
        };
        let mut line: Vec<char> = line.chars().collect();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(1..line.len());
            line.splice(at..at + random.usize(..2), [pieces[random.usize(..pieces.len())]]);
        }
        let text = format!("{good}\n{}", String::from_iter(line));
        let reading =
            read::traverse(&text, &Settings { reverse, labelled: true, ..Settings::default() });
        assert_eq!(reading.traverse.stations().count() + reading.problems.len(), 2, "{text}");
        assert!(reading.traverse.length().is_finite(), "{text}");
    }
}
