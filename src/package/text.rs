//! The text in a package's files: comments, and HTML as a console shows it.

use itertools::Itertools;

/// The numbered lines of a file of names or numbers, without comments and blanks.
pub fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.lines().map(|line| line.split('#').next().unwrap_or("").trim());
    (1..).zip(lines).filter(|(_, line)| !line.is_empty())
}

/// A line of prose without its comment. A `#` inside a word (`C#`, `&#233;`) starts none.
pub fn uncommented(line: &str) -> &str {
    let starts_comment =
        |at: &usize| line[..*at].chars().next_back().is_none_or(char::is_whitespace);
    let end = line.match_indices('#').map(|(at, _)| at).find(starts_comment);
    line[..end.unwrap_or(line.len())].trim_end()
}

/// Prose without comments and without control characters.
pub fn prose(text: &str) -> String {
    let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
    let text = lines.map(uncommented).join("\n");
    printable(text.trim_matches('\n'))
}

/// Drops whole escape sequences, other control characters, and marks that reorder text. A
/// sequence that never ends takes only the rest of its line.
pub fn printable(text: &str) -> String {
    let is_control = |c: &char| {
        c.is_control() && *c != '\t'
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let line = |line| {
        anstream::adapter::strip_str(line).flat_map(str::chars).filter(|c| !is_control(c)).collect()
    };
    text.split('\n').map(line).collect::<Vec<String>>().join("\n")
}

pub fn one_line(text: &str) -> String {
    printable(&text.replace(char::is_whitespace, " ")).split_whitespace().join(" ")
}

const TAGS: &str = "a b big blockquote body br center cite code dd div dl dt em font h1 h2 h3 h4 \
    h5 h6 hr html i img kbd li ol p pre small span strong sub sup table td th tr tt u ul var";

/// Drops HTML tags; `<p>` and `<br>` break lines. Anything else in angle brackets, such as
/// an e-mail address, is text.
pub fn without_html(text: &str) -> String {
    let mut out = String::new();
    let mut rest = text;
    while let Some(open) = rest.find('<') {
        out.push_str(&rest[..open]);
        rest = &rest[open + 1..];
        let tag = rest
            .find(['<', '>'])
            .filter(|end| rest[*end..].starts_with('>'))
            .map(|end| &rest[..end]);
        let name = tag.and_then(|tag| tag.trim_start_matches('/').split([' ', '\n', '/']).next());
        let name = name.unwrap_or("").to_ascii_lowercase();
        let Some(tag) = tag.filter(|_| TAGS.split(' ').any(|known| known == name)) else {
            out.push('<');
            continue;
        };
        rest = &rest[tag.len() + 1..];
        if name == "p" || name == "br" {
            out.truncate(
                out.trim_end_matches(if name == "p" { &[' ', '\n'][..] } else { &[' '] }).len(),
            );
            out.push_str(if name == "p" { "\n\n" } else { "\n" });
            rest = rest.trim_start();
        }
    }
    out.push_str(rest);
    printable(html_escape::decode_html_entities(&out).trim())
}

pub fn first_line(text: &str) -> Option<String> {
    content_lines(text).next().map(|(_, line)| line.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_real_tags_are_dropped() {
        assert_eq!(without_html("<B>Cut</B> & fill <depth>"), "Cut & fill <depth>");
        assert_eq!(without_html("one<br/>\ntwo <p>three &lt; 4</p>"), "one\ntwo\n\nthree < 4");
        assert_eq!(without_html("A <a@example.org>, 1 < 2"), "A <a@example.org>, 1 < 2");
    }

    #[test]
    fn a_hash_inside_a_word_is_text() {
        assert_eq!(prose("# note\nC# caf&#233; # why\n\u{1b}[2Jend"), "C# caf&#233;\nend");
    }
}
