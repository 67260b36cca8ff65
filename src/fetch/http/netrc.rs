//! Reads `.netrc` as curl does, and so as git does.
//!
//! The crates for this format follow Python or ftp. They differ from curl on quoted passwords, and
//! refuse a whole file for one word that they do not know.

use crate::grass::path_variable;

#[derive(Debug, Default, PartialEq)]
pub struct Entry {
    /// The `default` entry has none.
    pub machine: Option<String>,
    pub login: Option<String>,
    pub password: Option<String>,
}

/// The user's entry for `host`. If the address has a `user`, the entry must not be another's.
pub fn find(host: &str, user: Option<&str>) -> Option<Entry> {
    let file = path_variable("NETRC").or_else(|| Some(std::env::home_dir()?.join(".netrc")))?;
    choose(parse(&grass_kit::text::read(file).ok()?), host, user)
}

fn choose(entries: Vec<Entry>, host: &str, user: Option<&str>) -> Option<Entry> {
    let host = host.trim_matches(['[', ']']);
    let fits = |entry: &Entry| {
        entry.machine.as_ref().is_none_or(|machine| machine.eq_ignore_ascii_case(host))
            && (entry.login.is_some() || entry.password.is_some())
            && user.zip(entry.login.as_deref()).is_none_or(|(user, login)| user == login)
    };
    entries.into_iter().filter(fits).min_by_key(|entry| entry.machine.is_none())
}

fn parse(text: &str) -> Vec<Entry> {
    let (mut entries, mut keyword, mut in_macro) = (Vec::<Entry>::new(), None::<String>, false);
    for mut line in text.lines() {
        if in_macro || line.trim_start().starts_with('#') {
            in_macro &= !line.trim().is_empty();
            continue;
        }
        while !in_macro && let Some(word) = next_word(&mut line) {
            match (keyword.take().as_deref(), entries.last_mut()) {
                (Some("machine"), _) => {
                    entries.push(Entry { machine: Some(word), ..Entry::default() })
                }
                (Some("login"), Some(entry)) => entry.login = Some(word),
                (Some("password"), Some(entry)) => entry.password = Some(word),
                (Some(_), _) => {}
                (None, _) => match word.to_ascii_lowercase().as_str() {
                    comment if comment.starts_with('#') => break,
                    "default" => entries.push(Entry::default()),
                    "macdef" => in_macro = true,
                    known @ ("machine" | "login" | "password" | "account") => {
                        keyword = Some(known.to_owned())
                    }
                    _ => {}
                },
            }
        }
    }
    entries
}

/// Takes a word, or a text in double quotes, off the start of `line`.
fn next_word(line: &mut &str) -> Option<String> {
    let rest = line.trim_ascii_start();
    let Some(quoted) = rest.strip_prefix('"') else {
        let (word, rest) = rest.split_once([' ', '\t']).unwrap_or((rest, ""));
        *line = rest;
        return Some(word.to_owned()).filter(|word| !word.is_empty());
    };
    let (mut word, mut chars) = (String::new(), quoted.chars());
    while let Some(c) = chars.next().filter(|c| *c != '"') {
        word.push(match (c == '\\').then(|| chars.next()).flatten() {
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            escaped => escaped.unwrap_or(c),
        });
    }
    *line = chars.as_str();
    Some(word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hosts_own_entry_comes_before_the_default_one() {
        let text = "default login any password 1\nmachine a login me password #2 # old\n\
                    machine a login you password \"3 \\\"\"";
        let password = |host, user| choose(parse(text), host, user)?.password;
        assert_eq!(password("A", None).unwrap(), "#2");
        assert_eq!(password("a", Some("you")).unwrap(), "3 \"");
        assert_eq!(password("b", None).unwrap(), "1");
        assert_eq!(password("a", Some("other")), None);
    }
}
