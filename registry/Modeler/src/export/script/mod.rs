//! A model as Python: a GRASS script, or a PyWPS process. Both share the runtime and the steps.
//!
//! A model's own text appears only in string literals and in comments of one line.

mod check;
mod inputs;
mod steps;

use grass_kit::Result;
use grass_kit::tools::Tools;

use crate::expression::literal;
use crate::model::Model;
use inputs::{Input, Inputs};

const RUNTIME: &str = include_str!("runtime.py");
const SERVICE: &str = include_str!("service.py");

/// g.parser reads lines of a few thousand bytes at most.
const MAX_HEADER_TEXT: usize = 800;

const MAIN: &str = r#"def main():
    options, _ = gs.parser()
    try:
        model(Run(), options)
    except (ModelError, ArithmeticError, TypeError, ValueError) as error:
        gs.fatal(str(error))


if __name__ == "__main__":
    main()
"#;

/// A script whose options are the model's variables and parameterized options.
pub fn python(model: &Model, tools: &Tools) -> Result<String> {
    check::names(model, tools)?;
    let inputs = Inputs::of(model, tools)?;
    let mut header = block("module", &[("description", title(model)), ("keyword", "model")]);
    header.extend(inputs.all().map(option));
    let (credits, steps) = (credits(model), steps::function(model, &inputs)?);
    Ok(format!("#!/usr/bin/env python3\n{credits}\n{header}\n{RUNTIME}\n\n{steps}\n\n{MAIN}"))
}

/// A module whose class `Model` is a PyWPS process.
pub fn pywps(model: &Model, tools: &Tools) -> Result<String> {
    check::names(model, tools)?;
    let inputs = Inputs::of(model, tools)?;
    // A client must not choose among the server's files.
    let declared: String = inputs.all().filter(|it| !it.is_path).map(literal_input).collect();
    let identifier = literal(&inputs::key(&model.name, "model"));
    let title = literal(title(model));
    let (credits, steps) = (credits(model), steps::function(model, &inputs)?);
    // Of the runtime's imports, the service lacks only `re`.
    let (_, runtime) = RUNTIME.split_once("\n\n\n").unwrap_or_default();
    let (imports, service) = SERVICE.split_once("\n\n\n").unwrap_or_default();
    Ok(format!(
        "{credits}
import re
{imports}


{runtime}

{service}

{steps}

class Model(ModelProcess):
    def __init__(self):
        inputs = [
{declared}        ]
        super().__init__({identifier}, {title}, inputs)

    def run(self, env, options):
        try:
            model(Run(env), options)
        except (ModelError, ArithmeticError, TypeError, ValueError) as error:
            raise pywps.app.exceptions.ProcessError(str(error)) from error
"
    ))
}

fn title(model: &Model) -> &str {
    let given = [&model.description, &model.name].into_iter().find(|it| !it.trim().is_empty());
    given.map_or("A model", String::as_str)
}

/// The model's text starts below the second line, where Python would look for an encoding.
fn credits(model: &Model) -> String {
    let (name, author) = (one_line(&model.name), one_line(&model.author));
    format!("# Exported by g.model.\n#\n# Model: {name}\n# Author: {author}\n")
}

fn option(input: &Input) -> String {
    let fits = input.default.len() <= MAX_HEADER_TEXT && one_line(&input.default) == input.default;
    let choices = input.choices.join(",");
    block(
        "option",
        &[
            ("key", &input.key),
            ("type", input.kind.pick(["string", "integer", "double"])),
            ("required", if input.required { "yes" } else { "no" }),
            ("description", &input.description),
            ("options", if choices.len() <= MAX_HEADER_TEXT { &choices } else { "" }),
            ("gisprompt", &input.prompt),
            // The steps know the default too, so one that cannot stand here is not lost.
            ("answer", if fits { &input.default } else { "" }),
        ],
    )
}

fn block(name: &str, fields: &[(&str, &str)]) -> String {
    let lines = fields.iter().filter(|(_, value)| !value.trim().is_empty()).map(|(key, value)| {
        let value: String = one_line(value).chars().take(MAX_HEADER_TEXT).collect();
        format!("# % {key}: {value}\n")
    });
    format!("# %{name}\n{}# %end\n", lines.collect::<String>())
}

fn literal_input(input: &Input) -> String {
    let mut arguments = vec![
        literal(&input.key),
        literal(&one_line(&input.description)),
        format!("data_type={}", input.kind.pick([r#""string""#, r#""integer""#, r#""float""#])),
        format!("min_occurs={}", u8::from(input.required)),
    ];
    if !input.default.is_empty() {
        arguments.push(format!("default={}", literal(&input.default)));
    }
    if !input.choices.is_empty() {
        let choices: Vec<_> = input.choices.iter().map(|it| literal(it)).collect();
        arguments.push(format!("allowed_values=[{}]", choices.join(", ")));
    }
    steps::call(3, "pywps.LiteralInput", &arguments) + ",\n"
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ").trim().to_owned()
}
