//! `gem env`.

use super::console::{Console, quoted};
use crate::commands::{Context, run};
use crate::error::Result;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Shell {
    #[value(alias = "bash", alias = "zsh")]
    Sh,
    Fish,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The syntax to print. Use it as: eval "$(gem env)"
    #[arg(long, value_enum, default_value = "sh")]
    shell: Shell,
}

pub fn run(arguments: &Arguments, context: &Context, console: &Console) -> Result<()> {
    let prefix = context.prefix.to_string_lossy();
    let paths = run::search_paths(context);
    let mut object =
        serde_json::Map::from_iter([("GRASS_ADDON_BASE".to_owned(), prefix.as_ref().into())]);
    object.extend(paths.iter().map(|(name, folders)| ((*name).to_owned(), folders.clone().into())));
    if console.json(&object)? {
        return Ok(());
    }
    let assign = |name: &str, value: String| match arguments.shell {
        Shell::Sh => console.data(&format!("export {name}={value}")),
        Shell::Fish => console.data(&format!("set -gx {name} {value};")),
    };
    assign("GRASS_ADDON_BASE", quoted(&prefix));
    for (name, folders) in paths {
        // An empty part of MANPATH stands for the system's own folders.
        let rest = match arguments.shell {
            Shell::Sh => format!("\"${{{name}-}}\""),
            Shell::Fish => format!("\"${name}\""),
        };
        assign(name, format!("{}:{rest}", quoted(&folders.join(":"))));
    }
    Ok(())
}
