//! TclTkGRASS's `interface_build` definitions: a command, and the fields of its window.

use super::name;
use super::tcl::{self, Word};
use super::text::one_line;
use crate::error::Result;

#[derive(Debug, Clone)]
pub struct Dialog {
    /// The program and its fixed options.
    pub command: Vec<String>,
    /// It talks to the user in a terminal.
    pub is_interactive: bool,
    pub description: String,
    pub fields: Vec<Field>,
}

#[derive(Debug, Clone)]
pub struct Field {
    /// An option's name, a flag, or `<` or `>` for a file to redirect.
    pub key: String,
    pub label: String,
    pub widget: Widget,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Widget {
    /// With the name of its query button, which may be empty.
    Entry(String),
    /// With the value that it has when ticked.
    Checkbox(String),
    Scale {
        least: f64,
        most: f64,
        step: f64,
    },
}

pub fn parse(text: &str) -> Result<Dialog, String> {
    let words = tcl::split_exactly(text, 1)?;
    let body = match words.as_slice() {
        [start, body] if start.text == "interface_build" => body,
        [start, _, extra, ..] if start.text == "interface_build" => {
            return Err(format!(
                "line {}: more follows the definition, and gem runs no Tcl",
                extra.line
            ));
        }
        all => {
            let line = all.first().map_or(1, |word| word.line);
            return Err(format!(
                "line {line}: expected `interface_build {{...}}`; gem runs no Tcl"
            ));
        }
    };
    let items = tcl::split_exactly(&body.text, body.line)?;
    let [command, flag, description, fields @ ..] = items.as_slice() else {
        return Err(format!("line {}: expected a command, 0 or 1, and a description", body.line));
    };
    let words: Vec<String> = one_line(&command.text).split(' ').map(str::to_owned).collect();
    if !name::is_legal(&words[0]) {
        return Err(format!("line {}: {:?} is not a tool's name", command.line, words[0]));
    } else if !["0", "1"].contains(&flag.text.as_str()) {
        return Err(format!(
            "line {}: expected 0 or 1 after the command, not {:?}",
            flag.line,
            one_line(&flag.text)
        ));
    }
    Ok(Dialog {
        command: words,
        is_interactive: flag.text == "1",
        description: one_line(&description.text),
        fields: fields
            .iter()
            .filter_map(|item| field(item).transpose())
            .collect::<Result<_, _>>()?,
    })
}

/// A separator is no field.
fn field(item: &Word) -> Result<Option<Field>, String> {
    let words: Vec<String> = tcl::split_exactly(&item.text, item.line)?
        .iter()
        .map(|word| one_line(&word.text))
        .collect();
    let expected = |form: &str| format!("line {}: expected `{form}`", item.line);
    let kind = words.first().map(|word| word.to_ascii_lowercase()).unwrap_or_default();
    let (key, label, widget) = match (kind.as_str(), words.as_slice()) {
        ("separator", _) => return Ok(None),
        ("entry", [_, key, label, _, button, ..]) => (key, label, Widget::Entry(button.clone())),
        ("entry", _) => return Err(expected("{entry NAME {LABEL} 0 BUTTON}")),
        ("checkbox", [_, key, label, _, on, ..]) => (key, label, Widget::Checkbox(on.clone())),
        ("checkbox", _) => return Err(expected("{checkbox NAME {LABEL} \"\" VALUE}")),
        ("scale", [_, key, label, numbers @ ..]) => {
            let numbers: Vec<f64> = numbers
                .iter()
                .map_while(|text| text.parse().ok().filter(|n: &f64| n.is_finite()))
                .collect();
            let &[from, to, step] = numbers.as_slice() else {
                return Err(expected("{scale NAME {LABEL} MIN MAX STEP}"));
            };
            (
                key,
                label,
                Widget::Scale { least: from.min(to), most: from.max(to), step: step.abs() },
            )
        }
        _ => return Err(expected("{entry ...}, {checkbox ...}, {scale ...} or {separator ...}")),
    };
    if key.is_empty() {
        return Err(format!("line {}: the field has no name", item.line));
    }
    Ok(Some(Field { key: key.clone(), label: label.clone(), widget }))
}
