//! What an expression or a variable holds. Values compare and print as Python's do.

use std::cmp::Ordering;
use std::fmt;

use grass_kit::Result;

/// The value of an expression or a variable.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// `True` or `False`.
    Bool(bool),
    /// A whole number.
    Integer(i64),
    /// A finite number.
    Float(f64),
    /// Text, which includes the names of maps.
    Text(String),
    /// Values that are not lists themselves.
    List(Vec<Value>),
}

impl Value {
    /// Reads the value of a variable whose type in the model is `kind`.
    pub fn of_kind(kind: &str, text: &str) -> Result<Self> {
        let wrong = |what| format!("<{text}> is not {what}").into();
        match kind {
            "integer" => text.trim().parse().map(Self::Integer).map_err(|_| wrong("an integer")),
            "float" => (text.trim().parse().ok().filter(|number: &f64| number.is_finite()))
                .map(Self::Float)
                .ok_or_else(|| wrong("a number")),
            _ => Ok(Self::Text(text.to_owned())),
        }
    }

    /// Whether a condition with this value holds: zero and what is empty do not.
    pub fn is_true(&self) -> bool {
        match self {
            Self::Text(text) => !text.is_empty(),
            Self::List(items) => !items.is_empty(),
            number => number.float() != Some(0.0),
        }
    }

    pub(super) fn integer(&self) -> Option<i64> {
        match *self {
            Self::Bool(truth) => Some(truth.into()),
            Self::Integer(number) => Some(number),
            _ => None,
        }
    }

    pub(super) fn float(&self) -> Option<f64> {
        match *self {
            Self::Float(number) => Some(number),
            _ => self.integer().map(|number| number as f64),
        }
    }

    pub(super) fn order(&self, other: &Self) -> Option<Ordering> {
        match (self, other, self.integer().zip(other.integer())) {
            (Self::Text(left), Self::Text(right), _) => Some(left.cmp(right)),
            (_, _, Some((left, right))) => Some(left.cmp(&right)),
            _ => self.float()?.partial_cmp(&other.float()?),
        }
    }

    pub(super) fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::List(left), Self::List(right)) => {
                left.len() == right.len() && left.iter().zip(right).all(|(a, b)| a.equals(b))
            }
            _ => self.order(other) == Some(Ordering::Equal),
        }
    }

    pub(super) fn kind(&self) -> &'static str {
        match self {
            Self::Text(_) => "text",
            Self::List(_) => "a list",
            _ => "a number",
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool(truth) => out.write_str(if *truth { "True" } else { "False" }),
            Self::Integer(number) => write!(out, "{number}"),
            Self::Float(number) => match format!("{number:?}").split_once('e') {
                Some((digits, power)) => {
                    write!(out, "{digits}e{:+03}", power.parse::<i32>().map_err(|_| fmt::Error)?)
                }
                None => write!(out, "{number:?}"),
            },
            Self::Text(text) => out.write_str(text),
            Self::List(items) => {
                let items: Vec<_> = items.iter().map(ToString::to_string).collect();
                write!(out, "[{}]", items.join(", "))
            }
        }
    }
}
