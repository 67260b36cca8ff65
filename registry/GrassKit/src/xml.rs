//! The one XML reader of gem and its bundled packages. It is not part of GrassKit's public API.
//!
//! The parser recurses for each level and expands entities, so a scan checks the limits first.

use std::fmt::Display;

pub use roxmltree::{Document, Node};

use crate::{Error, Result};

/// GRASS's own files have at most a dozen levels.
const MAX_DEPTH: usize = 64;
const MAX_NODES: u32 = 2_000_000;
/// The parser compares each attribute with all others of its element.
const MAX_ATTRIBUTES: usize = 256;
const MAX_ENTITIES: usize = 100;
/// How much text the document's own entities may add.
const MAX_EXPANDED_BYTES: usize = 1 << 20;

/// Parses a document. No external DTD or entity is read. An error names the line.
pub fn parse(text: &str) -> Result<Document<'_>> {
    check_limits(text)?;
    let options =
        roxmltree::ParsingOptions { allow_dtd: true, nodes_limit: MAX_NODES, ..Default::default() };
    Document::parse_with_options(text, options).map_err(|error| {
        use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
        match error {
            NoRootNode | UnclosedRootNode | UnexpectedEndOfStream => {
                format!("line {}: malformed XML: it is cut short", text.lines().count().max(1))
            }
            _ => format!("line {}: malformed XML: {error}", error.pos().row),
        }
        .into()
    })
}

/// An error about `node`, with its line.
pub fn fault(node: Node, message: impl Display) -> Error {
    let line = node.document().text_pos_at(node.range().start).row;
    format!("line {line}: {message}").into()
}

/// The child elements with this tag.
pub fn children<'a, 'x>(node: Node<'a, 'x>, tag: &str) -> impl Iterator<Item = Node<'a, 'x>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

/// The first child element with this tag.
pub fn child<'a, 'x>(node: Node<'a, 'x>, tag: &str) -> Option<Node<'a, 'x>> {
    children(node, tag).next()
}

/// The text that stands directly in an element.
pub fn text(node: Node) -> String {
    node.children().filter(Node::is_text).filter_map(|part| part.text()).collect()
}

fn check_limits(text: &str) -> Result<()> {
    let (mut depth, mut entities, mut references) = (0_usize, 0, None);
    let mut rest = text;
    while let Some(start) = rest.find('<') {
        rest = &rest[start..];
        let refuse = |why: &str| {
            let line = text[..text.len() - rest.len()].matches('\n').count() + 1;
            Err(format!("line {line}: {why}").into())
        };
        let opaque = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")]
            .into_iter()
            .find_map(|(open, close)| Some((rest.strip_prefix(open)?, close)));
        if let Some((inside, close)) = opaque {
            rest = inside.split_once(close).map_or("", |(_, after)| after);
            continue;
        }
        let Some((tag, values)) = first_tag(rest) else {
            return refuse("malformed XML: a tag is not closed, or holds a `<`");
        };
        if tag.starts_with("<!ENTITY") {
            entities += 1;
            let references = *references.get_or_insert_with(|| text.matches('&').count());
            if tag.contains('&') {
                return refuse("an XML entity may hold only plain text");
            } else if entities > MAX_ENTITIES
                || tag.len().saturating_mul(references) > MAX_EXPANDED_BYTES
            {
                return refuse("its XML entities are too many or too large");
            }
        } else if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if values > MAX_ATTRIBUTES {
            return refuse(&format!("an XML element has more than {MAX_ATTRIBUTES} attributes"));
        } else if !tag.starts_with("<!") && !tag.ends_with('/') {
            depth += 1;
            if depth > MAX_DEPTH {
                return refuse(&format!("XML elements nest more than {MAX_DEPTH} deep"));
            }
        }
        rest = &rest[tag.len()..];
    }
    Ok(())
}

/// The tag at the start of `text`, without its `>`, and the number of quoted values in it. A
/// DOCTYPE ends where its declarations begin. No tag may hold a second `<`, so quotes cannot hide
/// other tags from the scan.
fn first_tag(text: &str) -> Option<(&str, usize)> {
    let (mut quote, mut values) = (None, 0);
    for (at, byte) in text.bytes().enumerate().skip(1) {
        match (quote, byte) {
            (_, b'<') => return None,
            (None, b'"' | b'\'') => (quote, values) = (Some(byte), values + 1),
            (Some(open), _) if open == byte => quote = None,
            (None, b'>' | b'[') => return Some((&text[..at], values)),
            _ => {}
        }
    }
    // The parser says what is wrong with a text that is cut short.
    Some((text, values))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_entities_and_a_doctype_are_read() {
        let text =
            "<!DOCTYPE a SYSTEM 'a.dtd' [<!-- it's --><!ENTITY lab \"Lab > 1\">]><a>&lab;</a>";
        assert_eq!(parse(text).unwrap().root_element().text(), Some("Lab > 1"));
    }

    #[test]
    fn depth_and_entities_are_limited_however_they_are_disguised() {
        let deep = "<a>".repeat(100_000);
        let wide = format!("<!DOCTYPE a [<!ENTITY e '{}'>]>", "x".repeat(10_000));
        let attributes: String = (0..1000).map(|n| format!(" a{n}=''")).collect();
        for (text, expected) in [
            (deep.clone(), "nest more than 64"),
            ("<a b='/>'>".repeat(100_000), "nest more than 64"),
            (format!("<!DOCTYPE a [<!-- ' -->]>{deep}"), "nest more than 64"),
            (format!("<!DOCTYPE a [<!ELEMENT a '>]>{deep}'>"), "not closed"),
            (format!("<!DOCTYPE a [<!ENTITY e '{deep}'>]><a>&e;</a>"), "not closed"),
            (format!("{wide}<a>{}</a>", "&e;".repeat(1000)), "too large"),
            (format!("{wide}<a b='{}'/>", "&e;".repeat(1000)), "too large"),
            ("<!DOCTYPE a [<!ENTITY e 'x'><!ENTITY f '&e;&e;'>]><a/>".into(), "only plain text"),
            ("<!DOCTYPE a [<!ENTITY e SYSTEM '/etc/passwd'>]><a>&e;</a>".into(), "malformed"),
            (format!("<a{attributes}/>"), "more than 256 attributes"),
        ] {
            let error = parse(&text).unwrap_err().to_string();
            assert!(error.starts_with("line 1: ") && error.contains(expected), "{error}");
        }
    }
}
