//! `run` and `env`: reach the installed tools from any shell.

use std::ffi::OsString;
use std::process::Command;

use super::Context;
use crate::error::{Error, Result};
use crate::host::path_variable;
use crate::host::session::{self, ScratchProject};
use crate::package::record;
use crate::suggest;

/// The command that runs the installed `tool`, even where GRASS has one of that name.
pub fn command(context: &Context<'_>, tool: &str, arguments: &[OsString]) -> Result<Command> {
    let installed = context.installed()?;
    let Some(found) = installed.iter().find_map(|record| record.tool(tool)) else {
        let error = Error::new(format!("no installed package has a tool named {tool}"));
        let tools =
            installed.iter().flat_map(|record| &record.tools).map(|tool| tool.name.as_str());
        return Err(
            if let Some(package) = record::find(&installed, tool).filter(|r| !r.tools.is_empty()) {
                let names: Vec<&str> =
                    package.tools.iter().map(|tool| tool.name.as_str()).collect();
                error.hint(format!("the tools of {} are: {}", package.facts.name, names.join(", ")))
            } else if let Some(package) = crate::source::embedded::find(tool) {
                error.hint(format!("`gem install {package}` installs it"))
            } else {
                suggest::hinted(error, tool, tools, "`gem query` lists what is installed")
            },
        );
    };
    let mut command = Command::new(context.prefix.join(&found.path));
    command.args(arguments);
    session::enter(&mut command, context.host.as_ref(), &[&context.prefix]);
    let only_describes = matches!(arguments, [only] if ["--help", "help", "--interface-description"].iter().any(|word| only == word));
    if only_describes && context.host.is_some() && path_variable("GISRC").is_none() {
        // The tool may well manage without, so an unwritable cache is no error.
        if let Ok(project) = ScratchProject::create(&context.cache.path("project")) {
            project.enter(&mut command);
        }
    }
    Ok(command)
}

/// The variables that let a shell, and a GRASS started from it, find the prefix: each with the
/// folders to put in front of its value.
pub fn search_paths(context: &Context<'_>) -> [(&'static str, Vec<String>); 2] {
    let text = |path: std::path::PathBuf| path.to_string_lossy().into_owned();
    [
        ("PATH", session::tool_folders(&context.prefix).map(text).into()),
        ("MANPATH", vec![text(context.prefix.join("docs/man"))]),
    ]
}
