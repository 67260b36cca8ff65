//! What the user of a script may set: the model's variables and parameterized options.

use std::collections::{BTreeMap, BTreeSet};

use grass_kit::Result;
use grass_kit::tools::{self, Interface, Tools};

use super::literal;
use crate::model::{Action, Model, Setting, Variable};

#[derive(Clone, Copy, Default)]
pub enum Kind {
    #[default]
    Text,
    Integer,
    Float,
}

impl Kind {
    /// One of the words for text, an integer and a float.
    pub fn pick(self, words: [&str; 3]) -> &str {
        words[self as usize]
    }
}

#[derive(Default)]
pub struct Input {
    pub key: String,
    pub kind: Kind,
    pub description: String,
    pub default: String,
    pub required: bool,
    pub choices: Vec<String>,
    /// As g.parser's `gisprompt`, or empty.
    pub prompt: String,
    pub is_path: bool,
}

impl Input {
    /// Python for its value as text.
    pub fn source(&self) -> String {
        format!("options.get({}) or {}", literal(&self.key), literal(&self.default))
    }
}

pub struct Inputs<'a> {
    /// In the order of the model's variables.
    pub variables: Vec<Input>,
    /// By the action's number, whether it is a flag, and its name.
    pub settings: BTreeMap<(u32, bool, &'a str), Input>,
}

impl<'a> Inputs<'a> {
    pub fn of(model: &'a Model, tools: &Tools) -> Result<Self> {
        let mut variables: Vec<_> = model.variables.iter().map(variable).collect();
        let mut settings = BTreeMap::new();
        for action in model.actions.iter().filter(|action| action.enabled) {
            for (is_flag, list) in [(false, &action.parameters), (true, &action.flags)] {
                for setting in list.iter().filter(|it| it.parameterized) {
                    let interface = tools.interface(&action.tool)?;
                    let describe = if is_flag { flag } else { parameter };
                    let input = describe(action, setting, &interface);
                    settings.insert((action.id, is_flag, setting.name.as_str()), input);
                }
            }
        }
        let mut taken = BTreeSet::new();
        for input in variables.iter_mut().chain(settings.values_mut()) {
            while !taken.insert(input.key.clone()) {
                input.key.push('2');
            }
        }
        Ok(Self { variables, settings })
    }

    pub fn all(&self) -> impl Iterator<Item = &Input> {
        self.variables.iter().chain(self.settings.values())
    }
}

/// `name` as GRASS allows an option to be called.
pub fn key(name: &str, fallback: &str) -> String {
    let key = name.to_ascii_lowercase().replace(|it: char| !it.is_ascii_alphanumeric(), "_");
    match key.trim_matches('_') {
        "" => fallback.to_owned(),
        key => key.to_owned(),
    }
}

fn variable(variable: &Variable) -> Input {
    let Variable { name, kind, value, description } = variable;
    Input {
        key: key(name, "variable"),
        kind: match kind.as_str() {
            "integer" => Kind::Integer,
            "float" => Kind::Float,
            _ => Kind::Text,
        },
        description: if description.trim().is_empty() { name } else { description }.clone(),
        default: value.clone(),
        required: value.is_empty(),
        choices: Vec::new(),
        prompt: match kind.as_str() {
            "raster" => "old,cell,raster",
            "vector" => "old,vector,vector",
            "region" => "old,windows,region",
            _ => "",
        }
        .to_owned(),
        is_path: matches!(kind.as_str(), "file" | "dir"),
    }
}

fn parameter(action: &Action, setting: &Setting, interface: &Interface) -> Input {
    let Some(known) = interface.parameters.iter().find(|it| it.name == setting.name) else {
        return described(action, setting, &[]);
    };
    let mut input = described(action, setting, &[&known.label, &known.description]);
    input.required = known.required && known.default.is_none() && setting.value.is_empty();
    input.is_path = matches!(known.element.as_deref(), Some("file" | "dir" | "bin" | "datasource"));
    if let (Some("old"), Some(element), Some(prompt)) =
        (known.age.as_deref(), &known.element, &known.prompt)
    {
        input.prompt = format!("old,{element},{prompt}");
    }
    // A list, or a value with a variable in it, is text until the tool sees it.
    if !known.multiple && known.items.len() < 2 && !setting.value.contains('%') {
        match known.kind {
            tools::Kind::Integer => input.kind = Kind::Integer,
            tools::Kind::Float => input.kind = Kind::Float,
            _ => input.choices = known.values.iter().map(|(value, _)| value.clone()).collect(),
        }
        // The tool also takes a value that is cut short.
        if !setting.value.is_empty() && !input.choices.contains(&setting.value) {
            input.choices.clear();
        }
    }
    input
}

fn flag(action: &Action, setting: &Setting, interface: &Interface) -> Input {
    let known = interface.flags.iter().find(|it| it.name == setting.name);
    let texts = known.map_or(Vec::new(), |it| vec![&it.label, &it.description]);
    Input { choices: vec!["0".to_owned(), "1".to_owned()], ..described(action, setting, &texts) }
}

fn described(action: &Action, setting: &Setting, texts: &[&String]) -> Input {
    let text = texts.iter().copied().find(|text| !text.is_empty()).unwrap_or(&setting.name);
    Input {
        key: key(&action.option_name(setting), "option"),
        description: format!("({}) {}: {text}", action.id, action.label),
        default: setting.value.clone(),
        ..Input::default()
    }
}
