//! `gem lock` and `gem sync`.

use std::path::PathBuf;

use super::console::{Console, count, quoted};
use super::help::program;
use super::outcome;
use crate::error::Result;
use crate::ops::execute::Manner;
use crate::ops::{Context, lock};

#[derive(clap::Args)]
pub struct Lock {
    /// The lock file to write
    #[arg(default_value = "gem.lock")]
    file: PathBuf,
}

#[derive(clap::Args)]
pub struct Sync {
    /// A file that `gem lock` wrote
    #[arg(default_value = "gem.lock")]
    file: PathBuf,
    /// Do not run the packages' `post` and `uninstall` scripts
    #[arg(long)]
    no_hooks: bool,
}

pub fn lock(arguments: &Lock, context: &Context<'_>, console: &Console) -> Result<()> {
    let locked = lock::lock(context, &arguments.file)?;
    console.json(&locked)?;
    let (verb, file) =
        (console.verb("Locked", "Would lock"), quoted(&arguments.file.to_string_lossy()));
    console.done(verb, &format!("{} in {file}", count(locked.len(), "package")));
    console.say(&format!("On another machine: {} sync {file}", program()));
    Ok(())
}

pub fn sync(arguments: &Sync, context: &Context<'_>, console: &Console) -> Result<()> {
    let manner = Manner { no_hooks: arguments.no_hooks, command: "sync", ..Manner::default() };
    let done = lock::sync(context, &arguments.file, manner)?;
    outcome::report(
        &done,
        console.verb("Installed", "Would install"),
        "Nothing to do: the prefix equals the lock file",
        console,
    )
}
