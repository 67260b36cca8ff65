//! Prints what a change to the prefix did.

use itertools::Itertools;
use semver::Version;

use super::console::{Console, count};
use super::left_out;
use crate::commands::outcome::{InstalledPackage, Outcome};
use crate::error::{Error, Result};
use crate::package::{Tool, version};

/// A change of more packages than this gets a summary, unless `--verbose` is given.
const MAX_IN_FULL: usize = 4;
/// A summary has at most this many lines of names for each kind of change.
const MAX_LINES: usize = 4;
const LINE_WIDTH: usize = 100;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{} failed", count(*.0, "package"))]
struct SomeFailed(usize);

pub fn is_many(count: usize, console: &Console) -> bool {
    count > MAX_IN_FULL && !console.is_verbose()
}

/// `nothing` is printed for an empty outcome.
pub fn report(outcome: &Outcome, nothing: &str, console: &Console) -> Result<()> {
    report_as(outcome, console.verb("Installed", "Would install"), nothing, console)
}

/// The same with another verb for the new packages. It
/// fails if any package did.
pub fn report_as(outcome: &Outcome, verb: &str, nothing: &str, console: &Console) -> Result<()> {
    let Outcome { installed, unchanged, removed, kept, failed } = outcome;
    console.kept(kept);
    installed.iter().for_each(|package| left_out::report(&package.left_out, false, console));
    if !console.json(outcome)? {
        match is_many(unchanged.len(), console) {
            true => console.say(&format!("{} packages are already installed", unchanged.len())),
            false => unchanged.iter().for_each(|one| {
                console.say(&format!("{} {} is already installed", one.name, one.version))
            }),
        }
        let removal = console.verb("Uninstalled", "Would uninstall");
        if is_many(removed.len(), console) {
            console.done(removal, &count(removed.len(), "package"));
            list('-', removed.iter().map(|one| one.name.to_string()), console);
        } else {
            removed
                .iter()
                .for_each(|one| console.done(removal, &format!("{} {}", one.name, one.version)));
        }
        if is_many(installed.len(), console) {
            summarize(installed, verb, console);
        } else {
            for (number, package) in (1..).zip(installed) {
                let time =
                    if number == installed.len() { console.elapsed() } else { String::new() };
                describe(package, verb, &time, console);
            }
        }
        if installed.len() + unchanged.len() + removed.len() + failed.len() == 0 {
            console.say(nothing);
        }
    }
    let failures =
        failed.iter().map(|one| format!("{}: {}", one.name, one.error.replace('\n', "\n  ")));
    Error::from(SomeFailed(failed.len())).fail_if_any(failures.collect())
}

fn describe(package: &InstalledPackage, verb: &str, time: &str, console: &Console) {
    // An addon of g.extension's has no version, and is recorded as 0.0.0.
    let is_telling = |old: &&Version| **old != package.version && **old != Version::new(0, 0, 0);
    let replaces = package.replaces.as_ref().filter(is_telling);
    let replaces = replaces.map(|old| format!(" in place of {old}")).unwrap_or_default();
    let reason = match (&package.needed_by, &package.called) {
        (Some(name), Some(tool)) if package.name.is(tool) => format!(", which {name} calls"),
        (Some(name), Some(tool)) => format!(", whose {tool} {name} calls"),
        (Some(name), None) => format!(", which {name} needs"),
        (None, _) => String::new(),
    };
    console.done(verb, &format!("{} {}{replaces}{reason}{time}", package.name, package.version));
    if !package.commands.is_empty() {
        console.say(&format!("  tools  {}", package.commands.join(", ")));
    }
    if !package.environment.is_empty() {
        console.say(&format!("  python {}", package.environment.join(", ").replace("==", " ")));
    }
    package.menus.iter().for_each(|label| console.say(&format!("  menu   Xtns > {label}")));
    note_hidden_tools(package, console);
}

fn note_hidden_tools(package: &InstalledPackage, console: &Console) {
    for Tool { name, alias, .. } in &package.tools {
        alias.iter().for_each(|alias| {
            console.say(&format!(
                "  note   GRASS has its own {name}; inside GRASS this one is {alias}"
            ))
        });
    }
}

fn summarize(packages: &[InstalledPackage], verb: &str, console: &Console) {
    let (asked, brought): (Vec<_>, Vec<_>) =
        packages.iter().partition(|one| one.needed_by.is_none());
    let is_named = asked.len() <= 2;
    let mut title = match is_named {
        true => asked.iter().map(|one| one.name.as_str()).join(", "),
        false => count(asked.len(), "package"),
    };
    let (noun, relation) = match (brought.iter().all(|one| one.called.is_some()), asked.len()) {
        (true, 1) => ("addon", "it calls"),
        (true, _) => ("addon", "they call"),
        (false, 1) => ("package", "it needs"),
        (false, _) => ("package", "they need"),
    };
    match (asked.as_slice(), brought.len()) {
        (_, 0) => {}
        ([], number) => title = count(number, "package"),
        (_, number) => title += &format!(" and {} that {relation}", count(number, noun)),
    }
    console.done(verb, &(title + &console.elapsed()));
    let unnamed = || packages.iter().filter(|one| !is_named || one.needed_by.is_some());
    list(
        '+',
        unnamed().filter(|one| one.replaces.is_none()).map(|one| one.name.to_string()),
        console,
    );
    let replaced = unnamed().filter_map(|one| {
        let is_worth_showing =
            *one.replaces.as_ref()? != one.version && !version::is_from_checksum(&one.version);
        Some(if is_worth_showing {
            format!("{}@{}", one.name, one.version)
        } else {
            one.name.to_string()
        })
    });
    list('~', replaced, console);
    packages.iter().for_each(|package| note_hidden_tools(package, console));
}

/// Prints names in alphabetical order, several to a line. A dry run leaves none out.
pub fn list(mark: char, names: impl Iterator<Item = String>, console: &Console) {
    let mut names: Vec<String> = names.collect();
    names.sort_by_key(|name| name.to_lowercase());
    let mut lines: Vec<String> = Vec::new();
    for (at, name) in names.iter().enumerate() {
        let is_full = lines.len() == MAX_LINES && !console.is_dry_run();
        match lines.last_mut() {
            Some(line) if line.len() + 2 + name.len() <= LINE_WIDTH => line.extend(["  ", name]),
            _ if is_full => {
                lines.push(format!(
                    "    and {} more (`gem history --verbose` lists all)",
                    names.len() - at
                ));
                break;
            }
            _ => lines.push(format!("  {mark} {name}")),
        }
    }
    lines.iter().for_each(|line| console.say(line));
}
