//! What a tool takes, as its `--interface-description` tells.

use std::fmt;

use crate::xml::{self, Node};
use crate::{Result, Rule, text};

/// A tool's description of itself. Texts are on one line, and empty where the tool gives none.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Interface {
    /// The name that the tool gives for itself.
    pub name: String,
    /// A short summary.
    pub label: String,
    /// What the tool does.
    pub description: String,
    /// Its keywords, the family first.
    pub keywords: Vec<String>,
    /// Its parameters, in order.
    pub parameters: Vec<Parameter>,
    /// Its flags, with long ones such as `overwrite`.
    pub flags: Vec<Flag>,
    pub(super) rules: Vec<Rule>,
}

/// The type of a parameter's values. It prints as `string`, `integer` or `float`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Any text.
    #[default]
    String,
    /// A whole number.
    Integer,
    /// Any number.
    Float,
}

/// A `key=value` argument.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Parameter {
    /// The key.
    pub name: String,
    /// The type of its values.
    pub kind: Kind,
    /// Whether it needs a value. A default counts as one.
    pub required: bool,
    /// Whether it takes a list.
    pub multiple: bool,
    /// A short summary.
    pub label: String,
    /// What it means.
    pub description: String,
    /// The value that the tool takes if given none.
    pub default: Option<String>,
    /// The allowed values, or ranges such as `0-90`, each with its description.
    pub values: Vec<(String, String)>,
    /// The names of a value's parts, as `east` and `north`. Two or more make it a tuple.
    pub items: Vec<String>,
    /// `old` for something that is read, `new` for something that is made, or `mapset`.
    pub age: Option<String>,
    /// Where the database keeps what it names, as `cell` or `vector`.
    pub element: Option<String>,
    /// What it names, as `raster` or `file`.
    pub prompt: Option<String>,
}

/// An argument that is on or off.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Flag {
    /// A letter or a word, with no dashes.
    pub name: String,
    /// A short summary.
    pub label: String,
    /// What it does.
    pub description: String,
    /// Whether it makes the required parameters needless.
    pub(super) suppresses_required: bool,
}

impl Interface {
    /// Reads what a tool printed, in any encoding. Text around the XML is ignored.
    pub fn parse(output: &[u8]) -> Result<Self> {
        let text = text::decode(output)?;
        let start = text.find("<?xml").or_else(|| text.find("<task")).ok_or("it printed no XML")?;
        let end = text.rfind("</task>").filter(|end| *end > start);
        let mut text = text[start..end.map_or(text.len(), |at| at + "</task>".len())].to_owned();
        // GRASS copies control characters from a description, and XML allows none.
        text.retain(|c| c >= ' ' || "\t\n\r".contains(c));
        let document = xml::parse(&text).map_err(|why| format!("its XML is broken: {why}"))?;
        let task = document.root_element();
        if !task.has_tag_name("task") {
            return Err(format!("its XML holds <{}> and not <task>", task.tag_name().name()).into());
        }
        let keywords = line(task, "keywords");
        let keywords = keywords.split(',').map(str::trim).filter(|word| !word.is_empty());
        Ok(Self {
            name: attribute(task, "name").to_owned(),
            label: line(task, "label"),
            description: line(task, "description"),
            keywords: keywords.map(str::to_owned).collect(),
            parameters: xml::children(task, "parameter").map(parameter).collect(),
            flags: xml::children(task, "flag").map(flag).collect(),
            rules: inside(task, "rules").filter_map(rule).collect(),
        })
    }
}

impl Flag {
    pub(super) fn spelling(&self) -> String {
        format!("{}{}", if self.name.chars().count() > 1 { "--" } else { "-" }, self.name)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Self::String => "string",
            Self::Integer => "integer",
            Self::Float => "float",
        })
    }
}

fn attribute<'a>(element: Node<'a, '_>, key: &str) -> &'a str {
    element.attribute(key).unwrap_or("")
}

/// The elements in the child `tag`.
fn inside<'a, 'x>(element: Node<'a, 'x>, tag: &str) -> impl Iterator<Item = Node<'a, 'x>> {
    xml::children(element, tag).flat_map(|child| child.children()).filter(Node::is_element)
}

/// The text of the child `tag`, on one line.
fn line(element: Node, tag: &str) -> String {
    let texts: Vec<String> = xml::children(element, tag).map(xml::text).collect();
    texts.iter().flat_map(|text| text.split_whitespace()).collect::<Vec<_>>().join(" ")
}

fn parameter(element: Node) -> Parameter {
    let filled = |text: &str| (!text.is_empty()).then(|| text.to_owned());
    let prompt = |key| filled(attribute(xml::child(element, "gisprompt")?, key));
    Parameter {
        name: attribute(element, "name").to_owned(),
        kind: match attribute(element, "type") {
            "integer" => Kind::Integer,
            "float" | "double" => Kind::Float,
            _ => Kind::String,
        },
        required: attribute(element, "required") == "yes",
        multiple: attribute(element, "multiple") == "yes",
        label: line(element, "label"),
        description: line(element, "description"),
        default: xml::child(element, "default").and_then(|node| filled(xml::text(node).trim())),
        values: inside(element, "values")
            .map(|v| (line(v, "name"), line(v, "description")))
            .collect(),
        items: inside(element, "keydesc").map(|item| xml::text(item).trim().to_owned()).collect(),
        age: prompt("age"),
        element: prompt("element"),
        prompt: prompt("prompt"),
    }
}

fn flag(element: Node) -> Flag {
    Flag {
        name: attribute(element, "name").to_owned(),
        label: line(element, "label"),
        description: line(element, "description"),
        suppresses_required: xml::child(element, "suppress_required").is_some(),
    }
}

/// A rule of an unknown kind is left to the tool.
fn rule(element: Node) -> Option<Rule> {
    let name = |member: Node| {
        format!(
            "{}{}",
            if member.has_tag_name("rule-flag") { "-" } else { "" },
            attribute(member, "key")
        )
    };
    let names: Vec<String> = element.children().filter(Node::is_element).map(name).collect();
    let (first, others) = names.split_first()?;
    Some(match attribute(element, "type") {
        "exclusive" => Rule::exclusive(&names),
        "required" => Rule::required(&names),
        "collective" => Rule::collective(&names),
        "requires" => Rule::requires(first, others),
        "requires-all" => Rule::requires_all(first, others),
        "excludes" => Rule::excludes(first, others),
        _ => return None,
    })
}
