//! From a term to Python. A model's own text appears only within escaped string literals.

use super::{Piece, Term};

pub(super) fn source(term: &Term) -> String {
    let list = |terms: &[Term]| terms.iter().map(source).collect::<Vec<_>>().join(", ");
    match term {
        Term::Constant(constant) => constant.to_string(),
        Term::Variable(name) => format!("variables[{}]", literal(name)),
        Term::Text(pieces) => {
            let part = |piece: &Piece| match piece {
                Piece::Text(text) => literal(text),
                Piece::Variable(name) => format!("str(variables[{}])", literal(name)),
            };
            match &pieces[..] {
                [] => literal(""),
                [only] => part(only),
                _ => format!("({})", pieces.iter().map(part).collect::<Vec<_>>().join(" + ")),
            }
        }
        Term::List(items) => format!("[{}]", list(items)),
        // Ours is a list, which can be added to another.
        Term::Call("range", arguments) => format!("list(range({}))", list(arguments)),
        Term::Call(name, arguments) => format!("{name}({})", list(arguments)),
        Term::Not(term) => format!("not {}", operand(term)),
        Term::Negative(term) => format!("-{}", operand(term)),
        Term::Binary(left, operator, right) => {
            format!("{} {operator} {}", operand(left), operand(right))
        }
    }
}

fn operand(term: &Term) -> String {
    match term {
        Term::Not(_) | Term::Binary(..) => format!("({})", source(term)),
        _ => source(term),
    }
}

/// A Python string literal.
pub(crate) fn literal(text: &str) -> String {
    let escape = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if letter.is_control() => format!("\\x{:02x}", u32::from(letter)),
        _ => letter.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
