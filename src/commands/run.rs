//! `run` and `env`: reach the installed tools from any shell.

use std::ffi::OsString;
use std::process::Command;

use super::context::Context;
use crate::error::Result;
use crate::fetch::embedded;
use crate::grass::{ScratchProject, path_variable, session};
use crate::package::Tool;
use crate::report::suggest;
use crate::store::Installed;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("no installed package has a tool named {0}")]
struct NoSuchTool(String, #[help] String);

/// The command that runs the installed `tool`, even where GRASS has one of that name.
pub fn command(context: &Context, tool: &str, arguments: &[OsString]) -> Result<Command> {
    let installed = context.installed()?;
    let found = find_tool(&installed, tool)?;
    let mut command = Command::new(context.prefix.join(&found.path));
    command.args(arguments);
    session::enter(&mut command, context.grass.as_ref(), &[&context.prefix]);
    let only_describes = matches!(arguments, [only] if ["--help", "help", "--interface-description"].iter().any(|word| only == word));
    if only_describes && context.grass.is_some() && path_variable("GISRC").is_none() {
        // The tool may well manage without, so an unwritable cache is no error.
        if let Ok(project) = ScratchProject::create(&context.fetcher.cache.path("project")) {
            project.enter(&mut command);
        }
    }
    Ok(command)
}

/// The tool of this name, or else the only tool of the package of this name.
fn find_tool<'a>(installed: &'a Installed, name: &str) -> Result<&'a Tool, NoSuchTool> {
    let package = installed.with_tool(name).or_else(|| installed.find(name));
    let advice = match (
        package.and_then(|one| one.tool(name)),
        package.map(|one| (&one.meta.name, &one.tools[..])),
    ) {
        (Some(tool), _) | (_, Some((_, [tool]))) => return Ok(tool),
        (_, Some((package, tools @ [_, ..]))) => {
            let names: Vec<&str> = tools.iter().map(|tool| tool.name.as_str()).collect();
            format!("the tools of {package} are: {}", names.join(", "))
        }
        _ => match embedded::find(name).filter(|_| package.is_none()) {
            Some(package) => format!("`gem install {package}` installs it"),
            None => suggest::advice(name, installed.names(), "`gem query` lists what is installed"),
        },
    };
    Err(NoSuchTool(name.to_owned(), advice))
}

/// The variables that let a shell, and a GRASS started from it, find the prefix: each with the
/// folders to put in front of its value.
pub fn search_paths(context: &Context) -> [(&'static str, Vec<String>); 2] {
    let text = |path: std::path::PathBuf| path.to_string_lossy().into_owned();
    [
        ("PATH", session::tool_folders(&context.prefix).map(text).into()),
        ("MANPATH", vec![text(context.prefix.join("docs/man"))]),
    ]
}
