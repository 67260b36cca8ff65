//! `gem rebuild`.

use super::console::Console;
use super::outcome;
use crate::error::Result;
use crate::ops::Context;
use crate::ops::execute::Manner;
use crate::ops::rebuild::rebuild;
use crate::package::Flags;

#[derive(clap::Args)]
pub struct Arguments {
    /// Packages to rebuild even if they are not stale [default: all that are]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    #[command(flatten)]
    manner: Manner,
    #[command(flatten)]
    flags: Flags,
}

pub fn run(arguments: &Arguments, context: &Context<'_>, console: &Console) -> Result<()> {
    let rebuilt = rebuild(context, &arguments.names, &arguments.flags, arguments.manner)?;
    outcome::report(&rebuilt, console.verb("Rebuilt", "Would rebuild"), "Nothing is stale", console)
}
