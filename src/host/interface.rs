//! A tool's interface, as its `--interface-description` gives it.

use crate::package::script::Block;
use crate::package::text::one_line;
use crate::xml::Element;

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
        let text = grass_kit::text::decode(output).map_err(|cause| cause.to_string())?;
        let start = text.find("<?xml").or_else(|| text.find("<task")).ok_or("it printed no XML")?;
        let task = Element::parse(&text[start..])
            .map_err(|cause| format!("its XML is broken: {cause}"))?;
        if task.tag != "task" {
            return Err(format!("its XML holds <{}> and not <task>", task.tag));
        }
        Ok(Self {
            label: one_line(task.text_of("label")),
            description: one_line(task.text_of("description")),
            keywords: keywords(task.text_of("keywords")),
            parameters: task.all("parameter").map(parameter).collect(),
            flags: task
                .all("flag")
                .map(|f| Flag { name: f.attribute("name").into(), text: texts(f) })
                .collect(),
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

fn texts(element: &Element) -> Vec<String> {
    let texts = ["label", "description"].map(|tag| one_line(element.text_of(tag)));
    texts.into_iter().filter(|text| !text.is_empty()).collect()
}

fn parameter(element: &Element) -> Parameter {
    let items: Vec<&str> =
        element.inside("keydesc").iter().map(|item| item.text.as_str()).collect();
    let value = |value: &Element| {
        (value.text_of("name").to_owned(), one_line(value.text_of("description")))
    };
    Parameter {
        name: element.attribute("name").to_owned(),
        placeholder: if items.is_empty() {
            element.attribute("type").to_owned()
        } else {
            items.join(",")
        },
        kind: element.attribute("type").to_owned(),
        picker: element
            .child("gisprompt")
            .map(|p| ["age", "element", "prompt"].map(|a| p.attribute(a)).join(","))
            .unwrap_or_default(),
        required: element.attribute("required") == "yes",
        multiple: element.attribute("multiple") == "yes",
        text: texts(element),
        default: element.text_of("default").to_owned(),
        values: element.inside("values").iter().map(value).collect(),
    }
}
