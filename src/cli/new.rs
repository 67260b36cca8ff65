//! `gem new`.

use std::path::PathBuf;

use super::console::{Console, quoted};
use crate::commands::Context;
use crate::commands::new::{Language, new};
use crate::error::Result;

#[derive(Clone, Copy, clap::ValueEnum)]
enum LanguageArgument {
    Rust,
    Python,
    C,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder to create. It names the package
    folder: PathBuf,
    /// The language of its tool
    #[arg(long, value_enum, default_value = "rust", ignore_case = true)]
    lang: LanguageArgument,
}

pub fn run(arguments: &Arguments, context: &Context, console: &Console) -> Result<()> {
    let language = match arguments.lang {
        LanguageArgument::Rust => Language::Rust,
        LanguageArgument::Python => Language::Python,
        LanguageArgument::C => Language::C,
    };
    let created = new(context, &arguments.folder, language)?;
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
