//! `gem rebuild`.

use std::sync::atomic::Ordering;

use super::args::{BuildArguments, ChangeArguments};
use super::console::Console;
use super::outcome;
use crate::commands::Context;
use crate::commands::rebuild::rebuild;
use crate::error::Result;

#[derive(clap::Args)]
pub struct Arguments {
    /// Packages to rebuild even if they are not stale [default: all that are]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    #[command(flatten)]
    change: ChangeArguments,
    #[command(flatten)]
    build: BuildArguments,
}

pub fn run(arguments: &Arguments, context: &Context, console: &Console) -> Result<()> {
    let rebuilt =
        rebuild(context, &arguments.names, arguments.build.flags(), arguments.change.options())?;
    outcome::report_as(
        &rebuilt,
        console.verb("Rebuilt", "Would rebuild"),
        if console.has_warned.load(Ordering::Relaxed) {
            "Nothing was rebuilt"
        } else {
            "Nothing is stale"
        },
        console,
    )
}
