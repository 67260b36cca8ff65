//! Splits a Tcl list into words. Nothing is evaluated.
//!
//! GEM stripped comments before Tcl saw its menus, so for those `#` starts one inside a list too.

use std::iter::Peekable;
use std::str::Chars;

use crate::error::Result;

pub struct Word {
    pub text: String,
    pub braced: bool,
    pub line: usize,
}

struct Scanner<'a> {
    chars: Peekable<Chars<'a>>,
    line: usize,
    /// Within braces only braces count, as in Tcl.
    is_exact: bool,
}

/// Splits `text`, whose first line has the number `line`.
pub fn split(text: &str, line: usize) -> Result<Vec<Word>, String> {
    words(Scanner { chars: text.chars().peekable(), line, is_exact: false })
}

/// The same by Tcl's own rule for braces, within which a label may hold `#` or a lone `"`.
pub fn split_exactly(text: &str, line: usize) -> Result<Vec<Word>, String> {
    words(Scanner { chars: text.chars().peekable(), line, is_exact: true })
}

fn words(mut scanner: Scanner) -> Result<Vec<Word>, String> {
    let mut words = Vec::new();
    while let Some(first) = scanner.next() {
        let line = scanner.line;
        let text = match first {
            '#' => {
                scanner.skip_line();
                continue;
            }
            '\\' if scanner.chars.peek() == Some(&'\n') => continue,
            _ if first.is_whitespace() => continue,
            '{' => scanner.braced().ok_or(format!("line {line}: this `{{` is never closed"))?,
            '"' => scanner.quoted().ok_or(format!("line {line}: this `\"` is never closed"))?,
            '}' => return Err(format!("line {line}: this `}}` closes nothing")),
            _ => scanner.bare(first),
        };
        words.push(Word { text, braced: first == '{', line });
    }
    Ok(words)
}

impl Scanner<'_> {
    fn next(&mut self) -> Option<char> {
        let c = self.chars.next()?;
        self.line += usize::from(c == '\n');
        Some(c)
    }

    fn skip_line(&mut self) {
        while self.chars.next_if(|c| *c != '\n').is_some() {}
    }

    fn bare(&mut self, first: char) -> String {
        let rest = std::iter::from_fn(|| self.chars.next_if(|c| !c.is_whitespace()));
        std::iter::once(first).chain(rest).collect()
    }

    fn quoted(&mut self) -> Option<String> {
        let mut text = String::new();
        loop {
            match self.next()? {
                '"' => return Some(text),
                '\\' => text.push(self.next()?),
                c => text.push(c),
            }
        }
    }

    fn braced(&mut self) -> Option<String> {
        let (mut text, mut depth, mut in_quotes) = (String::new(), 0, false);
        loop {
            let c = self.next()?;
            match c {
                '\\' => {
                    text.extend([c, self.next()?]);
                    continue;
                }
                '"' | '#' if self.is_exact => {}
                '"' => in_quotes = !in_quotes,
                '\n' => in_quotes = false,
                '#' if !in_quotes && text.ends_with(char::is_whitespace) => {
                    self.skip_line();
                    continue;
                }
                '{' if !in_quotes => depth += 1,
                '}' if !in_quotes && depth == 0 => return Some(text),
                '}' if !in_quotes => depth -= 1,
                _ => {}
            }
            text.push(c);
        }
    }
}
