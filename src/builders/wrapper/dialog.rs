//! The script for a TclTkGRASS dialog.

use std::fmt::Write;

use itertools::Itertools;

use super::header::{ParserHeader, quoted};
use crate::package::{Dialog, Field, Widget};

/// Each query button that today's GUI has a picker for, and that picker's element and prompt.
const PICKERS: [(&str, &str); 14] = [
    ("raster", "cell,raster"),
    ("vector", "vector,vector"),
    ("sites", "vector,vector"),
    ("site", "vector,vector"),
    ("file", "file,file"),
    ("xy", "coords,coords"),
    ("color", "color,color"),
    ("3dcolor", "color,color"),
    ("group", "group,group"),
    ("subgroup", "subgroup,subgroup"),
    ("signature", "sig,sigfile"),
    ("region", "windows,region"),
    ("label", "paint/labels,paint labels"),
    ("3dview", "3d.view,3d.view"),
];

const CHOICES: [(&str, &str); 2] = [
    ("distance", "meters,kilometers,feet,miles"),
    ("area", "meters,kilometers,acres,hectares,miles"),
];

pub fn script(dialog: &Dialog) -> String {
    let mut header = ParserHeader::new(&dialog.description, "dialog");
    let program = &dialog.command[0];
    let mut body = format!(
        "if [ \"$(command -v {program})\" -ef \"$0\" ] || ! command -v {program} > /dev/null; then\n    \
         echo 'ERROR: This dialog is for {program}, which is not installed' >&2\n    exit 1\nfi\nset -- {}\n",
        dialog.command.iter().map(|word| quoted(word)).join(" "),
    );
    let mut redirections = String::new();
    for (at, Field { key, label, widget }) in dialog.fields.iter().enumerate() {
        let is_tick =
            |field: &&Field| field.key == *key && matches!(field.widget, Widget::Checkbox(_));
        let value = match widget {
            Widget::Checkbox(on) if key.starts_with('-') => {
                let words = on.split(' ').filter(|word| !word.is_empty()).map(quoted).join(" ");
                let _ =
                    writeln!(body, "if {}; then set -- \"$@\" {words}; fi", header.flag(on, label));
                continue;
            }
            // Boxes that share a name are one choice.
            Widget::Checkbox(_) if dialog.fields[..at].iter().any(|field| is_tick(&field)) => {
                continue;
            }
            Widget::Checkbox(_) => {
                choice(&mut header, key, &dialog.fields.iter().filter(is_tick).collect::<Vec<_>>())
            }
            Widget::Scale { least, most, step } => {
                scale(&mut header, key, label, [*least, *most, *step])
            }
            Widget::Entry(button) => entry(&mut header, key, label, button),
        };
        let _ = match key.as_str() {
            "<" | ">" => writeln!(redirections, "[ -z \"{value}\" ] || exec {key} \"{value}\""),
            _ if key.starts_with('-') => {
                writeln!(body, "[ -z \"{value}\" ] || set -- \"$@\" \"{value}\"")
            }
            _ => writeln!(
                body,
                "[ -z \"{value}\" ] || set -- \"$@\" {}\"{value}\"",
                quoted(&format!("{key}="))
            ),
        };
    }
    if dialog.is_interactive {
        body += "# The GUI has no terminal of its own.\n\
                 [ \"${GRASS_MESSAGE_FORMAT-}\" != gui ] || GRASS_MESSAGE_FORMAT=standard exec \"${GRASS_XTERM:-xterm}\" -e \"$@\"\n";
    }
    header.with_body(&format!("{body}{redirections}exec \"$@\"\n"))
}

fn entry(header: &mut ParserHeader, key: &str, label: &str, button: &str) -> String {
    let (name, button) = match key {
        "<" => ("stdin", "file"),
        ">" => ("stdout", "File"),
        _ => (key, button),
    };
    let picker = button
        .trim_start_matches('+')
        .split('.')
        .next()
        .unwrap_or("")
        .to_ascii_lowercase()
        .replace("xyz", "xy");
    let element = PICKERS.iter().find(|(name, _)| *name == picker).map(|(_, element)| *element);
    // The old buttons were the same for inputs and outputs, so the key and the label decide.
    let words = format!("{key} {}", label.split(' ').take(3).join(" ")).to_lowercase();
    let is_output = button == "File"
        || ["raster", "vector", "sites", "file"].contains(&button)
            && words
                .split(' ')
                .any(|word| ["out", "output", "new", "result", "resultant"].contains(&word));
    let prompt = element
        .map(|element| format!("{},{element}", if is_output { "new" } else { "old" }))
        .unwrap_or_default();
    let fields = [
        ("type", "string"),
        ("required", "no"),
        ("multiple", if button.starts_with('+') { "yes" } else { "no" }),
        ("gisprompt", &prompt),
        ("key_desc", if button.ends_with("xy") { "east,north" } else { "" }),
        (
            "options",
            CHOICES.iter().find(|(name, _)| *name == picker).map_or("", |(_, choices)| choices),
        ),
        ("description", label),
    ];
    header.option(name, &fields)
}

fn choice(header: &mut ParserHeader, key: &str, boxes: &[&Field]) -> String {
    let values = boxes.iter().filter_map(|field| match &field.widget {
        Widget::Checkbox(on) if !on.is_empty() => {
            Some((on.as_str(), field.label.replace(';', ",")))
        }
        _ => None,
    });
    let (values, labels): (Vec<&str>, Vec<String>) = values.unzip();
    let described: Vec<String> =
        values.iter().zip(&labels).map(|(value, label)| format!("{value};{label}")).collect();
    let label = if let [only] = labels.as_slice() { only } else { key };
    // A list of choices cannot hold a comma, so then they are only shown.
    if values.iter().any(|value| value.contains([',', ';'])) {
        return header.option(
            key,
            &[("type", "string"), ("description", &described.join(". ").replace(';', ": "))],
        );
    }
    header.option(
        key,
        &[
            ("type", "string"),
            ("options", &values.join(",")),
            ("descriptions", &described.join(";")),
            ("description", label),
        ],
    )
}

fn scale(
    header: &mut ParserHeader,
    key: &str,
    label: &str,
    [least, most, step]: [f64; 3],
) -> String {
    let is_whole = [least, most, step].iter().all(|number| number.fract() == 0.0);
    let options = match is_whole && step > 1.0 && (most - least) / step < 50.0 {
        true => (0..50)
            .map(|n| least + f64::from(n) * step)
            .take_while(|n| *n <= most)
            .map(|n| n.to_string())
            .join(","),
        false => format!("{least}-{most}"),
    };
    let kind = if is_whole { "integer" } else { "double" };
    header.option(
        key,
        &[
            ("type", kind),
            ("options", &options),
            ("answer", &least.to_string()),
            ("description", label),
        ],
    )
}
