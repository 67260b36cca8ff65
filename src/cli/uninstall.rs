//! `gem uninstall`.

use itertools::Itertools;

use super::console::{Console, count};
use super::outcome;
use crate::commands::Context;
use crate::commands::uninstall::{self, Uninstalled};
use crate::error::Result;

#[derive(clap::Args)]
pub struct Arguments {
    /// An installed package, or one of its tools
    #[arg(required = true, value_name = "NAME")]
    names: Vec<String>,
    /// Do not run the packages' `uninstall` scripts
    #[arg(long)]
    no_hooks: bool,
}

#[derive(clap::Args)]
pub struct Autoremove {
    /// Do not run the packages' `uninstall` scripts
    #[arg(long)]
    no_hooks: bool,
}

pub fn run(arguments: &Arguments, context: &Context, console: &Console) -> Result<()> {
    report(&uninstall::uninstall(context, &arguments.names, !arguments.no_hooks)?, context, console)
}

pub fn autoremove(arguments: &Autoremove, context: &Context, console: &Console) -> Result<()> {
    let outcome = uninstall::autoremove(context, !arguments.no_hooks)?;
    if outcome.removed.is_empty() {
        console.say("Every package is needed or was asked for");
    }
    report(&outcome, context, console)
}

fn report(outcome: &Uninstalled, context: &Context, console: &Console) -> Result<()> {
    console.kept(&outcome.kept);
    if console.json(outcome)? {
        return Ok(());
    }
    let verb = console.verb("Uninstalled", "Would uninstall");
    let is_many = outcome::is_many(outcome.removed.len(), console);
    if is_many {
        console.done(verb, &count(outcome.removed.len(), "package"));
        outcome::list('-', outcome.removed.iter().map(|package| package.name.to_string()), console);
    }
    for package in outcome.removed.iter().filter(|_| !is_many) {
        let files = count(package.files.len(), "file");
        console.done(verb, &format!("{} {} ({files})", package.name, package.version));
        if context.mode.verbose {
            package.files.iter().for_each(|path| console.say(&format!("  {path}")));
        }
    }
    if !outcome.unneeded.is_empty() {
        let names = match outcome.unneeded.len() {
            many if outcome::is_many(many, console) => count(many, "package"),
            _ => outcome.unneeded.iter().join(", "),
        };
        console.say(&format!("Nothing needs {names} any more"));
        console.next("autoremove");
    }
    Ok(())
}
