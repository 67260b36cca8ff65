//! Parses XML within limits, and says on which line something is wrong.

use std::fmt::Display;

use grass_kit::{Error, Result};
use roxmltree::{Document, Node, ParsingOptions};

/// A model needs five levels. The parser recurses, so it must not see thousands.
const MAX_LEVELS: usize = 32;

pub fn parse(text: &str) -> Result<Document<'_>> {
    check_limits(text)?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(text, options).map_err(|error| {
        use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
        let line = match error {
            NoRootNode | UnclosedRootNode | UnexpectedEndOfStream => text.lines().count().max(1),
            _ => error.pos().row as usize,
        };
        format!("line {line}: malformed XML: {error}").into()
    })
}

/// An error about `node`.
pub fn fault(node: Node, message: impl Display) -> Error {
    let line = node.document().text_pos_at(node.range().start).row;
    format!("line {line}: {message}").into()
}

/// Refuses deep nesting, and the declarations that could hide it or inflate the text.
fn check_limits(text: &str) -> Result<()> {
    let mut levels = 0_usize;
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
        let Some(end) = tag_end(rest) else { break };
        let tag = &rest[..end];
        if tag.starts_with("<!") {
            if tag.contains('[') {
                return refuse("a model cannot declare XML entities or elements of its own");
            }
        } else if tag.starts_with("</") {
            levels = levels.saturating_sub(1);
        } else if !tag.ends_with('/') {
            levels += 1;
            if levels > MAX_LEVELS {
                return refuse(&format!("XML elements nest more than {MAX_LEVELS} deep"));
            }
        }
        rest = &rest[end..];
    }
    Ok(())
}

/// Where the first `>` outside quotes is.
fn tag_end(text: &str) -> Option<usize> {
    let mut quote = None;
    text.bytes().position(|byte| {
        match (quote, byte) {
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    })
}
