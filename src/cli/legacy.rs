//! Rewrites GEM's spellings into today's: `gem -f -i X` becomes `gem install -f X`.
//!
//! GEM's manual shows long options with one dash (`-install=X`), so that works too.

use std::ffi::OsString;

/// The short form of each is its first letter.
const ACTIONS: [&str; 8] =
    ["install", "uninstall", "query", "details", "clean", "test", "license", "restore"];
const WITH_VALUE: [&str; 7] =
    ["grass", "binary", "config-opts", "options", "config-cmd", "make-cmd", "prefix"];
const SWITCHES: [&str; 5] = ["force", "verbose", "skip-config", "help", "version"];
const SHORT_WITH_VALUE: &str = "gbxoCm";

pub fn modernize(arguments: Vec<OsString>) -> Vec<OsString> {
    let mut words = arguments.into_iter();
    let mut out: Vec<OsString> = words.next().into_iter().collect();
    while let Some(word) = words.next() {
        let Some(option) = word.to_str().filter(|text| text.starts_with('-') && text.len() > 1)
        else {
            // This is a subcommand. It goes first, so that its own options may stand before it.
            out.insert(out.len().min(1), word);
            out.extend(words);
            return out;
        };
        let option = with_two_dashes(option);
        let (action, rest, wants_value) = split_option(&option);
        out.extend(rest.into_iter().map(OsString::from));
        if wants_value {
            out.extend(words.next());
        }
        if let Some(action) = action {
            out.insert(out.len().min(1), action.into());
            out.extend(words.map(|word| {
                word.to_str().map_or(word.clone(), |text| with_two_dashes(text).into())
            }));
            return out;
        }
    }
    out
}

fn with_two_dashes(word: &str) -> String {
    let name = word.strip_prefix('-').and_then(|rest| rest.split('=').next()).unwrap_or("");
    let mut known = ACTIONS.iter().chain(&WITH_VALUE).chain(&SWITCHES);
    if known.any(|known| *known == name) { format!("-{word}") } else { word.to_owned() }
}

/// The action in `option`, what remains of it, and whether the next word is its value.
fn split_option(option: &str) -> (Option<&'static str>, Vec<String>, bool) {
    let value = |text: &str| Some(text.to_owned()).filter(|text| !text.is_empty());
    if let Some(long) = option.strip_prefix("--") {
        let (name, argument) = long.split_once('=').unwrap_or((long, ""));
        return match ACTIONS.iter().find(|action| **action == name) {
            Some(action) => (Some(action), value(argument).into_iter().collect(), false),
            None => (None, vec![option.to_owned()], WITH_VALUE.contains(&long)),
        };
    }
    for (at, letter) in option.char_indices().skip(1) {
        let after = &option[at + letter.len_utf8()..];
        if SHORT_WITH_VALUE.contains(letter) {
            return (None, vec![option.to_owned()], after.is_empty());
        }
        if let Some(action) = ACTIONS.iter().find(|action| action.starts_with(letter)) {
            let before = Some(option[..at].to_owned()).filter(|_| at > 1);
            let rest = before.into_iter().chain(value(after.trim_start_matches('=')));
            return (Some(action), rest.collect(), false);
        }
    }
    (None, vec![option.to_owned()], false)
}

#[cfg(test)]
mod tests {
    #[test]
    fn gems_spellings_become_commands() {
        for (old, new) in [
            ("-i X", "install X"),
            ("-fvi X -s", "install -fv X -s"),
            ("-install=X -grass=/g", "install X --grass=/g"),
            ("-g /g --query", "query -g /g"),
            ("--query=X", "query X"),
            ("-qX", "query X"),
            ("-o -lm --test X", "test -o -lm X"),
            ("--prefix run install X", "install --prefix run X"),
            ("run m.cogo -l -r -force", "run m.cogo -l -r -force"),
        ] {
            let words = format!("gem {old}").split(' ').map(Into::into).collect();
            assert_eq!(super::modernize(words).join(" ".as_ref()), *format!("gem {new}"));
        }
    }
}
