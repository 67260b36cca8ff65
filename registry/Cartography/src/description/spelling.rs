//! What a mistyped word was likely meant to be.

/// The most alike of `words`, in any letter case. Of equals, the first wins.
pub fn nearest<'a>(word: &str, words: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = stem(word);
    let likeness = |known: &str| {
        let known = stem(known);
        strsim::normalized_damerau_levenshtein(&word, &known) + strsim::jaro_winkler(&word, &known)
    };
    let rated = words.into_iter().map(|known| (likeness(known), known));
    rated.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, known)| known)
}

/// The end of a complaint about `word`, which is empty if there is nothing to choose from.
pub fn advice<'a>(word: &str, words: impl IntoIterator<Item = &'a str>) -> String {
    nearest(word, words).map(|meant| format!("; the nearest is `{meant}`")).unwrap_or_default()
}

/// A symbol's group and a map's mapset are often left out, so they do not count.
fn stem(word: &str) -> String {
    let name = word.rsplit('/').next().unwrap_or(word);
    name.chars().take_while(|letter| *letter != '@').take(40).flat_map(char::to_lowercase).collect()
}
