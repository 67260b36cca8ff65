//! Describes a model, to people and to programs. It needs no GRASS, and takes faulty models too.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::model::{Action, Data, Model, Node, Setting};

/// The model's properties, parameters, steps and data.
pub fn text(model: &Model) -> String {
    let overwrite = if model.overwrite { "yes" } else { "no" };
    let mut lines: Vec<String> = [
        ("Name", model.name.as_str()),
        ("Description", &model.description),
        ("Author", &model.author),
        ("Overwrite", overwrite),
    ]
    .iter()
    .filter(|(_, value)| !value.is_empty())
    .map(|(title, value)| format!("{title}: {value}"))
    .collect();
    let mut section = |title: &str, rows: Vec<String>| {
        if !rows.is_empty() {
            lines.push(format!("\n{title}:"));
            lines.extend(rows.iter().map(|row| format!("  {}", row.trim_end())));
        }
    };
    let variables = model.variables.iter();
    section(
        "Variables",
        variables
            .map(|it| format!("{}={} ({})  {}", it.name, it.value, it.kind, it.description))
            .collect(),
    );
    let options = parameterized(model);
    section(
        "Parameterized options",
        options.map(|(action, it)| format!("{}={}", action.option_name(it), it.value)).collect(),
    );
    section("Steps", model.program().map_or_else(|why| vec![why.to_string()], |it| steps(&it)));
    section("Data", model.data.iter().map(data_line).collect());
    let comments = model.comments.iter();
    section("Comments", comments.map(|it| format!("({}) {}", it.id, it.text)).collect());
    lines.join("\n") + "\n"
}

/// The same as one JSON object. `tools` are those that enabled actions call.
pub fn json(model: &Model) -> String {
    let enabled = model.actions.iter().filter(|action| action.enabled);
    let described = json!({
        "name": model.name,
        "description": model.description,
        "author": model.author,
        "overwrite": model.overwrite,
        "tools": enabled.map(|action| &action.tool).collect::<BTreeSet<_>>(),
        "variables": list(&model.variables, |it| json!({
            "name": it.name, "type": it.kind, "value": it.value, "description": it.description,
        })),
        "parameterized": parameterized(model).map(|(action, it)| json!({
            "name": action.option_name(it), "action": action.id, "option": it.name, "value": it.value,
        })).collect::<Value>(),
        "actions": list(&model.actions, action_json),
        "data": list(&model.data, data_json),
        "loops": list(&model.loops, |it| json!({
            "id": it.id, "condition": it.condition, "items": it.items,
        })),
        "conditions": list(&model.conditions, |it| json!({
            "id": it.id, "condition": it.condition, "if": it.then, "else": it.otherwise,
        })),
        "comments": list(&model.comments, |it| json!({"id": it.id, "text": it.text})),
    });
    format!("{described:#}\n")
}

fn parameterized(model: &Model) -> impl Iterator<Item = (&Action, &Setting)> {
    model.actions.iter().filter(|action| action.enabled).flat_map(|action| {
        let settings = action.parameters.iter().chain(&action.flags);
        settings.filter(|it| it.parameterized).map(move |it| (action, it))
    })
}

fn steps(nodes: &[Node]) -> Vec<String> {
    let inside = |nodes| steps(nodes).into_iter().map(|line| format!("  {line}"));
    let mut lines = Vec::new();
    for node in nodes {
        match node {
            Node::Action(action) => lines.push(action_line(action)),
            Node::Loop(it, body) => {
                lines.push(format!("({}) for {}", it.id, it.condition));
                lines.extend(inside(body));
            }
            Node::If(it, then, otherwise) => {
                lines.push(format!("({}) if {}", it.id, it.condition));
                lines.extend(inside(then));
                if !otherwise.is_empty() {
                    lines.push("else".to_owned());
                    lines.extend(inside(otherwise));
                }
            }
        }
    }
    lines
}

fn action_line(action: &Action) -> String {
    let mut words = vec![format!("({})", action.id), action.tool.clone()];
    for flag in action.flags.iter().filter(|flag| flag.is_on()) {
        words.push(format!("{}{}", if flag.name.len() > 1 { "--" } else { "-" }, flag.name));
    }
    for Setting { name, value, .. } in &action.parameters {
        words.push(if value.contains(' ') {
            format!("{name}={value:?}")
        } else {
            format!("{name}={value}")
        });
    }
    if !action.enabled {
        words.push("[disabled]".to_owned());
    }
    words.join(" ")
}

fn data_line(data: &Data) -> String {
    format!(
        "{} ({}{})",
        data.value,
        data.prompt,
        if data.intermediate { ", intermediate" } else { "" }
    )
}

fn action_json(action: &Action) -> Value {
    json!({
        "id": action.id,
        "label": action.label,
        "tool": action.tool,
        "enabled": action.enabled,
        "comment": action.comment,
        "parameters": list(&action.parameters, |it| json!({
            "name": it.name, "value": it.value, "parameterized": it.parameterized,
        })),
        "flags": list(&action.flags, |it| json!({
            "name": it.name, "value": it.is_on(), "parameterized": it.parameterized,
        })),
    })
}

fn data_json(data: &Data) -> Value {
    json!({
        "type": data.prompt,
        "value": data.value,
        "intermediate": data.intermediate,
        "relations": list(&data.relations, |it| json!({
            "action": it.action,
            "role": if it.to_action { "input" } else { "output" },
            "parameter": it.parameter,
        })),
    })
}

fn list<T>(items: &[T], describe: impl Fn(&T) -> Value) -> Value {
    items.iter().map(describe).collect()
}
