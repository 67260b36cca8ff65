//! Variables within text: `%name` and `%{name}`.

use super::Scope;

/// A part of an option's value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// Text that stands for itself.
    Text(String),
    /// The name of a variable.
    Variable(String),
}

pub(super) fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The name with which `text` starts.
pub(super) fn name_at(text: &str) -> Option<&str> {
    let name = text.split(|letter| !is_in_name(letter)).next()?;
    name.starts_with(|first: char| !first.is_numeric()).then_some(name)
}

/// The name in `name` or `{name}` at the start of `text`, and the bytes that it takes.
pub(super) fn reference_at(text: &str) -> Option<(&str, usize)> {
    match text.strip_prefix('{') {
        Some(rest) => name_at(rest)
            .filter(|name| rest[name.len()..].starts_with('}'))
            .map(|name| (name, name.len() + 2)),
        None => name_at(text).map(|name| (name, name.len())),
    }
}

/// Cuts `text` wherever `find` sees a variable after a percent sign.
pub(super) fn cut(text: &str, find: impl Fn(&str) -> Option<(&str, usize)>) -> Vec<Piece> {
    let (mut pieces, mut done) = (Vec::new(), 0);
    for (at, _) in text.match_indices('%') {
        if at >= done
            && let Some((name, length)) = find(&text[at + 1..])
        {
            pieces.extend((at > done).then(|| Piece::Text(text[done..at].to_owned())));
            pieces.push(Piece::Variable(name.to_owned()));
            done = at + 1 + length;
        }
    }
    pieces.extend((done < text.len()).then(|| Piece::Text(text[done..].to_owned())));
    pieces
}

/// Cuts `text` at the variables in `names`. As in the GUI the longest name wins, and it need not
/// end a word: `%map_slope` is the variable `map` and `_slope`.
pub fn pieces(text: &str, names: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<Piece> {
    let names: Vec<_> = names.into_iter().collect();
    cut(text, |rest| {
        let names = names.iter().map(AsRef::as_ref).filter(|name| !name.is_empty());
        match rest.strip_prefix('{') {
            Some(inner) => {
                let name = inner.split_once('}')?.0;
                names.into_iter().any(|known| known == name).then_some((name, name.len() + 2))
            }
            None => {
                let length = names.filter(|name| rest.starts_with(name)).map(str::len).max()?;
                Some((&rest[..length], length))
            }
        }
    })
}

/// `text` with the values of its variables. A value is not searched for variables again.
pub fn substitute(text: &str, scope: &Scope) -> String {
    let fill = |piece| match piece {
        Piece::Text(text) => text,
        Piece::Variable(name) => scope.get(&name).map(ToString::to_string).unwrap_or_default(),
    };
    pieces(text, scope.keys()).into_iter().map(fill).collect()
}

/// What looks like a variable in `text` and is none of `names`.
pub fn undefined(text: &str, names: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    let mut found = Vec::new();
    for piece in pieces(text, names) {
        let Piece::Text(text) = piece else { continue };
        // A percent sign within single quotes is far more likely SQL's LIKE, or a format.
        for (index, part) in text.split('\'').enumerate() {
            for (at, _) in part.match_indices('%') {
                let rest = &part[at + 1..];
                if index % 2 == 0 || rest.starts_with('{') {
                    found.extend(reference_at(rest).map(|(name, _)| name.to_owned()));
                }
            }
        }
    }
    found
}
