//! A model's steps as the Python function `model(run, options)`, which builds on runtime.py.

use grass_kit::Result;

use super::inputs::Inputs;
use super::{literal, one_line};
use crate::expression::{Expr, Iteration, Source};
use crate::model::{Action, Data, Model, Node};

/// Python compiles no more loops within each other.
const MAX_LOOPS: usize = 20;
const LINE_LENGTH: usize = 88;

pub fn function(model: &Model, inputs: &Inputs) -> Result<String> {
    let mut writer = Writer { inputs, lines: vec!["def model(run, options):".to_owned()] };
    for comment in &model.comments {
        writer.line(1, &format!("# {}", one_line(&comment.text)));
    }
    writer.line(1, "variables = run.variables");
    for (variable, input) in model.variables.iter().zip(&inputs.variables) {
        let (name, convert) = (literal(&variable.name), input.kind.pick(["str", "int", "float"]));
        writer.line(1, &format!("variables[{name}] = {convert}({})", input.source()));
    }
    if model.overwrite {
        writer.line(1, r#"run.env["GRASS_OVERWRITE"] = "1""#);
    }
    model.data.iter().filter(|data| data.intermediate).for_each(|data| writer.intermediate(data));
    writer.block(&model.program()?, 1, 0)?;
    writer.line(1, "run.remove_intermediate()");
    Ok(writer.lines.join("\n") + "\n")
}

/// A call on one line if it fits, or else with a line for each argument.
pub fn call(depth: usize, function: &str, arguments: &[String]) -> String {
    let indent = "    ".repeat(depth);
    let short = format!("{indent}{function}({})", arguments.join(", "));
    if short.len() < LINE_LENGTH {
        return short;
    }
    let lines: String = arguments.iter().map(|it| format!("{indent}    {it},\n")).collect();
    format!("{indent}{function}(\n{lines}{indent})")
}

struct Writer<'a> {
    inputs: &'a Inputs<'a>,
    lines: Vec<String>,
}

impl Writer<'_> {
    fn line(&mut self, depth: usize, text: &str) {
        self.lines.push("    ".repeat(depth) + text);
    }

    fn intermediate(&mut self, data: &Data) {
        if matches!(data.prompt.as_str(), "raster" | "raster_3d" | "vector") {
            let mut writers = data.relations.iter().filter(|it| !it.to_action);
            let input =
                writers.find_map(|it| self.inputs.settings.get(&(it.action, false, &it.parameter)));
            let name = input.map_or_else(|| literal(&data.value), |input| input.source());
            self.lines.push(call(1, "run.intermediate", &[literal(&data.prompt), name]));
        }
    }

    fn block(&mut self, nodes: &[Node], depth: usize, loops: usize) -> Result<()> {
        for node in nodes {
            match node {
                Node::Action(action) => self.action(action, depth),
                Node::Loop(it, body) => {
                    let head = loop_head(it.id, &it.condition, loops);
                    self.line(depth, &head.map_err(|why| format!("Loop ({}): {why}", it.id))?);
                    self.block(body, depth + 1, loops + 1)?;
                }
                Node::If(it, then, otherwise) => {
                    let test = Expr::parse(&it.condition)
                        .map_err(|why| format!("Condition ({}): {why}", it.id))?;
                    self.line(depth, &format!("if {}:", test.to_python()));
                    self.block(then, depth + 1, loops)?;
                    if !otherwise.is_empty() {
                        self.line(depth, "else:");
                        self.block(otherwise, depth + 1, loops)?;
                    }
                }
            }
        }
        if nodes.iter().all(|node| matches!(node, Node::Action(action) if !action.enabled)) {
            self.line(depth, "pass");
        }
        Ok(())
    }

    fn action(&mut self, action: &Action, depth: usize) {
        if !action.enabled {
            return self.line(
                depth,
                &format!("# ({}) {} is disabled.", action.id, one_line(&action.label)),
            );
        }
        if !action.comment.is_empty() {
            self.line(depth, &format!("# {}", one_line(&action.comment)));
        }
        let mut arguments = vec![action.id.to_string(), literal(&action.tool)];
        for flag in &action.flags {
            let word =
                literal(&format!("{}{}", if flag.name.len() > 1 { "--" } else { "-" }, flag.name));
            arguments.push(match self.inputs.settings.get(&(action.id, true, &flag.name)) {
                Some(input) => format!(r#"{word} if ({}) == "1" else """#, input.source()),
                None => word,
            });
        }
        for it in &action.parameters {
            arguments.push(match self.inputs.settings.get(&(action.id, false, &it.name)) {
                Some(input) => {
                    format!("{} + ({})", literal(&format!("{}=", it.name)), input.source())
                }
                None => literal(&format!("{}={}", it.name, it.value)),
            });
        }
        self.lines.push(call(depth, "run.action", &arguments));
    }
}

fn loop_head(id: u32, condition: &str, outer_loops: usize) -> Result<String> {
    if outer_loops == MAX_LOOPS {
        return Err(format!("Python cannot nest more than {MAX_LOOPS} loops").into());
    }
    let Iteration { variable, source } = Iteration::parse(condition)?;
    let values = match source {
        Source::Values(values) => values.to_python(),
        Source::Command(line) => {
            let words = shlex::split(&line).filter(|words| !words.is_empty());
            let words = words.ok_or_else(|| format!("Cannot read the command <{line}>"))?;
            let words: Vec<_> = words.iter().map(|word| literal(word)).collect();
            format!("run.lines({id}, {})", words.join(", "))
        }
    };
    Ok(format!("for _ in run.rounds({}, {values}):", literal(&variable)))
}
