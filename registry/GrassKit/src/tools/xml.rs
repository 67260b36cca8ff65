//! An XML document as a tree. No DTD is read, so only XML's own entities are known.

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use crate::Result;

/// Dropping a tree recurses, so its depth needs a limit. An interface has five levels.
const MOST_LEVELS: usize = 32;

#[derive(Default)]
pub(super) struct Element {
    pub tag: String,
    pub text: String,
    pub children: Vec<Element>,
    attributes: Vec<(String, String)>,
}

impl Element {
    /// Reads up to the end of the root element.
    pub fn parse(document: &str) -> Result<Self> {
        let mut reader = Reader::from_str(document);
        reader.config_mut().expand_empty_elements = true;
        let mut open: Vec<Self> = Vec::new();
        loop {
            let event = reader.read_event()?;
            let depth = open.len();
            match (event, open.last_mut()) {
                (Event::Start(_), _) if depth == MOST_LEVELS => {
                    return Err(format!("it nests deeper than {MOST_LEVELS} levels").into());
                }
                (Event::Start(start), _) => open.push(Self::opened(&start)?),
                (Event::End(_), _) => {
                    let done = open.pop().ok_or("it closes an element that is not open")?;
                    match open.last_mut() {
                        Some(parent) => parent.children.push(done),
                        None => return Ok(done),
                    }
                }
                (Event::Text(text), Some(element)) => element.text += &text,
                (Event::CData(text), Some(element)) => element.text += &text,
                (Event::GeneralRef(name), Some(element)) => {
                    element.text += &unescape(&format!("&{};", &*name))?;
                }
                (Event::Eof, _) => return Err("it is cut short".into()),
                _ => {}
            }
        }
    }

    fn opened(start: &BytesStart) -> Result<Self> {
        let mut element = Self { tag: start.name().as_ref().to_owned(), ..Self::default() };
        for attribute in start.attributes() {
            let attribute = attribute?;
            let value = unescape(&attribute.value)?.into_owned();
            element.attributes.push((attribute.key.as_ref().to_owned(), value));
        }
        Ok(element)
    }

    pub fn attribute(&self, key: &str) -> &str {
        self.attributes.iter().find(|(known, _)| known == key).map_or("", |(_, value)| value)
    }

    pub fn all(&self, tag: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.tag == tag)
    }

    /// The children of the child `tag`.
    pub fn inside(&self, tag: &str) -> impl Iterator<Item = &Self> {
        self.all(tag).flat_map(|child| &child.children)
    }

    /// The text of the child `tag`, on one line.
    pub fn line(&self, tag: &str) -> String {
        let words = self.all(tag).flat_map(|child| child.text.split_whitespace());
        words.collect::<Vec<_>>().join(" ")
    }
}
