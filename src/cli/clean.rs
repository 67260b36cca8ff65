//! `gem clean`.

use std::path::PathBuf;

use super::console::Console;
use crate::commands::Context;
use crate::commands::clean::clean;
use crate::error::Result;

#[derive(clap::Args)]
pub struct Arguments {
    /// A package's folder
    folder: PathBuf,
}

pub fn run(arguments: &Arguments, context: &Context, console: &Console) -> Result<()> {
    let removed = clean(context, &arguments.folder)?;
    if console.json(&serde_json::json!({ "removed": removed }))? {
        return Ok(());
    }
    if removed.is_empty() {
        console.say(&format!("{} holds no build output", arguments.folder.display()));
    }
    for folder in removed {
        console.say(&format!("{} {}", console.verb("Removed", "Would remove"), folder.display()));
    }
    Ok(())
}
