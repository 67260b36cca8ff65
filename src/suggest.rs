//! "Did you mean": the nearest known name to a mistyped one.

use crate::error::Error;

pub fn nearest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.to_lowercase();
    let allowed = (typed.chars().count() / 3).clamp(1, 3);
    known
        .into_iter()
        .map(|name| (strsim::damerau_levenshtein(&typed, &name.to_lowercase()), name))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, name)| name)
}

/// Gives `error` the nearest name as its hint, or `otherwise` if none is near.
pub fn hinted<'a>(
    error: Error,
    typed: &str,
    known: impl IntoIterator<Item = &'a str>,
    otherwise: &str,
) -> Error {
    match nearest(typed, known) {
        Some(name) => error.hint(format!("did you mean {name}?")),
        None => error.hint(otherwise),
    }
}
