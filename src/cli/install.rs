//! `gem install`.

use std::time::Instant;

use super::console::{Console, quoted};
use crate::build::Flags;
use crate::error::Result;
use crate::ops::Context;
use crate::ops::install::{Installed, Outcome, Request, install};
use crate::report::Reporter;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder, an archive, a URL, NAME or NAME@VERSION
    #[arg(required = true, value_name = "SPEC")]
    specs: Vec<String>,
    /// Do not run the packages' `post` and `uninstall` scripts
    #[arg(long)]
    no_hooks: bool,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(arguments: &Arguments, context: &Context<'_>, console: &Console) -> Result<()> {
    let start = Instant::now();
    let request =
        Request { specs: &arguments.specs, flags: &arguments.flags, hooks: !arguments.no_hooks };
    let outcome = install(context, &request)?;
    console.kept(&outcome.kept);
    if !console.json(&outcome)? {
        report(&outcome, start, context, console);
    }
    Ok(())
}

fn report(outcome: &Outcome, start: Instant, context: &Context<'_>, console: &Console) {
    for package in &outcome.unchanged {
        console.say(&format!("{} {} is already installed", package.name, package.version));
    }
    for (number, package) in (1..).zip(&outcome.installed) {
        let is_timed = number == outcome.installed.len() && !context.mode.dry_run;
        let time = if is_timed {
            format!(" in {:.2} s", start.elapsed().as_secs_f64())
        } else {
            String::new()
        };
        describe(package, &time, console);
    }
    let mut with_tools = outcome.installed.iter().filter(|package| !package.commands.is_empty());
    let asked =
        with_tools.clone().find(|package| package.needed_by.is_none()).or(with_tools.next());
    let Some(tool) = asked.map(|package| &package.commands[0]).filter(|_| !context.mode.dry_run)
    else {
        return;
    };
    let prefix = quoted(&context.prefix.to_string_lossy());
    if context.host.as_ref().is_some_and(|host| !host.uses(&context.prefix)) {
        console.note(&format!("GRASS finds this prefix after: export GRASS_ADDON_BASE={prefix}"));
    }
    let option =
        if context.prefix_was_given { format!("--prefix {prefix} ") } else { String::new() };
    console.say(&format!("Try: gem {option}run {tool} --help"));
}

fn describe(package: &Installed, time: &str, console: &Console) {
    let verb = console.verb("Installed", "Would install");
    let replaces =
        package.replaces.as_ref().map(|old| format!(" in place of {old}")).unwrap_or_default();
    let reason =
        package.needed_by.as_ref().map(|name| format!(", which {name} needs")).unwrap_or_default();
    console.say(&format!("{verb} {} {}{replaces}{reason}{time}", package.name, package.version));
    if !package.commands.is_empty() {
        console.say(&format!("  tools  {}", package.commands.join(", ")));
    }
    for label in &package.menus {
        console.say(&format!("  menu   Xtns > {label}"));
    }
    for tool in &package.hidden {
        let (name, alias) = (&tool.name, tool.reachable_name());
        console
            .say(&format!("  note   GRASS has its own {name}; inside GRASS this one is {alias}"));
    }
}
