//! `gem pack`.

use std::path::PathBuf;

use super::console::{Console, count, quoted};
use super::left_out;
use crate::commands::Context;
use crate::commands::pack::pack;
use crate::error::Result;
use crate::package::Flags;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder, an archive, a URL or a name
    spec: String,
    /// The archive to write [default: NAME-VERSION.tar.gz]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Build it, and add this platform's binaries
    #[arg(long)]
    prebuilt: bool,
    /// Pack what git ignores and build trees too. A secret key is never packed
    #[arg(long)]
    include_ignored: bool,
    /// Options for the C compiler and linker
    #[arg(long, value_name = "OPTIONS", allow_hyphen_values = true, requires = "prebuilt")]
    options: Option<String>,
}

pub fn run(arguments: &Arguments, context: &Context, console: &Console) -> Result<()> {
    let flags = Flags { options: arguments.options.clone(), ..Flags::default() };
    let packed = pack(
        context,
        &arguments.spec,
        arguments.output.as_deref(),
        arguments.prebuilt.then_some(&flags),
        arguments.include_ignored,
    )?;
    left_out::report(&packed.left_out, true, console);
    if console.json(&packed)? {
        return Ok(());
    }
    let (verb, output) =
        (console.verb("Packed", "Would pack"), quoted(&packed.output.to_string_lossy()));
    let files = count(packed.files.len(), "file");
    console.done(verb, &format!("{} {} into {output} ({files})", packed.name, packed.version));
    if context.mode.verbose || context.mode.dry_run {
        packed.files.iter().for_each(|file| console.say(&format!("  {file}")));
    }
    if !context.mode.dry_run {
        console.next(&format!("install {output}"));
    }
    Ok(())
}
