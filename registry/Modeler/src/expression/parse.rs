//! From text to a term, by precedence climbing.

use grass_kit::Result;

use super::pieces::{cut, is_in_name, name_at, reference_at};
use super::{MAX_DEPTH, Term, Value};

const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const SIGN: u8 = 7;

/// With how tightly each binds. An operator comes before those that are its beginning.
const OPERATORS: [(&str, u8); 16] = [
    ("or", 1),
    ("and", 2),
    ("not in", COMPARISON),
    ("in", COMPARISON),
    ("==", COMPARISON),
    ("!=", COMPARISON),
    ("<=", COMPARISON),
    (">=", COMPARISON),
    ("<", COMPARISON),
    (">", COMPARISON),
    ("+", 5),
    ("-", 5),
    ("*", 6),
    ("//", 6),
    ("/", 6),
    ("%", 6),
];

/// With the most arguments that each takes.
const FUNCTIONS: [(&str, usize); 5] =
    [("range", 3), ("int", 1), ("float", 1), ("str", 1), ("len", 1)];

pub(super) fn term(text: &str) -> Result<Term> {
    let mut parser = Parser { rest: text };
    let term = parser.operation(0, 0)?;
    if parser.rest.trim().is_empty() { Ok(term) } else { parser.unexpected() }
}

#[derive(Clone, Copy)]
struct Parser<'a> {
    rest: &'a str,
}

impl Parser<'_> {
    fn unexpected<T>(&self) -> Result<T> {
        Err(match self.rest.trim() {
            "" => "it ends too early".into(),
            rest => format!("<{rest}> is not expected").into(),
        })
    }

    fn take(&mut self, words: &str) -> bool {
        let mut rest = self.rest;
        for word in words.split(' ') {
            match rest.trim_start().strip_prefix(word) {
                Some(after) if !(word.ends_with(is_in_name) && after.starts_with(is_in_name)) => {
                    rest = after;
                }
                _ => return false,
            }
        }
        self.rest = rest;
        true
    }

    /// Reads operators that bind at least as tightly as `least`.
    fn operation(&mut self, least: u8, mut depth: usize) -> Result<Term> {
        if depth > MAX_DEPTH {
            return Err(format!("it nests more than {MAX_DEPTH} deep").into());
        }
        let mut left = if least <= NOT && self.take("not") {
            Term::Not(Box::new(self.operation(NOT, depth + 1)?))
        } else if self.take("-") {
            Term::Negative(Box::new(self.operation(SIGN, depth + 1)?))
        } else {
            self.operand(depth + 1)?
        };
        let mut compared = false;
        while let Some(&(operator, power)) =
            OPERATORS.iter().find(|(operator, power)| *power >= least && self.take(operator))
        {
            if power == COMPARISON && std::mem::replace(&mut compared, true) {
                return Err("comparisons must be joined by <and>".into());
            }
            depth += 1;
            let right = self.operation(power + 1, depth)?;
            left = Term::Binary(Box::new(left), operator, Box::new(right));
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Result<Term> {
        if self.take("[") {
            return Ok(Term::List(self.items("]", depth)?.0));
        }
        if self.take("(") {
            let (mut items, has_comma) = self.items(")", depth)?;
            let is_bracket = items.len() == 1 && !has_comma;
            return Ok(if is_bracket { items.remove(0) } else { Term::List(items) });
        }
        self.rest = self.rest.trim_start();
        if let Some((name, length)) = self.rest.strip_prefix('%').and_then(reference_at) {
            self.rest = &self.rest[1 + length..];
            return Ok(Term::Variable(name.to_owned()));
        }
        match self.rest.chars().next() {
            Some(quote @ ('"' | '\'')) => self.text(quote),
            Some('0'..='9' | '.') => self.number(),
            _ => self.word(depth),
        }
    }

    /// Also tells whether there was a comma, which makes `(1,)` a list.
    fn items(&mut self, end: &str, depth: usize) -> Result<(Vec<Term>, bool)> {
        let (mut items, mut has_comma) = (Vec::new(), false);
        while !self.take(end) {
            items.push(self.operation(0, depth)?);
            if self.take(end) {
                break;
            }
            has_comma = self.take(",");
            if !has_comma {
                return self.unexpected();
            }
        }
        Ok((items, has_comma))
    }

    fn word(&mut self, depth: usize) -> Result<Term> {
        let name = name_at(self.rest).filter(|name| !["and", "or", "not", "in"].contains(name));
        let Some(name) = name else { return self.unexpected() };
        self.rest = &self.rest[name.len()..];
        if !self.take("(") {
            return Ok(match name {
                "True" | "False" => Term::Constant(Value::Bool(name == "True")),
                _ => Term::Variable(name.to_owned()),
            });
        }
        let Some(&(function, most)) = FUNCTIONS.iter().find(|(known, _)| *known == name) else {
            let known = FUNCTIONS.map(|(known, _)| known).join(", ");
            return Err(format!("there is no function <{name}>, only {known}").into());
        };
        let (arguments, _) = self.items(")", depth)?;
        if !(1..=most).contains(&arguments.len()) {
            return Err(format!("{name}() cannot take {} arguments", arguments.len()).into());
        }
        Ok(Term::Call(function, arguments))
    }

    fn number(&mut self) -> Result<Term> {
        let mut before = ' ';
        let length = self.rest.find(|letter| {
            let is_power = matches!((before, letter), ('e' | 'E', '+' | '-'));
            before = letter;
            !(is_in_name(letter) || letter == '.' || is_power)
        });
        let (digits, rest) = self.rest.split_at(length.unwrap_or(self.rest.len()));
        self.rest = rest;
        let kind = if digits.contains(['.', 'e', 'E']) { "float" } else { "integer" };
        Ok(Term::Constant(Value::of_kind(kind, digits)?))
    }

    fn text(&mut self, quote: char) -> Result<Term> {
        let (mut letters, mut text) = (self.rest[1..].chars(), String::new());
        while let Some(letter) = letters.next() {
            match letter {
                _ if letter == quote => {
                    self.rest = letters.as_str();
                    return Ok(Term::Text(cut(&text, reference_at)));
                }
                '\\' => match letters.next() {
                    Some('n') => text.push('\n'),
                    Some('t') => text.push('\t'),
                    Some(plain @ ('\\' | '"' | '\'')) => text.push(plain),
                    other => text.extend(['\\'].into_iter().chain(other)),
                },
                _ => text.push(letter),
            }
        }
        Err("a quotation mark is not closed".into())
    }
}
