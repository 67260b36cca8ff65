//! Finds the key or value that a user meant by a short or mistyped word.
//!
//! GRASS shortens each word of a name by itself: `weighting_factor` answers to `weig`, `w_fa` and
//! `wfa`. Later words may be left out, but the first letter must be there.

#[derive(Debug, PartialEq)]
pub(crate) enum Match<'a> {
    None,
    One(usize),
    Several(Vec<&'a str>),
}

pub(crate) fn resolve<'a>(typed: &str, names: &[&'a str]) -> Match<'a> {
    let position = |wanted: &str| names.iter().position(|name| *name == wanted);
    if let Some(index) = position(typed) {
        return Match::One(index);
    }
    let fits: Vec<&str> = names.iter().copied().filter(|name| shortens(typed, name)).collect();
    // Of `input` and `input_file`, `in` means the one that the others merely extend.
    let stem = fits.iter().find(|stem| fits.iter().all(|name| name.starts_with(**stem)));
    match stem.and_then(|stem| position(stem)) {
        Some(index) => Match::One(index),
        None if fits.is_empty() => Match::None,
        None => Match::Several(fits),
    }
}

fn shortens(typed: &str, name: &str) -> bool {
    let words: Vec<&[u8]> = name.split('_').map(str::as_bytes).collect();
    spells(typed.as_bytes(), &words)
}

/// Whether `typed` is a beginning of the first word, then beginnings of any later ones.
fn spells(typed: &[u8], words: &[&[u8]]) -> bool {
    let Some((first, later)) = words.split_first() else {
        return false;
    };
    let shared = typed.iter().zip(*first).take_while(|(a, b)| a == b).count();
    (1..=shared).any(|used| {
        let rest = &typed[used..];
        let next = rest.strip_prefix(b"_").unwrap_or(rest);
        rest.is_empty()
            || (0..later.len()).any(|skip| next.is_empty() || spells(next, &later[skip..]))
    })
}

/// A sentence to end an error with, if one of `names` is close to `typed`.
pub(crate) fn suggestion(typed: &str, names: &[&str]) -> String {
    let typed = typed.to_lowercase();
    names
        .iter()
        .map(|name| (strsim::jaro_winkler(&typed, name), name))
        .filter(|(likeness, _)| *likeness > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| format!(". Did you mean <{name}>?"))
        .unwrap_or_default()
}
