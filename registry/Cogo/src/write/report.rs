//! The closure report: one list of facts, in three notations.

use std::io::{self, Write};

use super::measure;
use crate::Closure;

enum Fact {
    Number(String),
    Text(String),
    Absent,
}

impl Fact {
    fn bare(&self) -> &str {
        match self {
            Self::Number(text) | Self::Text(text) => text,
            Self::Absent => "",
        }
    }
}

fn facts(closure: &Closure) -> [(&'static str, Fact); 8] {
    let number = |value: f64| Fact::Number(measure(value).to_string());
    // What is left of an exact closure is rounding, with no size or direction worth showing.
    let gap = |value: f64| number(if closure.precision.is_some() { value } else { 0.0 });
    let bearing = closure.precision.map(|_| Fact::Text(closure.closing.bearing.to_string()));
    [
        ("legs", Fact::Number(closure.legs.to_string())),
        ("length", number(closure.length)),
        ("misclosure", gap(closure.closing.distance)),
        ("misclosure_east", gap(closure.error.east)),
        ("misclosure_north", gap(closure.error.north)),
        ("closing_bearing", bearing.unwrap_or(Fact::Absent)),
        ("precision", closure.precision.map_or(Fact::Absent, |ratio| number(ratio.round()))),
        ("area", closure.area.map_or(Fact::Absent, number)),
    ]
}

pub(super) fn write_plain(closure: &Closure, out: &mut impl Write) -> io::Result<()> {
    for (key, fact) in facts(closure) {
        match (key, &fact) {
            ("precision", Fact::Absent) => writeln!(out, "{key}=exact")?,
            ("precision", _) => writeln!(out, "{key}=1:{}", fact.bare())?,
            (_, Fact::Absent) => {}
            _ => writeln!(out, "{key}={}", fact.bare())?,
        }
    }
    Ok(())
}

pub(super) fn write_csv(closure: &Closure, out: &mut impl Write) -> io::Result<()> {
    let facts = facts(closure);
    writeln!(out, "{}", facts.each_ref().map(|(key, _)| *key).join(","))?;
    writeln!(out, "{}", facts.each_ref().map(|(_, fact)| fact.bare()).join(","))
}

pub(super) fn json(closure: &Closure) -> String {
    let members = facts(closure).map(|(key, fact)| match fact {
        Fact::Number(number) => format!(r#""{key}": {number}"#),
        Fact::Text(text) => format!(r#""{key}": "{text}""#),
        Fact::Absent => format!(r#""{key}": null"#),
    });
    format!("{{{}}}", members.join(", "))
}
