//! Needs that nobody declared: the tools that a package's scripts call, and their Python modules.

use std::collections::{BTreeMap, BTreeSet};

use super::files::{Files, has_ending, split};
use super::kind::Kind;
pub use super::python::calls::Call;
use super::python::modules::{self, Source};
use super::python::{Module, calls, syntax};
use super::{name, script, text};

#[derive(Default)]
pub struct Needs {
    pub calls: Vec<Call>,
    pub modules: Vec<Module>,
    /// A sentence for each listed requirement that cannot be used.
    pub warnings: Vec<String>,
}

pub fn find(files: &Files, kind: &Kind) -> Needs {
    let scripts: Vec<&str> = match kind {
        Kind::Cargo | Kind::Library | Kind::Python | Kind::Empty => return Needs::default(),
        Kind::Script(layout) => {
            let extras =
                layout.extras.iter().filter(|(_, file)| script::tool_name(file) != split(file).1);
            layout.scripts.iter().chain(extras).map(|(_, file)| file.as_str()).collect()
        }
        Kind::Direct(_) | Kind::Make | Kind::CMake | Kind::Classic | Kind::Prebuilt(_) => {
            let is_script = |file: &&str| {
                !script::is_auxiliary(file)
                    && (has_ending(file, ".py")
                        || has_ending(file, ".sh") && name::is_tool_shaped(script::tool_name(file))
                        || split(file).0.ends_with("scripts/"))
            };
            files.names().filter(is_script).collect()
        }
    };
    let (mut calls, mut sources) = (BTreeMap::<String, bool>::new(), Vec::new());
    let mut has_other_tools = files
        .names()
        .any(|file| kind.compiles() && (file.ends_with(".c") || file.ends_with(".cpp")));
    for (file, text) in
        BTreeSet::from_iter(scripts).into_iter().filter_map(|file| Some((file, files.text(file)?)))
    {
        let is_tool = script::header_lines(&text).next().is_some()
            || name::is_tool_shaped(script::tool_name(file));
        let found = if is_python(file, &text) {
            syntax::parse(&text, |body| {
                sources.push(Source::read(file, body, is_tool));
                calls::find(body)
            })
        } else {
            has_other_tools |= is_tool;
            calls_in_shell(&text)
        };
        for Call { tool, is_certain } in found {
            *calls.entry(tool).or_default() |= is_certain;
        }
    }
    let own: BTreeSet<&str> =
        files.names().flat_map(|file| file.split('/')).map(script::tool_name).collect();
    calls.retain(|tool, _| !own.contains(tool.as_str()));
    let (modules, warnings) = modules::find(files, sources, has_other_tools);
    let calls = calls.into_iter().map(|(tool, is_certain)| Call { tool, is_certain });
    Needs { calls: calls.collect(), modules, warnings }
}

pub fn is_python(file: &str, text: &str) -> bool {
    match text.lines().next().filter(|line| line.starts_with("#!")) {
        Some(_) if text.starts_with(script::PYTHON_START) => true,
        Some(line) => line.to_ascii_lowercase().contains("python") || has_ending(file, ".py"),
        None => has_ending(file, ".py") || text.contains("import ") && text.contains("parser()"),
    }
}

fn calls_in_shell(text: &str) -> Vec<Call> {
    const LEADERS: [&str; 8] = ["if", "then", "else", "do", "!", "eval", "exec", "time"];
    let code = text.lines().map(text::uncommented);
    let commands = code.flat_map(|line| line.split(['|', ';', '&', '`', '(']));
    let first_words = commands
        .filter_map(|command| command.split_whitespace().find(|word| !LEADERS.contains(word)));
    let tools =
        first_words.map(|word| word.trim_end_matches(')')).filter(|w| name::is_tool_shaped(w));
    tools.map(|tool| Call { tool: tool.to_owned(), is_certain: true }).collect()
}
