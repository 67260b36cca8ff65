//! Prints what a change to the prefix did.

use super::console::{Console, count};
use crate::error::{Error, Result};
use crate::ops::execute::{Installed, Outcome};

/// Beyond this many packages, each gets one line.
const MOST_IN_FULL: usize = 10;

/// `verb` leads each new package's line, and `nothing` stands for an empty outcome. It fails if
/// any package did.
pub fn report(outcome: &Outcome, verb: &str, nothing: &str, console: &Console) -> Result<()> {
    console.kept(&outcome.kept);
    for package in &outcome.installed {
        super::left_out::report(&package.left_out, false, console);
    }
    if !console.json(outcome)? {
        for package in &outcome.unchanged {
            console.say(&format!("{} {} is already installed", package.name, package.version));
        }
        for package in &outcome.removed {
            let verb = console.verb("Uninstalled", "Would uninstall");
            console.done(verb, &format!("{} {}", package.name, package.version));
        }
        let is_brief = outcome.installed.len() > MOST_IN_FULL;
        for (number, package) in (1..).zip(&outcome.installed) {
            let is_timed = number == outcome.installed.len() && !is_brief;
            describe(
                package,
                verb,
                &if is_timed { console.elapsed() } else { String::new() },
                is_brief,
                console,
            );
        }
        if is_brief {
            console.done(
                verb,
                &format!("{}{}", count(outcome.installed.len(), "package"), console.elapsed()),
            );
        }
        if outcome.installed.len()
            + outcome.unchanged.len()
            + outcome.removed.len()
            + outcome.failed.len()
            == 0
        {
            console.say(nothing);
        }
    }
    let failures = outcome
        .failed
        .iter()
        .map(|failed| format!("{}: {}", failed.name, failed.error.replace('\n', "\n  ")));
    Error::new(format!("{} failed", count(outcome.failed.len(), "package")))
        .unless_empty(failures.collect())
}

fn describe(package: &Installed, verb: &str, time: &str, is_brief: bool, console: &Console) {
    let replaces = package.replaces.as_ref().filter(|old| **old != package.version);
    let replaces = replaces.map(|old| format!(" in place of {old}")).unwrap_or_default();
    let reason = match (&package.needed_by, &package.called) {
        (Some(name), Some(tool)) if package.name.is(tool) => format!(", which {name} calls"),
        (Some(name), Some(tool)) => format!(", whose {tool} {name} calls"),
        (Some(name), None) => format!(", which {name} needs"),
        (None, _) => String::new(),
    };
    console.done(verb, &format!("{} {}{replaces}{reason}{time}", package.name, package.version));
    if !is_brief {
        if !package.commands.is_empty() {
            console.say(&format!("  tools  {}", package.commands.join(", ")));
        }
        package.menus.iter().for_each(|label| console.say(&format!("  menu   Xtns > {label}")));
    }
    for tool in &package.hidden {
        let (name, alias) = (&tool.name, tool.reachable_name());
        console
            .say(&format!("  note   GRASS has its own {name}; inside GRASS this one is {alias}"));
    }
}
