//! Menu entries, from GEM's two menu files and from TclTkGRASS's.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::name;
use super::tcl::{self, Word};
use super::text::{one_line, uncommented};
use crate::error::Result;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum MenuItem {
    Menu { label: String, entries: Vec<MenuItem> },
    Command { label: String, command: String },
    Separator,
}

const MAX_DEPTH: usize = 32;

/// The program that each command in `entries` starts.
pub fn programs(entries: &[MenuItem]) -> Vec<&str> {
    entries
        .iter()
        .flat_map(|entry| match entry {
            MenuItem::Menu { entries, .. } => programs(entries),
            MenuItem::Command { command, .. } => command.split(' ').take(1).collect(),
            MenuItem::Separator => Vec::new(),
        })
        .collect()
}

/// Reads `entries-gisman`: `[Submenu]`, then `Label;execute COMMAND` or `-` to a line.
pub fn parse_flat(text: &str) -> Result<Vec<MenuItem>, String> {
    let mut top = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let line = uncommented(line).trim();
        if line.is_empty() {
            continue;
        }
        if let Some(label) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            top.push(MenuItem::Menu { label: one_line(label), entries: Vec::new() });
            continue;
        }
        let entry = if line.chars().all(|c| c == '-') {
            Some(MenuItem::Separator)
        } else {
            line.rsplit_once(';').and_then(|(label, action)| command(label, action))
        };
        let entry = entry.ok_or_else(|| {
            format!("line {number}: expected `Label;execute COMMAND`, `[Submenu]` or `-`")
        })?;
        match top.last_mut() {
            Some(MenuItem::Menu { entries, .. }) => entries.push(entry),
            _ => top.push(entry),
        }
    }
    Ok(top)
}

/// Reads `entries-gisman2`: nested Tcl lists of `cascad`, `command` and `separator`.
pub fn parse_nested(text: &str) -> Result<Vec<MenuItem>, String> {
    let words = tcl::split(text, 1)?;
    match words.first() {
        Some(first) if !first.braced => Ok(vec![nested_entry(&words, first.line, 0)?]),
        _ => nested_entries(&words, 0),
    }
}

fn nested_entries(items: &[Word], depth: usize) -> Result<Vec<MenuItem>, String> {
    let entry = |item: &Word| nested_entry(&tcl::split(&item.text, item.line)?, item.line, depth);
    items.iter().map(entry).collect()
}

fn nested_entry(words: &[Word], line: usize, depth: usize) -> Result<MenuItem, String> {
    let kind = words.first().map(|word| word.text.to_ascii_lowercase()).unwrap_or_default();
    match (kind.as_str(), words) {
        _ if depth > MAX_DEPTH => {
            Err(format!("line {line}: menus nest more than {MAX_DEPTH} deep"))
        }
        ("separator", _) => Ok(MenuItem::Separator),
        ("cascad" | "cascade", [_, label, .., items]) if items.braced => Ok(MenuItem::Menu {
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

/// Reads TclTkGRASS's `menu.tcl`: a label, perhaps a help text, and in braces a command or a menu.
pub fn parse_tcltk(text: &str) -> Result<Vec<MenuItem>, String> {
    let words = tcl::split_exactly(text, 1)?;
    match words.iter().position(|word| word.text == "menu_build").and_then(|at| words.get(at + 3)) {
        Some(menu) => tcltk_entries(&tcl::split_exactly(&menu.text, menu.line)?, 0),
        None => tcltk_entries(&words, 0),
    }
}

fn tcltk_entries(mut words: &[Word], depth: usize) -> Result<Vec<MenuItem>, String> {
    let mut entries = Vec::new();
    loop {
        let (label, body, rest) = match words {
            [] => return Ok(entries),
            [first, ..] if depth > MAX_DEPTH => {
                return Err(format!("line {}: menus nest more than {MAX_DEPTH} deep", first.line));
            }
            [first, rest @ ..] if first.text == "-separator" => {
                entries.push(MenuItem::Separator);
                words = rest;
                continue;
            }
            [label, body, rest @ ..] if body.braced && !body.text.trim().is_empty() => {
                (label, body, rest)
            }
            [label, _, body, rest @ ..] if body.braced => (label, body, rest),
            [first, ..] => {
                return Err(format!("line {}: expected a label and `{{...}}`", first.line));
            }
        };
        words = rest;
        let inner = tcl::split_exactly(&body.text, body.line)?;
        entries.push(match inner.first().filter(|_| inner.iter().all(|word| !word.braced && word.text != "-separator")) {
            Some(first) => {
                let script = inner.iter().map(|word| word.text.as_str()).join(" ");
                tcltk_command(&label.text, &script).ok_or_else(|| {
                    format!("line {}: gem runs no Tcl: expected `source .../NAME`, `exec xterm -exec TOOL` or `run TOOL`", first.line)
                })?
            }
            None => MenuItem::Menu { label: one_line(&label.text), entries: tcltk_entries(&inner, depth + 1)? },
        });
    }
}

fn tcltk_command(label: &str, script: &str) -> Option<MenuItem> {
    let words: Vec<&str> = script.split_whitespace().filter(|word| *word != "&").collect();
    let action = match words.as_slice() {
        ["source", path] => vec![path.rsplit('/').next()?.trim_end_matches(".tcl")],
        ["exec", "xterm", .., "-exec" | "-e", tool] => vec![*tool],
        ["exec", "xterm", "-exec" | "-e", action @ ..]
        | ["exec" | "run" | "term" | "spawn" | "execute", action @ ..] => action.to_vec(),
        _ => return None,
    };
    let is_plain = name::is_legal(action.first()?)
        && !action.iter().any(|word| word.contains(['$', '[', ';']));
    command(label, &format!("execute {}", action.join(" "))).filter(|_| is_plain)
}

/// Makes the entries that start `old` start `new`.
pub fn redirect(entries: &mut [MenuItem], old: &str, new: &str) {
    for entry in entries {
        match entry {
            MenuItem::Menu { entries, .. } => redirect(entries, old, new),
            MenuItem::Command { command, .. } if command == old => new.clone_into(command),
            _ => {}
        }
    }
}

/// Today's GUI opens a dialog for every tool, so the ways of starting one are all the same.
fn command(label: &str, action: &str) -> Option<MenuItem> {
    let starters = ["execute", "term", "$execom", "spawn", "run", "exec"];
    // Dropping a control character can leave a space in front of the program.
    let action = one_line(action);
    let mut words = action.split_whitespace().peekable();
    words.next_if(|word| starters.iter().any(|starter| starter.eq_ignore_ascii_case(word)));
    let command = words.join(" ");
    let label = one_line(label);
    (!command.is_empty() && !label.is_empty()).then_some(MenuItem::Command { label, command })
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
