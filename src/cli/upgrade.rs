//! `gem upgrade`.

use super::args::ChangeArguments;
use super::console::Console;
use super::outcome;
use crate::commands::Context;
use crate::commands::upgrade::upgrade;
use crate::error::Result;

#[derive(clap::Args)]
pub struct Arguments {
    /// Installed packages or tools [default: all that are not pinned]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    #[command(flatten)]
    change: ChangeArguments,
}

pub fn run(arguments: &Arguments, context: &Context, console: &Console) -> Result<()> {
    let done = upgrade(context, &arguments.names, arguments.change.options())?;
    outcome::report(&done, "Nothing to upgrade", console)
}
