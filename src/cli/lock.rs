//! `gem lock` and `gem sync`.

use std::path::PathBuf;

use super::console::{Console, count, quoted};
use super::outcome;
use super::program::program;
use crate::commands::change::ChangeOptions;
use crate::commands::{Context, lock, sync};
use crate::error::Result;

#[derive(clap::Args)]
pub struct LockArguments {
    /// The lock file to write
    #[arg(default_value = "gem.lock")]
    file: PathBuf,
}

#[derive(clap::Args)]
pub struct SyncArguments {
    /// A file that `gem lock` wrote
    #[arg(default_value = "gem.lock")]
    file: PathBuf,
    /// Do not run the packages' `post` and `uninstall` scripts
    #[arg(long)]
    no_hooks: bool,
    /// Have pip choose the Python modules that the lock file cannot supply
    #[arg(long)]
    with_python_deps: bool,
}

pub fn lock(arguments: &LockArguments, context: &Context, console: &Console) -> Result<()> {
    let locked = lock::lock(context, &arguments.file)?;
    console.json(&locked)?;
    let (verb, file) =
        (console.verb("Locked", "Would lock"), quoted(&arguments.file.to_string_lossy()));
    console.done(verb, &format!("{} in {file}", count(locked.len(), "package")));
    console.say(&format!("On another machine: {} sync {file}", program()));
    Ok(())
}

pub fn sync(arguments: &SyncArguments, context: &Context, console: &Console) -> Result<()> {
    let with_python_deps = Some(arguments.with_python_deps);
    let options = ChangeOptions {
        no_hooks: arguments.no_hooks,
        with_python_deps,
        ..ChangeOptions::default()
    };
    let done = sync::sync(context, &arguments.file, options)?;
    outcome::report(&done, "Nothing to do: the prefix equals the lock file", console)
}
