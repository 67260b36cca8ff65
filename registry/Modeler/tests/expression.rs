//! The language of loops and conditions, with no GRASS.

use modeler::expression::{Expr, Iteration, Scope, Source, Value, substitute, undefined};

/// Each with what Python makes of it.
const CASES: [(&str, &str); 12] = [
    ("1 + 2 * -%n", "-5"),
    ("[-7 // 2, -7 % 2, 7 % -2, 7 / 2, -7.5 // 2]", "[-4, 1, -1, 3.5, -4.0]"),
    ("range(10, 0, -%{n})", "[10, 7, 4, 1]"),
    ("(1,) + range(2)", "[1, 0, 1]"),
    ("not n > 3 and map == 'dem'", "True"),
    ("n == 3.0 or 1 / 0", "True"),
    ("'e' not in %map", "False"),
    ("'%{map}_' + str(n)", "dem_3"),
    ("int('4') + int(2.9) + len(map)", "9"),
    ("[1e-7, 1e16, float(2)]", "[1e-07, 1e+16, 2.0]"),
    ("'3' == n", "False"),
    ("\"a\\\"b\"", "a\"b"),
];

fn scope() -> Scope {
    [("n".into(), Value::Integer(3)), ("map".into(), Value::Text("dem".into()))].into()
}

fn value(text: &str) -> Result<String, String> {
    let value = Expr::parse(text).and_then(|expression| expression.evaluate(&scope()));
    value.map(|value| value.to_string()).map_err(|error| error.to_string())
}

#[test]
fn values_are_those_of_python() {
    for (text, expected) in CASES {
        assert_eq!(value(text).as_deref(), Ok(expected), "{text}");
    }
}

#[test]
fn what_cannot_be_done_is_explained() {
    for (text, why) in [
        ("open('x')", "no function <open>"),
        ("map.upper()", "<.upper()> is not expected"),
        ("1 < 2 < 3", "joined by <and>"),
        ("1 % 0", "Division by zero"),
        ("9223372036854775807 + 1", "too large"),
        ("range(9223372036854775807)", "longer than 100000"),
        ("map < 1", "cannot join text and a number"),
        ("%other", "<other> has no value"),
        (&"(".repeat(100_000), "more than 32 deep"),
        (&"1+".repeat(100_000), "more than 32 deep"),
    ] {
        assert!(value(text).unwrap_err().contains(why), "{why}");
    }
}

#[test]
fn a_loop_takes_values_or_a_command() {
    let head = Iteration::parse("map in `g.list raster`").unwrap();
    assert_eq!((&*head.variable, head.source), ("map", Source::Command("g.list raster".into())));
    for text in ["", "in [1]", "a inside", "a in `", "a in ``", "a in `b` `c`"] {
        assert!(Iteration::parse(text).is_err(), "{text}");
    }
}

#[test]
fn the_longest_name_wins_and_values_are_not_searched_again() {
    let mut scope = scope();
    scope.insert("map2".into(), Value::Text("%n".into()));
    assert_eq!(substitute("%map2 %{map}2 %map_x 5%3 %", &scope), "%n dem2 dem_x 5%3 %");
    assert_eq!(undefined("%n %a like '%road' 5%3 '%{b}'", scope.keys()), ["a", "b"]);
}

#[test]
fn python_reads_the_dict_and_escapes_text() {
    let python = Expr::parse(r#"not %n + 1 > 2 or map == 'a"\n'"#).unwrap().to_python();
    assert_eq!(python, r#"(not ((variables["n"] + 1) > 2)) or (variables["map"] == "a\"\x0a")"#);
}

#[test]
fn mutated_expressions_give_a_value_or_an_error() {
    let letters: Vec<_> = "()[]{}%'\"\\`,.-+*/<>= 019ené\u{0}\u{2003}".chars().collect();
    let (mut random, mut valid) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..30_000 {
        let mut text: Vec<_> = random.choice(CASES).unwrap().0.chars().collect();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..text.len());
            text.splice(at..at + random.usize(..2), random.choice(letters.iter().copied()));
        }
        let text: String = text.into_iter().collect();
        assert_eq!(substitute(&text, &Scope::new()), text);
        undefined(&substitute(&text, &scope()), ["n"]);
        let head = Iteration::parse(&format!("x in {text}"));
        if let Ok(expression) = Expr::parse(&text) {
            assert!(!expression.to_python().contains(char::is_control), "{text}");
            assert_eq!(head.unwrap().source, Source::Values(expression));
            assert_eq!(value(&format!("({text})")), value(&text));
            valid += 1;
        }
    }
    assert!(valid > 1000, "only {valid} mutants were expressions");
}
