//! A small XML tree for GRASS's files, which hold no mixed content. Text is always escaped.

use std::io;

use grass_kit::xml;
use quick_xml::Writer;
use quick_xml::events::{BytesEnd, BytesStart, BytesText, Event};

use crate::error::Result;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Element {
    pub tag: String,
    pub attributes: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<Element>,
}

pub const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// Escapes for XML and HTML, dropping the characters that XML cannot hold.
pub fn escape(text: &str) -> String {
    let legal = |c: &char| matches!(c, '\t' | '\n' | ' '..='\u{fffd}' | '\u{10000}'..);
    if text.bytes().all(|byte| (b' '..=b'~').contains(&byte) && !b"&<>\"".contains(&byte)) {
        return text.to_owned();
    }
    let text: String = text.chars().filter(legal).collect();
    html_escape::encode_double_quoted_attribute(&text).into_owned()
}

impl Element {
    pub fn new(tag: &str) -> Self {
        Self { tag: tag.to_owned(), ..Self::default() }
    }

    pub fn leaf(tag: &str, text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::new(tag) }
    }

    pub fn set(mut self, name: &str, value: &str) -> Self {
        self.attributes.push((name.to_owned(), value.to_owned()));
        self
    }

    pub fn with(mut self, children: impl IntoIterator<Item = Element>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        let document = xml::parse(text).map_err(|error| error.to_string())?;
        Ok(Self::from_node(document.root_element()))
    }

    fn from_node(node: xml::Node<'_, '_>) -> Self {
        Self {
            tag: node.tag_name().name().to_owned(),
            attributes: node.attributes().map(|a| (a.name().into(), a.value().into())).collect(),
            text: xml::text(node).trim().to_owned(),
            children: node.children().filter(|c| c.is_element()).map(Self::from_node).collect(),
        }
    }

    /// An attribute's value; empty if it is absent.
    pub fn attribute(&self, name: &str) -> &str {
        self.attributes.iter().find(|(key, _)| key == name).map_or("", |(_, value)| value)
    }

    pub fn all<'a>(&'a self, tag: &'a str) -> impl Iterator<Item = &'a Element> {
        self.children.iter().filter(move |child| child.tag == tag)
    }

    pub fn child(&self, tag: &str) -> Option<&Element> {
        self.children.iter().find(|child| child.tag == tag)
    }

    /// The children of the child `tag`.
    pub fn inside(&self, tag: &str) -> &[Element] {
        self.child(tag).map_or(&[], |child| &child.children)
    }

    /// A child's text; empty if it is absent.
    pub fn text_of(&self, tag: &str) -> &str {
        self.child(tag).map_or("", |child| &child.text)
    }

    /// The element as text, indented as if it stood `depth` levels deep.
    pub fn render(&self, depth: usize) -> String {
        let mut writer = Writer::new(Vec::new());
        writer.config_mut().add_space_before_slash_in_empty_elements = true;
        // Writing to memory cannot fail.
        let _ = self.write(depth, &mut writer);
        String::from_utf8(writer.into_inner()).unwrap_or_default()
    }

    fn write(&self, depth: usize, writer: &mut Writer<Vec<u8>>) -> io::Result<()> {
        let indent = |writer: &mut Writer<Vec<u8>>| writer.get_mut().extend(b"  ".repeat(depth));
        let mut start = BytesStart::new(&self.tag);
        for (name, value) in &self.attributes {
            let (key, value) = (quick_xml::name::QName(name), escape(value).into());
            start.push_attribute(quick_xml::events::attributes::Attribute { key, value });
        }
        indent(writer);
        if self.children.is_empty() && self.text.is_empty() {
            writer.write_event(Event::Empty(start))?;
        } else {
            let text = if self.children.is_empty() { escape(&self.text) } else { "\n".to_owned() };
            writer.write_event(Event::Start(start))?;
            writer.write_event(Event::Text(BytesText::from_escaped(text)))?;
            if !self.children.is_empty() {
                self.children.iter().try_for_each(|child| child.write(depth + 1, writer))?;
                indent(writer);
            }
            writer.write_event(Event::End(BytesEnd::new(&self.tag)))?;
        }
        writer.get_mut().push(b'\n');
        Ok(())
    }
}
