//! A tool's interface as a manual shows it: from what GrassKit reads, or from a script's header.

use grass_kit::tools;

use crate::error::Result;
use crate::package::Block;
use crate::package::text::one_line;

#[derive(Debug, Clone, Default)]
pub struct Interface {
    pub label: String,
    pub description: String,
    pub keywords: Vec<String>,
    pub parameters: Vec<Parameter>,
    pub flags: Vec<Flag>,
}

#[derive(Debug, Clone, Default)]
pub struct Parameter {
    pub name: String,
    /// What stands after `name=` in a synopsis.
    pub placeholder: String,
    /// `string`, `integer` or `float`.
    pub kind: String,
    /// Its `gisprompt`, as a script's header has it.
    pub picker: String,
    pub required: bool,
    pub multiple: bool,
    pub text: Vec<String>,
    pub default: String,
    /// The allowed values, each with its description.
    pub values: Vec<(String, String)>,
}

#[derive(Debug, Clone, Default)]
pub struct Flag {
    pub name: String,
    pub text: Vec<String>,
}

impl Interface {
    pub fn parse(output: &[u8]) -> Result<Self, String> {
        let read = tools::Interface::parse(output).map_err(|cause| cause.to_string())?;
        let flag = |flag: &tools::Flag| Flag {
            name: flag.name.clone(),
            text: texts(&flag.label, &flag.description),
        };
        Ok(Self {
            label: one_line(&read.label),
            description: one_line(&read.description),
            keywords: read.keywords.iter().map(|word| one_line(word)).collect(),
            parameters: read.parameters.iter().map(parameter).collect(),
            flags: read.flags.iter().map(flag).collect(),
        })
    }

    /// What a script's header tells with no g.parser at hand to fill in standard options.
    pub fn of_header(header: &[Block]) -> Self {
        let mut interface = Self::default();
        for block in header {
            let field = |key| one_line(block.get(key));
            let text = [field("label"), field("description")].into_iter().filter(|t| !t.is_empty());
            let is_yes = |key| block.get(key).eq_ignore_ascii_case("yes");
            match block.kind.as_str() {
                "module" => {
                    (interface.label, interface.description) =
                        (field("label"), field("description"));
                    interface.keywords = block.keywords();
                }
                "flag" => interface.flags.push(Flag { name: field("key"), text: text.collect() }),
                "option" => {
                    let standard = block.standard.rsplit('_').next().unwrap_or("").to_lowercase();
                    let first =
                        |texts: [String; 2]| texts.into_iter().find(|text| !text.is_empty());
                    let values = keywords(block.get("options")).into_iter();
                    interface.parameters.push(Parameter {
                        name: first([field("key"), standard]).unwrap_or_default(),
                        placeholder: first([field("key_desc"), field("type")])
                            .unwrap_or("name".into()),
                        kind: field("type"),
                        picker: field("gisprompt"),
                        required: is_yes("required"),
                        multiple: is_yes("multiple"),
                        text: text.collect(),
                        default: field("answer"),
                        values: values.map(|value| (value, String::new())).collect(),
                    });
                }
                _ => {}
            }
        }
        interface
    }

    /// One line on what the tool does.
    pub fn summary(&self) -> &str {
        if self.label.is_empty() { &self.description } else { &self.label }
    }
}

pub fn keywords(list: &str) -> Vec<String> {
    list.split(',').map(one_line).filter(|word| !word.is_empty()).collect()
}

fn texts(label: &str, description: &str) -> Vec<String> {
    [label, description].map(one_line).into_iter().filter(|text| !text.is_empty()).collect()
}

fn parameter(read: &tools::Parameter) -> Parameter {
    let kind = match read.kind {
        tools::Kind::Integer => "integer",
        tools::Kind::Float => "float",
        _ => "string",
    };
    let picker: Option<Vec<&str>> =
        [&read.age, &read.element, &read.prompt].map(Option::as_deref).into_iter().collect();
    Parameter {
        name: read.name.clone(),
        placeholder: if read.items.is_empty() { kind.to_owned() } else { read.items.join(",") },
        kind: kind.to_owned(),
        picker: picker.unwrap_or_default().join(","),
        required: read.required,
        multiple: read.multiple,
        text: texts(&read.label, &read.description),
        default: read.default.clone().unwrap_or_default(),
        values: read.values.iter().map(|(name, text)| (name.clone(), one_line(text))).collect(),
    }
}
