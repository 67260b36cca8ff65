//! `gem new`.

use std::path::PathBuf;

use super::console::{Console, quoted};
use crate::error::Result;
use crate::ops::Context;
use crate::ops::new::{Language, new};

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to create. It names the package
    folder: PathBuf,
    /// The language of its tool
    #[arg(long, value_enum, default_value = "rust", ignore_case = true)]
    lang: Language,
}

pub fn run(arguments: &Arguments, context: &Context<'_>, console: &Console) -> Result<()> {
    let created = new(context, &arguments.folder, arguments.lang)?;
    if !console.json(&created)? {
        let verb = console.verb("Created", "Would create");
        console
            .done(verb, &format!("the package {}, with the tool {}", created.name, created.tool));
        if !context.mode.dry_run {
            console.next(&format!("test {}", quoted(&created.folder.to_string_lossy())));
        }
    }
    Ok(())
}
