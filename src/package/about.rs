//! Reads a tool's description and keywords from its source, without building it.

use serde::{Deserialize, Serialize};

use super::script;
use super::text::one_line;

#[derive(Debug, Default)]
pub struct About {
    pub description: String,
    pub keywords: Vec<String>,
}

/// A package as a search shows it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct CatalogEntry {
    pub name: String,
    pub version: Option<String>,
    pub description: String,
    pub keywords: Vec<String>,
    pub commands: Vec<String>,
    /// The descriptions of its tools.
    pub details: String,
}

pub fn about(file: &str, text: &str) -> Option<About> {
    let about = if file.ends_with(".c") || file.ends_with(".cpp") {
        let first = |field| assigned(text, field).filter(|text| !text.is_empty());
        let keywords = text.split("G_add_keyword").skip(1).map(literals_in_statement).collect();
        About { description: first("label").or_else(|| first("description"))?, keywords }
    } else {
        let module = script::header(text).into_iter().find(|block| block.kind == "module")?;
        let texts = [module.get("label"), module.get("description")];
        let description = texts.into_iter().find(|text| !text.is_empty()).unwrap_or("");
        About { description: description.to_owned(), keywords: module.keywords() }
    };
    Some(About { description: one_line(&about.description), ..about })
}

/// The text that C code gives to a field of the variable that holds its `G_define_module()`.
fn assigned(code: &str, field: &str) -> Option<String> {
    let (before, after) = code.split_once("G_define_module")?;
    let variable = before.trim_end_matches([' ', '=']).rsplit([' ', '\t', '\n', '*']).next()?;
    Some(literals_in_statement(after.split_once(&format!("{variable}->{field}"))?.1))
}

fn literals_in_statement(code: &str) -> String {
    let (mut text, mut in_literal, mut chars) = (String::new(), false, code.chars());
    while let Some(c) = chars.next() {
        match (c, in_literal) {
            ('"', _) => in_literal = !in_literal,
            (';', false) => break,
            ('\\', true) => text.extend(chars.next().map(|c| if c == '"' { c } else { ' ' })),
            (_, true) => text.push(c),
            _ => {}
        }
    }
    text
}
