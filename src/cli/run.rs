//! `gem run`.

use std::ffi::OsString;

use itertools::Itertools;

use super::console::{Console, quoted};
use crate::commands::{Context, run};
use crate::error::Result;
use crate::sys::os;

#[derive(clap::Args)]
pub struct Arguments {
    /// The tool, then its arguments. gem's own options go before the tool
    #[arg(required = true, trailing_var_arg = true, value_name = "TOOL [ARG]")]
    words: Vec<OsString>,
}

pub fn run(arguments: &Arguments, context: &Context, console: &Console) -> Result<()> {
    let Some((tool, rest)) = arguments.words.split_first() else { return Ok(()) };
    let mut command = run::command(context, &tool.to_string_lossy(), rest)?;
    let program = command.get_program().to_owned();
    if context.mode.dry_run {
        let words: Vec<_> =
            [&program].into_iter().chain(rest).map(|word| word.to_string_lossy()).collect();
        if !console.json(&words)? {
            console.data(&words.iter().map(|word| quoted(word)).join(" "));
        }
        return Ok(());
    }
    // The tool takes this process over, so its signals and exit status are its own.
    os::exec(&mut command)
}
