//! Menu entries, from GEM's two menu files.

use serde::{Deserialize, Serialize};

use super::tcl::{self, Word};
use super::text::{one_line, uncommented};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Entry {
    Menu { label: String, entries: Vec<Entry> },
    Command { label: String, command: String },
    Separator,
}

const DEEPEST: usize = 32;

/// The program that each command in `entries` starts.
pub fn programs(entries: &[Entry]) -> Vec<&str> {
    entries
        .iter()
        .flat_map(|entry| match entry {
            Entry::Menu { entries, .. } => programs(entries),
            Entry::Command { command, .. } => command.split(' ').take(1).collect(),
            Entry::Separator => Vec::new(),
        })
        .collect()
}

/// Reads `entries-gisman`: `[Submenu]`, then `Label;execute COMMAND` or `-` to a line.
pub fn parse_flat(text: &str) -> Result<Vec<Entry>, String> {
    let mut top = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let line = uncommented(line).trim();
        if line.is_empty() {
            continue;
        }
        if let Some(label) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            top.push(Entry::Menu { label: one_line(label), entries: Vec::new() });
            continue;
        }
        let entry = if line.chars().all(|c| c == '-') {
            Some(Entry::Separator)
        } else {
            line.rsplit_once(';').and_then(|(label, action)| command(label, action))
        };
        let entry = entry.ok_or_else(|| {
            format!("line {number}: expected `Label;execute COMMAND`, `[Submenu]` or `-`")
        })?;
        match top.last_mut() {
            Some(Entry::Menu { entries, .. }) => entries.push(entry),
            _ => top.push(entry),
        }
    }
    Ok(top)
}

/// Reads `entries-gisman2`: nested Tcl lists of `cascad`, `command` and `separator`.
pub fn parse_nested(text: &str) -> Result<Vec<Entry>, String> {
    let words = tcl::split(text, 1)?;
    match words.first() {
        Some(first) if !first.braced => Ok(vec![nested_entry(&words, first.line, 0)?]),
        _ => nested_entries(&words, 0),
    }
}

fn nested_entries(items: &[Word], depth: usize) -> Result<Vec<Entry>, String> {
    let entry = |item: &Word| nested_entry(&tcl::split(&item.text, item.line)?, item.line, depth);
    items.iter().map(entry).collect()
}

fn nested_entry(words: &[Word], line: usize, depth: usize) -> Result<Entry, String> {
    let kind = words.first().map(|word| word.text.to_ascii_lowercase()).unwrap_or_default();
    match (kind.as_str(), words) {
        _ if depth > DEEPEST => Err(format!("line {line}: menus nest more than {DEEPEST} deep")),
        ("separator", _) => Ok(Entry::Separator),
        ("cascad" | "cascade", [_, label, .., items]) if items.braced => Ok(Entry::Menu {
            label: one_line(&label.text),
            entries: nested_entries(&tcl::split(&items.text, items.line)?, depth + 1)?,
        }),
        ("command", [_, label, rest @ ..]) => rest
            .windows(2)
            .find(|pair| pair[0].text.eq_ignore_ascii_case("-command"))
            .and_then(|pair| command(&label.text, &pair[1].text))
            .ok_or_else(|| {
                format!("line {line}: expected a label and `-command {{execute COMMAND}}`")
            }),
        _ => Err(format!(
            "line {line}: expected `cascad LABEL ... {{ENTRIES}}`, `command LABEL ...` or `separator`"
        )),
    }
}

/// Today's GUI opens a dialog for every tool, so the ways of starting one are all the same.
fn command(label: &str, action: &str) -> Option<Entry> {
    let starters = ["execute", "term", "$execom", "spawn", "run", "exec"];
    // Dropping a control character can leave a space in front of the program.
    let action = one_line(action);
    let mut words = action.split_whitespace().peekable();
    words.next_if(|word| starters.iter().any(|starter| starter.eq_ignore_ascii_case(word)));
    let command = words.collect::<Vec<_>>().join(" ");
    let label = one_line(label);
    (!command.is_empty() && !label.is_empty()).then_some(Entry::Command { label, command })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_never_taken_for_the_program() {
        assert_eq!(programs(&parse_flat("Run;execute \0 r.a -l").unwrap()), ["r.a"]);
        assert!(parse_flat("Run; \0\t\x01").unwrap_err().starts_with("line 1: expected"));
    }
}
