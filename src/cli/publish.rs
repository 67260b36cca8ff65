//! `gem publish`.

use std::path::PathBuf;

use super::console::Console;
use super::left_out;
use super::program::program;
use crate::commands::Context;
use crate::commands::publish::{self, PublishOptions};
use crate::error::Result;

#[derive(clap::Args)]
pub struct Arguments {
    /// Packages to add: archives, or anything else that `gem pack` takes [default: only sign anew]
    #[arg(value_name = "ARCHIVE")]
    specs: Vec<String>,
    /// The registry's folder. It is created if need be
    #[arg(long, value_name = "FOLDER")]
    to: PathBuf,
    /// A secret key from `gem keygen` or minisign. Give the old and the new one to replace a key
    #[arg(long, value_name = "SECRET_KEY_FILE", required_unless_present = "unsigned")]
    key: Vec<PathBuf>,
    /// From a folder, pack what git ignores and build trees too. A secret key is never packed
    #[arg(long)]
    include_ignored: bool,
    /// Write no signature
    #[arg(long, conflicts_with = "key")]
    unsigned: bool,
    /// Keep this version from new installs; lock files still get it
    #[arg(long, alias = "yank", value_name = "NAME@VERSION")]
    withdraw: Vec<String>,
    /// Have users stop trusting this public key
    #[arg(long, value_name = "PUBLIC_KEY_FILE")]
    retire_key: Vec<String>,
    /// Have users refuse the index after this many days, or after a time like 2030-01-31T00:00:00Z
    #[arg(long, value_name = "DAYS or TIME")]
    expires: Option<String>,
}

pub fn run(arguments: &Arguments, context: &Context, console: &Console) -> Result<()> {
    let Arguments { specs, to, key, withdraw, retire_key, .. } = arguments;
    let (include_ignored, expires) = (arguments.include_ignored, arguments.expires.as_deref());
    let options = PublishOptions { specs, to, key, include_ignored, withdraw, retire_key, expires };
    let done = publish::publish(context, &options)?;
    left_out::report(&done.left_out, true, console);
    console.json(&done)?;
    done.unchanged
        .iter()
        .for_each(|p| console.say(&format!("{} {} is already published", p.name, p.version)));
    let verbs =
        [console.verb("Published", "Would publish"), console.verb("Withdrew", "Would withdraw")];
    for (verb, packages) in verbs.into_iter().zip([&done.published, &done.withdrawn]) {
        packages.iter().for_each(|package| {
            console.done(verb, &format!("{} {}", package.name, package.version))
        });
    }
    console.say(&format!(
        "{} index {} in {}",
        console.verb("Wrote", "Would write"),
        done.serial,
        to.display()
    ));
    if done.serial == 1 && !context.mode.dry_run {
        let trust = done.key.map_or("--unsigned".to_owned(), |key| format!("--key {key}"));
        console.say(&format!("Copy that folder to a web server. Users then type:\n  {} registry add NAME URL {trust}", program()));
    }
    Ok(())
}
