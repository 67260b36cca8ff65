//! What a Graphical Modeler file asks of its user, and which tools it calls. g.model does the rest.

use super::name;
use super::text::one_line;
use super::xml::Element;
use crate::error::Result;

#[derive(Debug, Clone)]
pub struct Model {
    pub description: String,
    pub author: String,
    pub variables: Vec<Variable>,
    pub open: Vec<Setting>,
    pub tools: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct Variable {
    pub name: String,
    pub kind: String,
    pub value: String,
    pub description: String,
}

/// A parameterized option or flag.
#[derive(Debug, Clone)]
pub struct Setting {
    pub action: u32,
    pub tool: String,
    pub name: String,
    pub is_flag: bool,
    /// For a flag, `1` or `0`.
    pub value: String,
}

pub fn parse(text: &str) -> Result<Model, String> {
    let root = Element::parse(text)?;
    if root.tag != "gxm" {
        return Err(format!("it holds <{}>, and a model holds <gxm>", root.tag));
    }
    let property = |tag| one_line(root.child("properties").map_or("", |all| all.text_of(tag)));
    let variable = |element: &Element| Variable {
        name: one_line(element.attribute("name")),
        kind: element.attribute("type").to_owned(),
        value: one_line(element.text_of("value")),
        description: one_line(element.text_of("description")),
    };
    let mut model = Model {
        description: [property("description"), property("name")]
            .into_iter()
            .find(|text| !text.is_empty())
            .unwrap_or_default(),
        author: property("author"),
        variables: root.inside("variables").iter().map(variable).collect(),
        open: Vec::new(),
        tools: Vec::new(),
    };
    for element in root.all("action") {
        let Some(task) = element.child("task").filter(|task| task.child("disabled").is_none())
        else {
            continue;
        };
        let (id, tool) = (element.attribute("id"), task.attribute("name"));
        let action =
            id.parse().map_err(|_| format!("an action has the id {id:?}, which is no number"))?;
        if !name::is_legal(tool) {
            return Err(format!("action {action} runs {tool:?}, which is not a tool's name"));
        }
        let setting = |of: &Element, is_flag, value: &str| Setting {
            action,
            tool: tool.to_owned(),
            name: one_line(of.attribute("name")),
            is_flag,
            value: one_line(value),
        };
        let options =
            task.all("parameter").filter(|option| option.child("parameterized").is_some());
        model.open.extend(options.map(|option| setting(option, false, option.text_of("value"))));
        let flags = task.all("flag").filter(|flag| flag.attribute("parameterized") == "1");
        model.open.extend(flags.map(|flag| {
            setting(flag, true, if flag.attribute("value") == "0" { "0" } else { "1" })
        }));
        model.tools.push(tool.to_owned());
    }
    Ok(model)
}
