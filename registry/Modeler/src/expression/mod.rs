//! The language of loops and conditions: a small part of Python, which we interpret ourselves.
//!
//! It has numbers, text, lists, arithmetic, comparisons and five functions. It cannot name a
//! module, an attribute or a file, so a model's text is never code.

mod evaluate;
mod parse;
mod pieces;
mod python;
mod value;

use std::collections::BTreeMap;

use grass_kit::Result;
pub use pieces::{Piece, pieces, substitute, undefined};
pub(crate) use python::literal;
pub use value::Value;

/// How deep brackets and operators may nest.
pub const MAX_DEPTH: usize = 32;

/// The most items in a list, and bytes in a text, that an expression may make.
pub const MAX_LENGTH: usize = 100_000;

/// The variables in force, by name.
pub type Scope = BTreeMap<String, Value>;

/// A condition, or the values of a loop.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr(Term);

#[derive(Clone, Debug, PartialEq)]
enum Term {
    Constant(Value),
    Text(Vec<Piece>),
    Variable(String),
    List(Vec<Term>),
    Call(&'static str, Vec<Term>),
    Not(Box<Term>),
    Negative(Box<Term>),
    /// The operator is spelled as in Python.
    Binary(Box<Term>, &'static str, Box<Term>),
}

impl Expr {
    /// Reads an expression, in which a variable is `%name`, `%{name}` or plain `name`.
    pub fn parse(text: &str) -> Result<Self> {
        Ok(Self(parse::term(text).map_err(|why| format!("Cannot read <{text}>: {why}"))?))
    }

    /// Python with the same meaning. It reads the dict `variables`, in which the variables of the
    /// types integer and float must be numbers.
    pub fn to_python(&self) -> String {
        python::source(&self.0)
    }

    /// Works out the value.
    pub fn evaluate(&self, scope: &Scope) -> Result<Value> {
        evaluate::value(&self.0, scope)
    }

    /// The variables that it mentions, each once.
    pub fn variables(&self) -> Vec<&str> {
        let (mut names, mut rest) = (Vec::new(), vec![&self.0]);
        while let Some(term) = rest.pop() {
            match term {
                Term::Constant(_) => {}
                Term::Variable(name) => names.push(name.as_str()),
                Term::Text(pieces) => names.extend(pieces.iter().filter_map(|piece| match piece {
                    Piece::Variable(name) => Some(name.as_str()),
                    Piece::Text(_) => None,
                })),
                Term::List(terms) | Term::Call(_, terms) => rest.extend(terms),
                Term::Not(term) | Term::Negative(term) => rest.push(term),
                Term::Binary(left, _, right) => rest.extend([&**left, &**right]),
            }
        }
        names.sort_unstable();
        names.dedup();
        names
    }
}

/// The head of a loop: `name in values`.
#[derive(Clone, Debug, PartialEq)]
pub struct Iteration {
    /// The name that takes each value in turn.
    pub variable: String,
    /// Where the values come from.
    pub source: Source,
}

/// Where a loop's values come from.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// An expression that gives a list.
    Values(Expr),
    /// A GRASS command, without its backquotes. Each line that it prints is a value.
    Command(String),
}

impl Iteration {
    /// Reads `name in [...]`, `name in range(...)` or a name and a command in backquotes.
    pub fn parse(text: &str) -> Result<Self> {
        let form = || format!("Cannot read <{text}>: a loop has the form <name in values>");
        let head = text.trim();
        let head = head.strip_prefix('%').unwrap_or(head);
        let variable = pieces::name_at(head).ok_or_else(form)?;
        let values = head[variable.len()..].trim_start().strip_prefix("in");
        let values = values.filter(|rest| !rest.starts_with(pieces::is_in_name));
        let values = values.ok_or_else(form)?.trim();
        let source = match values.strip_prefix('`').map(|rest| rest.strip_suffix('`')) {
            None => Source::Values(Expr::parse(values)?),
            Some(Some(line)) if !line.trim().is_empty() && !line.contains('`') => {
                Source::Command(line.trim().to_owned())
            }
            Some(_) => {
                let why = "one command must stand between two backquotes";
                return Err(format!("Cannot read <{text}>: {why}").into());
            }
        };
        Ok(Self { variable: variable.to_owned(), source })
    }
}
