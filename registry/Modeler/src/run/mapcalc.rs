//! The maps in an expression of r.mapcalc, whose interface does not declare them.

const OPERATORS: &str = "^#,\"'()[]+-*/%><!=&|?:;~\\";

/// The names in an expression.
#[derive(Debug, Default)]
pub struct Names<'a> {
    /// The maps that it assigns.
    pub written: Vec<&'a str>,
    /// Every other word that might be a map, numbers included: `2020` is a legal name.
    pub mentioned: Vec<&'a str>,
    /// The words that can only be maps which exist already.
    pub needed: Vec<&'a str>,
}

pub fn names(expression: &str) -> Names<'_> {
    let (mut names, mut assigned, mut depth) = (Names::default(), Vec::new(), 0_usize);
    let mut rest = expression.trim_start();
    while let Some(first) = rest.chars().next() {
        let word;
        if matches!(first, '"' | '\'') {
            (word, rest) = rest[1..].split_once(first).unwrap_or((&rest[1..], ""));
        } else if OPERATORS.contains(first) {
            depth = (depth + usize::from(first == '(')).saturating_sub(usize::from(first == ')'));
            rest = rest[1..].trim_start();
            continue;
        } else {
            let end = rest.find(|next: char| next.is_whitespace() || OPERATORS.contains(next));
            (word, rest) = rest.split_at(end.unwrap_or(rest.len()));
        }
        rest = rest.trim_start();
        if rest.starts_with('=') && !rest.starts_with("==") {
            assigned.push(word);
            // Within brackets it is a temporary of eval().
            names.written.extend((depth == 0).then_some(word));
        } else {
            names.mentioned.push(word.trim_start_matches('@'));
            let is_map = word.starts_with(char::is_alphabetic) && !rest.starts_with(['(', '#']);
            names.needed.extend((is_map && !assigned.contains(&word)).then_some(word));
        }
    }
    names
}
