//! Reads Makefiles for GRASS's make system as far as that is possible without make.

use super::files::Files;
use super::name;

pub const NAMES: [&str; 3] = ["GNUmakefile", "makefile", "Makefile"];

/// The text of the Makefile at the top of a package.
pub fn top(files: &Files) -> Option<String> {
    NAMES.iter().find_map(|name| files.text(name))
}

/// Lines without comments, with continued ones joined. A recipe keeps its leading tab.
pub fn lines(text: &str) -> Vec<String> {
    let joined = text.replace("\\\n", " ");
    let lines = joined.lines().map(|line| line.split('#').next().unwrap_or("").trim_end());
    lines.filter(|line| !line.is_empty()).map(str::to_owned).collect()
}

/// The name, operator and value of `NAME = value`, `NAME := value` or `NAME += value`.
pub fn assignment(line: &str) -> Option<(&str, &str, &str)> {
    let (left, value) = line.split_once('=')?;
    let name = left.trim_end_matches([':', '+', '?']);
    let is_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    (!name.trim().is_empty() && name.trim().chars().all(is_name))
        .then(|| (name.trim(), &left[name.len()..], value.trim()))
}

/// The value that is last given to `variable`, as it is written.
pub fn value(text: &str, variable: &str) -> Option<String> {
    let lines = lines(text);
    let mut assignments = lines.iter().rev().filter_map(|line| assignment(line));
    assignments.find(|(name, ..)| *name == variable).map(|(.., value)| value.to_owned())
}

pub fn program(text: &str) -> Option<String> {
    value(text, "PGM").filter(|program| name::is_legal(program))
}

pub fn is_for_grass(text: &str) -> bool {
    text.contains("/include/Make/")
}

/// The tool that a Makefile for a single tool builds.
pub fn declared_tool(text: &str) -> Option<String> {
    let builds_one = |line: &String| {
        included(line).is_some_and(|rules| ["Module", "Script", "ShScript"].contains(&rules))
    };
    program(text).filter(|_| lines(text).iter().any(builds_one))
}

pub fn has_install_rule(text: &str) -> bool {
    let is_rule = |line: &str| line.split(':').next().is_some_and(|left| left.trim() == "install");
    text.lines().any(is_rule)
}

/// The simple commands in the recipes that a build or an install reaches, with literal variables
/// filled in.
pub fn usual_commands(text: &str) -> Vec<String> {
    let lines = lines(text);
    let mut rules: Vec<(Vec<&str>, Vec<&str>, Vec<&str>)> = Vec::new();
    for line in &lines {
        match (line.strip_prefix('\t'), rules.last_mut(), line.split_once(':')) {
            (Some(command), Some((.., recipe)), _) => recipe.push(command),
            (None, _, Some((targets, rest)))
                if assignment(line).is_none() && !line.starts_with('.') =>
            {
                rules.push((
                    targets.split_whitespace().collect(),
                    rest.split_whitespace().collect(),
                    Vec::new(),
                ))
            }
            _ => {}
        }
    }
    let (mut wanted, mut commands) =
        (vec!["default", "all", "install", "script", "cmd"], Vec::new());
    while let Some(target) = wanted.pop() {
        for (_, prerequisites, recipe) in rules.extract_if(.., |rule| rule.0.contains(&target)) {
            wanted.extend(prerequisites);
            commands.extend(recipe);
        }
    }
    let fill = |command: &str| {
        let values = lines
            .iter()
            .filter_map(|line| assignment(line))
            .filter(|(.., value)| !value.contains('$'));
        values.fold(command.to_owned(), |text, (name, _, value)| {
            text.replace(&format!("$({name})"), value)
        })
    };
    let commands =
        commands.into_iter().flat_map(|line| line.split(';')).flat_map(|part| part.split("&&"));
    commands.filter(|command| command.contains("install")).map(fill).collect()
}

/// Which of GRASS's rule files a line includes.
pub fn included(line: &str) -> Option<&str> {
    let path = line.trim_start().strip_prefix("include")?.trim();
    let top = ["$(MODULE_TOPDIR)", "${MODULE_TOPDIR}"];
    let path = top.iter().find_map(|top| path.strip_prefix(top))?;
    path.strip_prefix("/include/Make/")?.strip_suffix(".make")
}
