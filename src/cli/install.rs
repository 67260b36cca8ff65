//! `gem install`.

use super::console::{Console, quoted};
use super::outcome;
use crate::error::Result;
use crate::ops::Context;
use crate::ops::install::{Request, install};
use crate::report::Reporter;

pub fn run(request: &Request, context: &Context<'_>, console: &Console) -> Result<()> {
    let done = install(context, request)?;
    outcome::report(&done, console.verb("Installed", "Would install"), "", console)?;
    let mut with_tools = done.installed.iter().filter(|package| !package.commands.is_empty());
    let asked =
        with_tools.clone().find(|package| package.needed_by.is_none()).or(with_tools.next());
    let mut tools = done.installed.iter().flat_map(|package| &package.commands);
    let typed = tools.find(|tool| request.specs.contains(tool));
    let tool = typed.or(asked.map(|package| &package.commands[0]));
    let Some(tool) = tool.filter(|_| !context.mode.dry_run) else {
        return Ok(());
    };
    let prefix = quoted(&context.prefix.to_string_lossy());
    if context.host.as_ref().is_some_and(|host| !host.uses(&context.prefix)) {
        console.note(&format!("GRASS finds this prefix after: export GRASS_ADDON_BASE={prefix}"));
    }
    let option =
        if context.prefix_was_given { format!("--prefix {prefix} ") } else { String::new() };
    console.next(&format!("{option}run {tool} --help"));
    Ok(())
}
