//! `gem uninstall`.

use super::console::{Console, count};
use crate::error::Result;
use crate::ops::Context;
use crate::ops::uninstall::uninstall;

#[derive(clap::Args)]
pub struct Arguments {
    /// An installed package, or one of its tools
    #[arg(required = true, value_name = "NAME")]
    names: Vec<String>,
    /// Do not run the packages' `uninstall` scripts
    #[arg(long)]
    no_hooks: bool,
}

pub fn run(arguments: &Arguments, context: &Context<'_>, console: &Console) -> Result<()> {
    let outcome = uninstall(context, &arguments.names, !arguments.no_hooks)?;
    console.kept(&outcome.kept);
    if console.json(&outcome)? {
        return Ok(());
    }
    for package in &outcome.removed {
        let verb = console.verb("Uninstalled", "Would uninstall");
        console.say(&format!(
            "{verb} {} {} ({})",
            package.name,
            package.version,
            count(package.files.len(), "file")
        ));
        if context.mode.verbose {
            package.files.iter().for_each(|path| console.say(&format!("  {path}")));
        }
    }
    Ok(())
}
