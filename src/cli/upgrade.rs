//! `gem upgrade`.

use super::console::Console;
use super::outcome;
use crate::error::Result;
use crate::ops::Context;
use crate::ops::execute::Manner;
use crate::ops::upgrade::upgrade;

#[derive(clap::Args)]
pub struct Arguments {
    /// Installed packages or tools [default: all that are not pinned]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    #[command(flatten)]
    manner: Manner,
}

pub fn run(arguments: &Arguments, context: &Context<'_>, console: &Console) -> Result<()> {
    let done =
        upgrade(context, &arguments.names, Manner { command: "upgrade", ..arguments.manner })?;
    outcome::report(
        &done,
        console.verb("Installed", "Would install"),
        "Nothing to upgrade",
        console,
    )
}
