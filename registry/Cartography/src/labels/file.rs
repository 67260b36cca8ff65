//! GRASS's label file: lines of `field: value`, where `text:` ends a label.
//!
//! A value holds for the following labels until it is given again. So every label is written in
//! full, and deleting one cannot change the next. GRASS has no field for skipping a label: its text
//! is written as the comment `#text:`.

use super::{Field, Label};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct LabelFile {
    pub labels: Vec<Label>,
    /// Comments and unknown fields after the last label.
    pub trailer: Vec<String>,
}

impl LabelFile {
    /// The error has a line for each fault.
    pub fn parse(text: &str) -> Result<Self, Vec<String>> {
        let (mut labels, mut faults) = (Vec::new(), Vec::new());
        let mut label = Label::default();
        let mut has_fontsize = false;
        for (line, number) in text.lines().map(str::trim).zip(1..) {
            let Some((field, value)) = known(line) else {
                label.unknown.extend((!line.is_empty()).then(|| line.to_owned()));
                continue;
            };
            // v.label writes an empty text for an empty attribute.
            if field == Field::Text && value.trim().is_empty() {
                label.text.clear();
            } else if let Err(fault) = label.set(field, value) {
                faults.push(format!("line {number}: {fault}"));
            }
            match field {
                Field::Fontsize => has_fontsize = true,
                Field::Size if !has_fontsize => label.fontsize = None,
                Field::Text => {
                    let unknown = std::mem::take(&mut label.unknown);
                    labels.push(Label { skip: line.starts_with('#'), unknown, ..label.clone() });
                    has_fontsize = false;
                }
                _ => {}
            }
        }
        if faults.is_empty() { Ok(Self { labels, trailer: label.unknown }) } else { Err(faults) }
    }

    pub fn to_text(&self) -> String {
        let mut lines = Vec::new();
        let mut after_fontsize = false;
        for label in &self.labels {
            for field in Field::ALL {
                match (field, label.fontsize) {
                    (Field::Text | Field::Skip, _) => {}
                    // ps.map warns of a label that has both sizes.
                    (Field::Size, Some(_)) => {}
                    (Field::Fontsize, None) if after_fontsize => lines.push("fontsize: 0".into()),
                    (Field::Fontsize, None) => {}
                    _ => lines.push(format!("{}: {}", field.key(), label.get(field))),
                }
            }
            after_fontsize = label.fontsize.is_some();
            lines.extend(label.unknown.iter().cloned());
            let mark = if label.skip { "#" } else { "" };
            lines.push(format!("{mark}text: {}\n", label.get(Field::Text)));
        }
        lines.iter().chain(&self.trailer).flat_map(|line| [line, "\n"]).collect()
    }
}

fn known(line: &str) -> Option<(Field, &str)> {
    let (key, value) = line.split_once(':')?;
    let field = if key == "#text" { Field::Text } else { Field::from_key(key.trim())? };
    (field != Field::Skip).then_some((field, value))
}

/// Whether the line can stand in a file without changing a label.
pub(super) fn is_unknown(line: &str) -> bool {
    known(line).is_none()
}
