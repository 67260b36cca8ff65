//! `gem install`.

use super::args::{BuildArguments, ChangeArguments, SourceArguments};
use super::console::{Console, quoted};
use super::outcome;
use crate::commands::Context;
use crate::commands::install::{InstallOptions, install};
use crate::commands::outcome::InstalledPackage;
use crate::error::Result;
use crate::package::Tool;
use crate::report::Reporter;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder, an archive, a script, a URL, a git URL, NAME or NAME@VERSION
    #[arg(required = true, value_name = "SPEC")]
    specs: Vec<String>,
    #[command(flatten)]
    sources: SourceArguments,
    /// Leave out the addons that the packages' scripts call
    #[arg(long)]
    no_deps: bool,

    #[command(flatten)]
    change: ChangeArguments,
    #[command(flatten)]
    build: BuildArguments,
}

pub fn run(arguments: &Arguments, context: &Context, console: &Console) -> Result<()> {
    let options = InstallOptions {
        specs: arguments.specs.clone(),
        sources: arguments.sources.options(),
        flags: arguments.build.flags(),
        no_deps: arguments.no_deps,
        as_dependencies: false,
        change: arguments.change.options(),
    };
    let done = install(context, &options)?;
    outcome::report(&done, "", console)?;
    // The tool to try is one that was typed, or else the first of a package that was asked for.
    let tools = done
        .installed
        .iter()
        .flat_map(|package| package.tools.iter().map(move |tool| (package, tool)));
    let rank = |(package, tool): &(&InstalledPackage, &Tool)| {
        (!options.specs.contains(&tool.name), package.needed_by.is_some(), !tool.is_listed())
    };
    let tool = tools.min_by_key(rank).map(|(_, tool)| &tool.name);
    let Some(tool) = tool else {
        return Ok(());
    };
    let prefix = quoted(&context.prefix.to_string_lossy());
    if context.grass.as_ref().is_some_and(|grass| !grass.uses(&context.prefix)) {
        console.note(&format!("GRASS finds this prefix after: export GRASS_ADDON_BASE={prefix}"));
    }
    let option =
        if context.prefix_was_given { format!("--prefix {prefix} ") } else { String::new() };
    console.next(&format!("{option}run {tool} --help"));
    Ok(())
}
