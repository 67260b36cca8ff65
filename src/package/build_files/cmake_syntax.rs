//! Splits a `CMakeLists.txt` into commands, and expands their arguments.

use std::collections::HashMap;

/// A bound for a file whose variables double each other.
const MAX_VALUE_BYTES: usize = 1 << 20;

pub struct Command<'a> {
    /// In lower case.
    pub name: String,
    /// Each as it is written, and whether it was in quotes.
    arguments: Vec<(&'a str, bool)>,
}

/// It gives nothing for escapes, bracket arguments and nested brackets.
pub fn commands(mut text: &str) -> Option<Vec<Command<'_>>> {
    let mut commands = Vec::new();
    loop {
        text = after_space(text)?;
        if text.is_empty() {
            return Some(commands);
        }
        let (name, rest) = text.split_once('(')?;
        let mut arguments = Vec::new();
        text = after_space(rest)?;
        while !text.starts_with(')') {
            let (word, rest) = match text.strip_prefix('"') {
                Some(quoted) => quoted.split_once('"')?,
                None => text.split_at(text.find(|c: char| c.is_whitespace() || "#)".contains(c))?),
            };
            let is_quoted = text.starts_with('"');
            if word.contains('\\') || !is_quoted && word.contains(['(', '[', '"']) {
                return None;
            }
            arguments.push((word, is_quoted));
            text = after_space(rest)?;
        }
        text = &text[1..];
        commands.push(Command { name: name.trim_end().to_ascii_lowercase(), arguments });
    }
}

/// The text after white space and comments.
fn after_space(mut text: &str) -> Option<&str> {
    while let Some(comment) = text.trim_start().strip_prefix('#') {
        let bracket = comment.strip_prefix('[').and_then(|rest| rest.split_once('['));
        text = match bracket.filter(|(signs, _)| signs.chars().all(|sign| sign == '=')) {
            Some((signs, rest)) => rest.split_once(&format!("]{signs}]"))?.1,
            None => comment.split_once('\n').map_or("", |(_, rest)| rest),
        };
    }
    Some(text.trim_start())
}

impl Command<'_> {
    /// It gives nothing if a variable is unknown, since cmake itself may know it.
    pub fn expand(&self, variables: &HashMap<String, String>) -> Option<Vec<String>> {
        let (mut words, mut bytes) = (Vec::new(), 0);
        for (written, is_quoted) in &self.arguments {
            let mut pieces = written.split("${");
            let mut word = pieces.next()?.to_owned();
            for piece in pieces {
                let (name, rest) = piece.split_once('}')?;
                word.extend([variables.get(name)?.as_str(), rest]);
                bytes += word.len();
                if bytes > MAX_VALUE_BYTES {
                    return None;
                }
            }
            let in_build =
                word.strip_prefix("$<BUILD_INTERFACE:").and_then(|w| w.strip_suffix('>'));
            let word = Some(in_build.unwrap_or(&word)).filter(|word| !word.contains('$'))?;
            match is_quoted {
                true if !word.contains(';') => words.push(word.to_owned()),
                _ => words.extend(word.split(';').filter(|w| !w.is_empty()).map(str::to_owned)),
            }
        }
        Some(words)
    }
}
