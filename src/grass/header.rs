//! Reads a script's parser header as g.parser does, which saves starting g.parser for each script.
//! `tests/unit/headers.rs` compares the two on all of GRASS's own scripts.

use std::collections::HashMap;
use std::sync::Mutex;

use grass_kit::tools::{Flag, Interface, Kind, Parameter};

use crate::package::text::{one_line, printable};
use crate::package::{Block, script};
use crate::sys::locked;

/// What only the GRASS at hand knows: its standard options, and the flags that it adds.
#[derive(Default)]
struct Standard {
    options: HashMap<String, Parameter>,
    flags: Vec<Flag>,
}

#[derive(Default)]
pub struct HeaderReader(Mutex<Standard>);

impl HeaderReader {
    /// Gives nothing if the header has anything unusual, which g.parser must then judge.
    /// `ask` runs g.parser on a text, to learn of standard options that are new to this reader.
    pub fn read(&self, text: &str, ask: impl Fn(&str) -> Option<Interface>) -> Option<Interface> {
        let header = script::header(text);
        is_usual(text, &header).then_some(())?;
        let mut known = locked(&self.0);
        let names = header.iter().map(|block| &block.standard).filter(|name| !name.is_empty());
        let new: Vec<&String> = names.filter(|name| !known.options.contains_key(*name)).collect();
        if !new.is_empty() || known.flags.is_empty() {
            let blocks: String =
                new.iter().map(|name| format!("#%option {name}\n#%end\n")).collect();
            let found =
                ask(&format!("#%module\n#%description: -\n#%overwrite: yes\n#%end\n{blocks}"))?;
            known.options.extend(new.into_iter().cloned().zip(found.parameters));
            known.flags = found.flags;
        }
        let interface = build(&header, &known);
        let is_defined = |name: &str| match name.strip_prefix('-') {
            Some(letter) => {
                letter.len() == 1 && interface.flags.iter().any(|flag| flag.name == letter)
            }
            None => interface.parameters.iter().any(|option| option.name == name),
        };
        let mut rules =
            header.iter().filter(|block| block.kind == "rules").flat_map(|block| &block.fields);
        let has_keys = interface.parameters.iter().all(|option| is_word(&option.name, "_"));
        (has_keys && rules.all(|(_, names)| list(names).all(is_defined))).then_some(interface)
    }
}

/// What a header tells when there is no GRASS to fill in standard options.
pub fn without_grass(header: &[Block]) -> Interface {
    build(header, &Standard::default())
}

fn list(text: &str) -> impl Iterator<Item = &str> {
    text.split(',').map(str::trim)
}

fn is_word(text: &str, others: &str) -> bool {
    (1..60).contains(&text.len())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || others.contains(c))
}

fn is_usual(text: &str, header: &[Block]) -> bool {
    let lines = script::header_lines(text);
    let is_odd = |c: char| c >= '\u{fffd}' || c.is_whitespace() && !c.is_ascii();
    let is_valid = |block: &Block| {
        let is_complete = match block.kind.as_str() {
            "module" => !block.get("description").is_empty() || !block.get("label").is_empty(),
            "flag" => block.get("key").len() == 1,
            _ => true,
        };
        let is_standard = block.kind == "option"
            && block.standard.starts_with("G_OPT_")
            && is_word(&block.standard, "_");
        is_complete
            && (block.standard.is_empty() || is_standard)
            && block.fields.iter().all(|(key, value)| is_usual_field(&block.kind, key, value))
    };
    text.split_inclusive('\n')
        .all(|line| line.len() < 4000 && line.ends_with('\n') && !line.contains('\0'))
        && lines.clone().all(|line| !line.contains(is_odd) && printable(line) == line)
        && lines.count() == header.iter().map(|block| block.fields.len() + 2).sum::<usize>()
        && header.iter().filter(|block| block.kind == "module").count() == 1
        && header
            .iter()
            .skip_while(|block| block.kind != "rules")
            .all(|block| block.kind == "rules")
        && header.iter().all(is_valid)
}

fn is_usual_field(block: &str, key: &str, value: &str) -> bool {
    let has_items = |separator| value.split(separator).all(|item: &str| !item.trim().is_empty());
    let is_valid = match (block, key) {
        (
            "rules",
            "exclusive" | "required" | "requires" | "requires_all" | "excludes" | "collective",
        ) => value.contains(','),
        ("rules", _) => false,
        (_, "label" | "description") | ("flag" | "option", "guisection") => true,
        ("module", "keyword" | "keywords") | ("option", "answer" | "guidependency") => true,
        ("module", "overwrite")
        | ("flag", "suppress_required")
        | ("option", "required" | "multiple") => ["yes", "no"].contains(&value),
        ("flag" | "option", "key") => is_word(value, "_"),
        ("option", "type") => ["integer", "double", "string"].contains(&value),
        ("option", "options" | "key_desc") => has_items(','),
        ("option", "descriptions") => has_items(';'),
        ("option", "gisprompt") => {
            value.split(',').filter(|part| is_word(part, "_./-")).count() == 3
                && value.matches(',').count() == 2
        }
        _ => false,
    };
    is_valid && !value.is_empty() && !value.eq_ignore_ascii_case("{NULL}")
}

fn build(header: &[Block], standard: &Standard) -> Interface {
    let (mut interface, mut overwrites) = (Interface::default(), false);
    for block in header {
        let texts = (one_line(block.get("label")), one_line(block.get("description")));
        match block.kind.as_str() {
            "module" => {
                (interface.label, interface.description) = texts;
                interface.keywords = block.keywords();
                overwrites |= block.get("overwrite") == "yes";
            }
            "flag" => {
                let mut flag = Flag::default();
                (flag.name, (flag.label, flag.description)) = (block.get("key").to_owned(), texts);
                interface.flags.push(flag);
            }
            "option" => interface.parameters.push(option(block, standard)),
            _ => {}
        }
    }
    overwrites |= interface.parameters.iter().any(|option| option.age.as_deref() == Some("new"));
    let added = standard.flags.iter().filter(|flag| overwrites || flag.name != "overwrite");
    interface.flags.extend(added.cloned());
    interface
}

fn option(block: &Block, standard: &Standard) -> Parameter {
    let mut option = standard.options.get(&block.standard).cloned().unwrap_or_default();
    if standard.flags.is_empty() {
        option.name = block.standard.rsplit('_').next().unwrap_or("").to_lowercase();
    }
    let mut descriptions = option.values.clone();
    for (key, value) in &block.fields {
        match key.as_str() {
            "key" => option.name.clone_from(value),
            "label" => option.label = one_line(value),
            "description" => option.description = one_line(value),
            "required" => option.required = value.eq_ignore_ascii_case("yes"),
            "multiple" => option.multiple = value.eq_ignore_ascii_case("yes"),
            "answer" => option.default = Some(value.clone()),
            "key_desc" => option.items = list(value).map(str::to_owned).collect(),
            "options" => {
                option.values = list(value).map(|name| (one_line(name), String::new())).collect()
            }
            "type" if value == "integer" => option.kind = Kind::Integer,
            "type" => option.kind = if value == "double" { Kind::Float } else { Kind::String },
            "gisprompt" => {
                let mut parts = list(value).map(str::to_owned);
                (option.age, option.element, option.prompt) =
                    (parts.next(), parts.next(), parts.next());
            }
            "descriptions" => {
                let parts: Vec<String> = value.split(';').map(one_line).collect();
                descriptions =
                    parts.chunks_exact(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect();
            }
            _ => {}
        }
    }
    option.values.iter_mut().for_each(|(_, text)| text.clear());
    for (name, text) in descriptions {
        option
            .values
            .iter_mut()
            .filter(|(known, _)| *known == name)
            .take(1)
            .for_each(|value| value.1.clone_from(&text));
    }
    option
}

#[cfg(all(test, feature = "workspace-tests"))]
#[path = "../../tests/unit/headers.rs"]
mod tests;
