//! The script and the manual for a model.

use std::collections::HashMap;
use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use itertools::Itertools;

use super::header::{ParserHeader, quoted};
use crate::builders::builder::BuildError;
use crate::builders::context::BuildContext;
use crate::builders::describe;
use crate::error::{Error, Result};
use crate::grass::{Interface, manual};
use crate::package::xml::escape;
use crate::package::{Described, Model, Package, Setting, Variable};
use crate::sys::{disk, process};

/// `place` is the model's path in the prefix.
pub fn script(context: &BuildContext, model: &Model, place: &str) -> String {
    let mut header = ParserHeader::new(&model.description, "model");
    let mut lines = String::new();
    let mut pass = |name: &str, value: String| {
        let _ = writeln!(lines, "    printf '%s=%s\\n' {} \"{value}\"", quoted(name));
    };
    for variable in &model.variables {
        pass(&variable.name, of_variable(&mut header, variable));
    }
    let mut interfaces = HashMap::new();
    for setting in &model.open {
        let Setting { action, tool, name, value, .. } = setting;
        let interface =
            interfaces.entry(tool).or_insert_with(|| describe::installed(context, tool));
        if !setting.is_flag {
            pass(&format!("{action}.{name}"), of_option(&mut header, setting, interface));
            continue;
        }
        let flag = interface.flags.iter().find(|flag| flag.name == *name);
        let text = flag.map_or("", |flag| first_text([&flag.label, &flag.description]));
        let text = format!("{text} ({tool} -{name})");
        // A flag can only be given, so one that the model sets needs a yes or no.
        let is_set = match value.as_str() {
            "0" => header.flag(name, &text),
            _ => {
                let fields = [
                    ("type", "string"),
                    ("options", "yes,no"),
                    ("answer", "yes"),
                    ("description", &text),
                ];
                format!("[ \"{}\" = yes ]", header.option(&format!("flag_{name}"), &fields))
            }
        };
        pass(&format!("{action}.-{name}"), format!("$(if {is_set}; then echo 1; else echo 0; fi)"));
    }
    header.with_body(&format!(
        "{{\n    :\n{lines}}} | g.model input=\"$(dirname \"$0\")/../{place}\" values=-\n"
    ))
}

fn first_text<const N: usize>(texts: [&String; N]) -> &str {
    texts.into_iter().find(|text| !text.is_empty()).map_or("", String::as_str)
}

fn of_variable(
    header: &mut ParserHeader,
    Variable { name, kind, value, description }: &Variable,
) -> String {
    let prompt = match kind.as_str() {
        "raster" => "old,cell,raster",
        "vector" => "old,vector,vector",
        "region" => "old,windows,region",
        "mapset" => "old,mapset,mapset",
        "file" => "old,file,file",
        "dir" => "old,dir,dir",
        _ => "",
    };
    let kind = [("integer", "integer"), ("float", "double")]
        .iter()
        .find(|(theirs, _)| theirs == kind)
        .map_or("string", |(_, ours)| ours);
    let (required, description) = (
        if value.is_empty() { "yes" } else { "no" },
        if description.is_empty() { name } else { description },
    );
    header.option(
        name,
        &[
            ("type", kind),
            ("required", required),
            ("answer", value),
            ("gisprompt", prompt),
            ("description", description),
        ],
    )
}

/// The option as its own tool declares it, with the model's value as its default.
fn of_option(
    header: &mut ParserHeader,
    Setting { tool, name, value, .. }: &Setting,
    interface: &Interface,
) -> String {
    let declared =
        interface.parameters.iter().find(|known| known.name == *name).cloned().unwrap_or_default();
    let yes_if = |condition: bool| if condition { "yes" } else { "no" };
    let choices: Vec<&str> = declared.values.iter().map(|(value, _)| value.as_str()).collect();
    let kind = declared.kind.to_string().replace("float", "double");
    let prompt: Option<Vec<&str>> = [&declared.age, &declared.element, &declared.prompt]
        .map(Option::as_deref)
        .into_iter()
        .collect();
    let fields = [
        ("type", &*kind),
        ("required", yes_if(declared.required && value.is_empty() && declared.default.is_none())),
        ("multiple", yes_if(declared.multiple)),
        ("key_desc", &manual::placeholder(&declared)),
        ("options", &Some(choices.join(",")).filter(|list| list.len() < 1000).unwrap_or_default()),
        // What holds a variable is left to the model.
        ("answer", if value.contains('%') { "" } else { value }),
        ("gisprompt", &prompt.unwrap_or_default().join(",")),
        (
            "description",
            &format!("{} ({tool})", first_text([&declared.label, &declared.description, name])),
        ),
    ];
    header.option(name, &fields)
}

/// Adds to `package` a manual with the model's picture, after the author's own text if any.
pub fn document(
    context: &BuildContext,
    package: &mut Package,
    Described { tool, file, .. }: &Described,
    model: &Model,
    copy: &Path,
    scratch: &Path,
) -> Result<()> {
    let picture = scratch.join(format!("{tool}.png"));
    let programs = context.dependency_prefixes.iter().map(|base| base.join("bin/g.model"));
    let Some(program) = programs.into_iter().find(|program| program.is_file()) else {
        return Ok(());
    };
    let mut command = Command::new(program);
    context.project()?.enter(&mut command);
    let [input, output] = [("input", copy), ("output", &picture)]
        .map(|(key, path)| format!("{key}={}", path.display()));
    let drawn = process::capture(
        command.args([&input, "operation=export", "format=png", &output]),
        Duration::from_secs(60),
    )?;
    if !drawn.status.success() {
        return Err(Error::from(BuildError::UnreadableModel(file.clone()))
            .details(process::last_lines(&drawn.stderr, 5)));
    }
    let own = manual::text_file(package, tool).map(str::to_owned);
    let name = own.clone().unwrap_or_else(|| format!("{tool}.html"));
    let mut text = own.and_then(|file| package.files.text(&file)).unwrap_or_default();
    let _ = write!(
        text,
        "\n\n<h2>THE MODEL</h2>\n<p><img src=\"{tool}.model.png\" alt=\"The model's actions and data\"></p>\n\
         <p>It is run by <a href=\"g.model.html\">g.model</a>, and calls {}.</p>\n",
        model.tools.iter().sorted().dedup().join(", "),
    );
    if !model.author.is_empty() {
        let _ = writeln!(text, "<h2>AUTHOR</h2>\n<p>{}</p>", escape(&model.author));
    }
    disk::write(&scratch.join(&name), text, false)?;
    package.files.insert(&name, scratch.join(&name));
    package.files.insert(&format!("{tool}.model.png"), picture);
    Ok(())
}
