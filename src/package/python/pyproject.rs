//! Reads the requirements in `pyproject.toml`: the standard tables, and Poetry's.

use itertools::Itertools;
use toml::{Table, Value};

use super::requirement;

#[derive(Default)]
pub struct Project {
    pub needed: Vec<String>,
    pub optional: Vec<String>,
    /// Files that hold more of the needed requirements.
    pub lists: Vec<String>,
}

pub fn read(text: &str) -> Result<Project, String> {
    let file = text.parse::<Table>().map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or("");
        format!("line {}: {}", before.matches('\n').count() + 1, error.message())
    })?;
    let file = Value::Table(file);
    let at = |path: &str| path.split('.').try_fold(&file, |value, key| value.get(key));
    let entries = |path| at(path).and_then(Value::as_table).into_iter().flatten();
    let mut project = Project {
        needed: texts(at("project.dependencies")),
        optional: entries("project.optional-dependencies")
            .flat_map(|(_, all)| texts(Some(all)))
            .collect(),
        lists: texts(at("tool.setuptools.dynamic.dependencies.file")),
    };
    project
        .needed
        .extend(texts(at("project.requires-python")).iter().map(|range| format!("python{range}")));
    // An extra may name other extras of the same project.
    let own = requirement::name(at("project.name").and_then(Value::as_str).unwrap_or(""));
    project.optional.retain(|line| requirement::name(line) != own);
    for (name, value) in entries("tool.poetry.dependencies") {
        let is_optional = value.get("optional").and_then(Value::as_bool) == Some(true);
        let list = if is_optional { &mut project.optional } else { &mut project.needed };
        let choices = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        list.extend(choices.iter().map(|choice| from_poetry(name, choice)));
    }
    Ok(project)
}

fn texts(value: Option<&Value>) -> Vec<String> {
    let values = value.map(|one| one.as_array().map_or(std::slice::from_ref(one), Vec::as_slice));
    values.into_iter().flatten().filter_map(Value::as_str).map(str::to_owned).collect()
}

fn from_poetry(name: &str, value: &Value) -> String {
    let text = |key| value.get(key).and_then(Value::as_str);
    let extras = texts(value.get("extras")).join(",");
    let extras = if extras.is_empty() { extras } else { format!("[{extras}]") };
    let version = match (text("git"), text("url").or(text("path"))) {
        (Some(address), _) => {
            let reference = ["rev", "tag", "branch"].into_iter().find_map(text);
            format!(" @ git+{address}{}", reference.map(|at| format!("@{at}")).unwrap_or_default())
        }
        (_, Some(address)) => format!(" @ {address}"),
        _ => bounds(value.as_str().or(text("version")).unwrap_or("*")).join(","),
    };
    let pythons = bounds(text("python").unwrap_or("*")).into_iter().map(|bound| {
        let (operator, version) = bound.split_at(bound.find(char::is_numeric).unwrap_or(0));
        format!("python_version {operator} '{version}'")
    });
    let markers = pythons.chain(text("markers").map(|text| format!("({text})"))).join(" and ");
    format!("{name}{extras}{version}{}{markers}", if markers.is_empty() { "" } else { " ; " })
}

/// Poetry's range of versions as pip's comparisons. `^1.2` is `>=1.2` and `<2`.
fn bounds(range: &str) -> Vec<String> {
    let of_part = |part: String| {
        let version = part.trim_start_matches(['^', '~']);
        let numbers: Vec<u32> = version.split('.').map_while(|one| one.parse().ok()).collect();
        let last = numbers.len().saturating_sub(1);
        let raised = match part.chars().next() {
            None | Some('*') => return Vec::new(),
            Some('^') => numbers.iter().position(|number| *number != 0).unwrap_or(last),
            Some('~') if !numbers.is_empty() => last.min(1),
            Some('0'..='9') => return vec![format!("=={part}")],
            _ => return vec![part],
        };
        let limit = numbers.iter().take(raised + 1).enumerate();
        let limit =
            limit.map(|(at, number)| u64::from(*number) + u64::from(at == raised)).join(".");
        vec![format!(">={version}"), format!("<{limit}")]
    };
    range.split(',').map(|part| part.replace(' ', "")).flat_map(of_part).collect()
}
