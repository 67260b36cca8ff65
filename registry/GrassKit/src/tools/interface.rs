//! What a tool takes, as its `--interface-description` tells.

use std::fmt;

use super::xml::Element;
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
        let task =
            Element::parse(&text[start..]).map_err(|why| format!("its XML is broken: {why}"))?;
        if task.tag != "task" {
            return Err(format!("its XML holds <{}> and not <task>", task.tag).into());
        }
        let keywords = task.line("keywords");
        let keywords = keywords.split(',').map(str::trim).filter(|word| !word.is_empty());
        Ok(Self {
            name: task.attribute("name").to_owned(),
            label: task.line("label"),
            description: task.line("description"),
            keywords: keywords.map(str::to_owned).collect(),
            parameters: task.all("parameter").map(parameter).collect(),
            flags: task.all("flag").map(flag).collect(),
            rules: task.inside("rules").filter_map(rule).collect(),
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

fn parameter(element: &Element) -> Parameter {
    let filled = |text: &str| (!text.is_empty()).then(|| text.to_owned());
    let prompt = |key| filled(element.all("gisprompt").next()?.attribute(key));
    Parameter {
        name: element.attribute("name").to_owned(),
        kind: match element.attribute("type") {
            "integer" => Kind::Integer,
            "float" | "double" => Kind::Float,
            _ => Kind::String,
        },
        required: element.attribute("required") == "yes",
        multiple: element.attribute("multiple") == "yes",
        label: element.line("label"),
        description: element.line("description"),
        default: element.all("default").next().and_then(|default| filled(default.text.trim())),
        values: element.inside("values").map(|v| (v.line("name"), v.line("description"))).collect(),
        items: element.inside("keydesc").map(|item| item.text.trim().to_owned()).collect(),
        age: prompt("age"),
        element: prompt("element"),
        prompt: prompt("prompt"),
    }
}

fn flag(element: &Element) -> Flag {
    Flag {
        name: element.attribute("name").to_owned(),
        label: element.line("label"),
        description: element.line("description"),
        suppresses_required: element.all("suppress_required").next().is_some(),
    }
}

/// A rule of an unknown kind is left to the tool.
fn rule(element: &Element) -> Option<Rule> {
    let name = |member: &Element| {
        format!("{}{}", if member.tag == "rule-flag" { "-" } else { "" }, member.attribute("key"))
    };
    let names: Vec<String> = element.children.iter().map(name).collect();
    let (first, others) = names.split_first()?;
    Some(match element.attribute("type") {
        "exclusive" => Rule::exclusive(&names),
        "required" => Rule::required(&names),
        "collective" => Rule::collective(&names),
        "requires" => Rule::requires(first, others),
        "requires-all" => Rule::requires_all(first, others),
        "excludes" => Rule::excludes(first, others),
        _ => return None,
    })
}
