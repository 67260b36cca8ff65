//! What can be wrong with a line, in words for the person who typed it.

use std::fmt;

/// A line that could not be read.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    /// Its number, counted from 1.
    pub line: usize,
    pub(super) fault: Fault,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Fault {
    /// The line is not laid out as a leg or a point. It may be a title, or split another way.
    Shape(String),
    /// The line is laid out right, but a value in it is wrong.
    Value(String),
}

impl Fault {
    pub fn expected(what: &str, found: &str) -> Self {
        Self::Shape(match found.trim() {
            "" => format!("{what} is missing"),
            found => format!("expected {what}, found {}", quoted(found)),
        })
    }
}

/// Text from the input, made short and safe for a terminal.
pub(super) fn quoted(text: &str) -> String {
    const MOST: usize = 40;
    let shown = text.chars().take(MOST).map(|c| if c.is_control() { ' ' } else { c });
    let more = if text.chars().nth(MOST).is_some() { "..." } else { "" };
    format!("<{}{more}>", shown.collect::<String>())
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Fault::Shape(cause) | Fault::Value(cause)) = &self.fault;
        write!(f, "line {}: {cause}", self.line)
    }
}
