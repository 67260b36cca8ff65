//! Takes passwords and tokens out of addresses before they are shown or stored.
//!
//! This reads the text and uses no URL parser, because the addresses that would leak are the ones
//! that a parser rejects or reads in another way than their author meant.

use std::net::Ipv4Addr;
use std::sync::LazyLock;

/// A secret shorter than this is removed only as part of its address. Alone, it would match
/// ordinary words.
const SHORTEST_SECRET: usize = 6;

/// The addresses with secrets that this process was given.
static GIVEN: LazyLock<Vec<String>> = LazyLock::new(|| {
    let is_address =
        |name: &str| name == "GRASS_GEM_OFFICIAL" || name.to_lowercase().ends_with("_proxy");
    let variables = std::env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_address));
    let words = std::env::args_os().skip(1).chain(variables.map(|(_, value)| value));
    let words = words.map(|word| value_of(&word.to_string_lossy()).to_owned());
    words.filter(|word| address(word) != *word && !std::path::Path::new(word).exists()).collect()
});

/// What follows `--option=` or `key=`, or else the whole word.
fn value_of(word: &str) -> &str {
    let is_key = |key: &str| key.chars().all(|c| c.is_ascii_alphabetic() || c == '-');
    word.split_once('=').filter(|(key, _)| is_key(key)).map_or(word, |(_, value)| value_of(value))
}

struct Parts<'a> {
    /// With its colon and slashes.
    scheme: &'a str,
    /// Without the `@`.
    credentials: &'a str,
    /// The host and the path.
    place: &'a str,
    /// The query, the fragment and parameters such as `;token=`.
    tail: &'a str,
}

impl<'a> Parts<'a> {
    fn of(text: &'a str) -> Self {
        let (scheme, rest) = text.split_at(scheme_length(text));
        let is_local = match scheme {
            "" => rest.starts_with(['/', '.', '~']),
            _ => scheme.to_ascii_lowercase().ends_with("file:///"),
        };
        if is_local {
            return Self { scheme, credentials: "", place: rest, tail: "" };
        }
        let at = if scheme.is_empty() { bare_credentials_end(rest) } else { credentials_end(rest) };
        let (credentials, rest) = at.map_or(("", rest), |at| (&rest[..at], &rest[at + 1..]));
        let starts_tail = |(at, mark): &(usize, &str)| {
            !scheme.is_empty() && *mark != ";" || rest[*at..].contains('=')
        };
        let tail = rest.match_indices(['?', '#', ';']).find(starts_tail);
        let (place, tail) = rest.split_at(tail.map_or(rest.len(), |(at, _)| at));
        Self { scheme, credentials, place, tail }
    }

    /// The user name of an ssh address is kept, because git needs it to connect.
    fn ssh_user(&self) -> Option<&str> {
        let user = self.credentials.split(':').next().filter(|user| !user.is_empty());
        user.filter(|_| self.scheme.to_ascii_lowercase().contains("ssh"))
    }

    fn public(&self) -> String {
        let user = self.ssh_user().map(|user| format!("{user}@")).unwrap_or_default();
        format!("{}{user}{}", self.scheme, self.place)
    }
}

fn scheme_length(text: &str) -> usize {
    let is_name = |name: &str| {
        name.trim_start().chars().all(|c| c.is_ascii_alphanumeric() || "+-.:".contains(c))
    };
    let colon = [":/", ":\\"].iter().filter_map(|mark| text.find(mark)).min();
    let colon = colon.filter(|at| is_name(&text[..*at])).or_else(|| {
        text.find(':').filter(|at| ["http", "https"].contains(&&*text[..*at].to_lowercase()))
    });
    colon.map_or(0, |at| text.len() - text[at + 1..].trim_start_matches(['/', '\\']).len())
}

/// The text up to the path, which by the standard holds the credentials, the host and the port.
fn authority(text: &str) -> &str {
    text.split(['/', '\\', '?', '#']).next().unwrap_or("")
}

/// Whether `text` starts with what can only be a host: `localhost`, an IP address, or a name
/// with a domain.
fn starts_with_host(text: &str) -> bool {
    let name = authority(text).split(':').next().unwrap_or("");
    let domain = name.rsplit_once('.').map_or("", |(_, domain)| domain);
    is_numeric_host(name) || !domain.is_empty() && domain.chars().all(char::is_alphabetic)
}

fn is_numeric_host(name: &str) -> bool {
    name == "localhost" || name.starts_with('[') || name.parse::<Ipv4Addr>().is_ok()
}

/// The `@` that ends the credentials in what follows a scheme. A password with a `/` puts that
/// `@` into what looks like the path, where some addresses have one of their own.
fn credentials_end(text: &str) -> Option<usize> {
    let first = authority(text);
    let host = first.rsplit('@').next().unwrap_or("");
    let (name, port) = host.split_once(':').unwrap_or((host, "0"));
    let has_credentials_or_port = first.contains([':', '@']);
    let ends_credentials = |at: &usize| {
        let after = &text[at + 1..];
        let host_follows = starts_with_host(after) && after.contains(['/', ':']);
        match name {
            _ if is_numeric_host(name) => false,
            _ if port.parse::<u16>().is_err() => true,
            _ if name.contains('.') => has_credentials_or_port && host_follows,
            _ => host_follows || has_credentials_or_port && after.starts_with(char::is_alphabetic),
        }
    };
    let later = text.match_indices('@').map(|(at, _)| at).filter(|at| *at > first.len());
    let later: Vec<usize> = later.filter(ends_credentials).collect();
    // Where there are several, the query may have the last one.
    let before_host = later.iter().rfind(|at| {
        let after = &text[**at + 1..];
        after[authority(after).len()..].starts_with('/')
    });
    before_host.or(later.last()).copied().or_else(|| first.rfind('@'))
}

/// As above, for an address with no scheme. `git@host:path` and `NAME@VERSION` hold no secret.
fn bare_credentials_end(text: &str) -> Option<usize> {
    let at = text.rfind('@')?;
    let (before, after) = (&text[..at], &text[at + 1..]);
    let has_password = before.split('@').next().is_some_and(|first| first.contains(':'));
    let path_follows = after[authority(after).len()..].starts_with('/');
    let is_ssh =
        authority(after).split_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_err());
    (has_password || starts_with_host(after) && path_follows && !is_ssh).then_some(at)
}

/// An address without its credentials, query and fragment.
pub fn address(text: &str) -> String {
    Parts::of(text).public()
}

/// Whether other programs would take a part of the address's credentials for its host.
pub fn has_misplaced_credentials(text: &str) -> bool {
    let Parts { scheme, credentials, .. } = Parts::of(text);
    !credentials.is_empty() && (!scheme.ends_with("://") || authority(credentials) != credentials)
}

/// A message without the secrets of the addresses in it, or of those that this process was given.
pub fn text(message: &str) -> String {
    let message = GIVEN.iter().fold(message.to_owned(), |text, given| without(&text, given));
    if !message.contains("://") {
        return message;
    }
    let is_edge = |c: char| c.is_whitespace() || "\"'`<>".contains(c);
    let word = |word: &str| {
        let Some(colon) = word.find("://") else { return word.to_owned() };
        let is_scheme = |c: char| c.is_ascii_alphanumeric() || "+-.".contains(c);
        let start = word[..colon].trim_end_matches(is_scheme).len();
        let end = word.trim_end_matches(|c| is_edge(c) || ",:;.)".contains(c)).len().max(colon + 3);
        let parts = Parts::of(&word[start..end]);
        let tail = if is_harmless(parts.tail) { parts.tail } else { "" };
        [&word[..start], &parts.public(), tail, &word[end..]].concat()
    };
    message.split_inclusive(is_edge).map(word).collect()
}

/// Whether a tail is only an anchor in a page, or what pip needs to find a distribution.
fn is_harmless(tail: &str) -> bool {
    let is_known = |pair: &str| {
        pair.split_once('=').is_none_or(|(key, _)| ["egg", "subdirectory", "sha256"].contains(&key))
    };
    tail.strip_prefix('#').is_some_and(|fragment| fragment.split('&').all(is_known))
}

/// A message without the secrets of one address, also where a program has quoted them alone.
pub fn without(message: &str, address: &str) -> String {
    let parts = Parts::of(address);
    let mut message = message.replace(address, &parts.public());
    if !parts.credentials.is_empty() && parts.ssh_user() != Some(parts.credentials) {
        message = message.replace(&format!("{}@", parts.credentials), "");
    }
    let password = match parts.credentials.split_once(':') {
        // Some hosts take the token as the name, with this word or nothing as the password.
        Some((token, "" | "x-oauth-basic")) => token,
        Some((_, password)) => password,
        None if parts.ssh_user().is_some() => "",
        None => parts.credentials,
    };
    let pairs = parts.tail.split(['?', '#', ';', '&']);
    let secrets = pairs.chain([password]).flat_map(|secret| {
        [secret.to_owned(), percent_encoding::percent_decode_str(secret).decode_utf8_lossy().into()]
    });
    secrets
        .filter(|secret| secret.len() >= SHORTEST_SECRET)
        .fold(message, |text, secret| text.replace(&secret, "***"))
}

/// For `#[serde(serialize_with)]` on a text that may hold an address.
pub fn serialize<S: serde::Serializer>(value: &str, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&text(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn credentials_go_however_they_are_written() {
        for odd in [
            "https://ann:secret@example.org/a.zip",
            "https://secret@example.org/a.zip",
            "https://ann:se/cret@example.org/a.zip",
            "https://ann:12/34@example.org/a.zip",
            "https://ann.lee:12#34@example.org/a.zip",
            "https://ann:se?c#r\\e t@example.org/a.zip",
            "https://ann@lab.org:s@e.c/ret@example.org/a.zip",
            "https://se/cret@example.org/a.zip",
            "https://ann:se/cret@example.org/a.zip?mail=ann@lab.org",
            "https://example.org/a.zip?token=secret",
            "https://example.org/a.zip#secret",
            "https://example.org/a.zip;token=secret",
        ] {
            assert_eq!(address(odd), "https://example.org/a.zip", "{odd}");
        }
        for (odd, public) in [
            ("git+HTTPS://ann:secret@host:port/a", "git+HTTPS://host:port/a"),
            ("https:/ann:secret@host/a", "https:/host/a"),
            ("https:ann:secret@host/a", "https:host/a"),
            ("ssh://git:secret@host/a", "ssh://git@host/a"),
            ("ann:secret@host:a.git", "host:a.git"),
            ("secret@example.org/a", "example.org/a"),
            ("example.org/a.zip?token=secret", "example.org/a.zip"),
        ] {
            assert_eq!(address(odd), public);
        }
    }

    #[test]
    fn an_at_sign_that_ends_no_credentials_stays() {
        for plain in [
            "Cogo@1.0",
            "./my:a@b",
            "git@example.org:lab/a.git",
            "ssh://git@example.org:22/a.git",
            "file:///tmp/a@b.org/c#d",
            "https://example.org/@lab/a@main.x/b.zip",
            "https://example.org:8443/a@1.0/b@v2.zip",
            "http://127.0.0.1:80/a@b.org/c",
            "http://[::1]:80/a@b.org/c",
        ] {
            assert_eq!(address(plain), plain);
            assert!(!has_misplaced_credentials(plain), "{plain}");
        }
    }

    #[test]
    fn a_message_keeps_all_else() {
        let said = "cannot reach 'https://a:b@host/c?d=e': see (https://host/page#part).";
        assert_eq!(text(said), "cannot reach 'https://host/c': see (https://host/page#part).");
        let requirement = "lib @ git+https://token@example.org/lib.git@v1#subdirectory=src";
        assert_eq!(text(requirement), requirement.replace("token@", ""));
        assert_eq!(without("bad: p@ss word", "http://a:p%40ss%20word@host"), "bad: ***");
    }
}
