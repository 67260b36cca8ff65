//! "Did you mean": the nearest known name to a mistyped one.

pub fn did_you_mean<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let typed = typed.to_lowercase();
    let allowed = (typed.chars().count() / 3).clamp(1, 3);
    let distance = |name: &str| strsim::damerau_levenshtein(&typed, &name.to_lowercase());
    let (distance, name) = known.into_iter().map(|name| (distance(name), name)).min()?;
    (1..=allowed).contains(&distance).then(|| format!("did you mean {name}?"))
}

/// Advice for an unknown name: the nearest known one, or `otherwise` if none is near.
pub fn advice<'a>(
    typed: &str,
    known: impl IntoIterator<Item = &'a str>,
    otherwise: &str,
) -> String {
    did_you_mean(typed, known).unwrap_or_else(|| otherwise.to_owned())
}
