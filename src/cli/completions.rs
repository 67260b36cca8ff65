//! `gem completions`, and the answers to the shell's questions. Those never use the network.

use std::ffi::OsStr;
use std::path::PathBuf;

use clap::{Arg, Command};
use clap_complete::engine::{
    ArgValueCompleter, CompletionCandidate, PathCompleter, ValueCompleter,
};
use clap_complete::env::{Bash, CompleteEnv, EnvCompleter, Fish, Zsh};

use super::console::Console;
use super::program;
use crate::commands::names::{NameKind, names};
use crate::commands::{Context, Mode};
use crate::error::{IoContext, Result};
use crate::grass::installation;
use crate::report::Silent;

/// Set by the shell's script, which then gives the words typed so far.
const VARIABLE: &str = "GRASS_GEM_COMPLETE";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Shell {
    Bash,
    Zsh,
    Fish,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// In bash or zsh, use it as: source <(gem completions bash)
    #[arg(value_enum, ignore_case = true)]
    shell: Shell,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let shell: &dyn EnvCompleter = match arguments.shell {
        Shell::Bash => &Bash,
        Shell::Zsh => &Zsh,
        Shell::Fish => &Fish,
    };
    let (program, mut script) = (program::program(), Vec::new());
    shell
        .write_registration(VARIABLE, program, program, program, &mut script)
        .failed_to("write", "the script")?;
    console.data(String::from_utf8_lossy(&script).trim());
    if let Shell::Zsh = arguments.shell {
        // Loaded from fpath, the script is the first completion too.
        let function = format!("_clap_dynamic_completer_{}", program.replace('-', "_"));
        console.data(&format!("[[ $funcstack[1] != _{program} ]] || {function} \"$@\""));
    }
    Ok(())
}

/// If a shell is asking, answers and ends the process. No other thread may have been started.
pub fn answer_the_shell(root: fn() -> Command) {
    let built = || {
        let mut root = root();
        root.build();
        with_names(root)
    };
    CompleteEnv::with_factory(built).var(VARIABLE).complete();
}

fn with_names(command: Command) -> Command {
    let name = command.get_name().to_owned();
    let complete = |argument: Arg| {
        let (wanted, paths): (&[NameKind], bool) = match (name.as_str(), argument.get_id().as_str())
        {
            (_, "from") => (&[NameKind::Sources], true),
            ("remove" | "update", "name" | "names") => (&[NameKind::Registries], false),
            (_, "names") => (&[NameKind::Installed], false),
            (_, "owner") => (&[NameKind::Tools], true),
            ("run", "words") => (&[NameKind::Tools], false),
            ("install", "specs") => (&[NameKind::Available], true),
            ("query" | "details" | "license", "spec") => {
                (&[NameKind::Installed, NameKind::Available], true)
            }
            (_, "spec" | "specs" | "place" | "key" | "retire_key") => (&[], true),
            _ => return argument,
        };
        argument.add(ArgValueCompleter::new(Names { wanted, paths }))
    };
    command.mut_args(complete).mut_subcommands(with_names)
}

struct Names {
    wanted: &'static [NameKind],
    paths: bool,
}

impl ValueCompleter for Names {
    fn complete(&self, typed: &OsStr) -> Vec<CompletionCandidate> {
        let start = typed.to_string_lossy().to_lowercase();
        let mode = Mode { offline: true, ..Mode::default() };
        let grass =
            typed_option("--grass").or_else(|| installation::path_variable("GRASS_GEM_GRASS"));
        let context =
            Context::new(typed_option("--prefix").as_deref(), grass.as_deref(), mode, &Silent);
        let known = context.map(|context| names(&context, self.wanted)).unwrap_or_default();
        let fitting = known.into_iter().filter(|(name, _)| name.to_lowercase().starts_with(&start));
        let candidate = |(name, about): (String, String)| {
            CompletionCandidate::new(name).help((!about.is_empty()).then(|| about.into()))
        };
        let paths = self.paths.then(|| PathCompleter::any().complete(typed));
        fitting.map(candidate).chain(paths.unwrap_or_default()).collect()
    }

    fn complete_at(&self, index: usize, typed: &OsStr) -> Vec<CompletionCandidate> {
        match (self.wanted, index) {
            // These are the tool's own arguments.
            ([NameKind::Tools], 1..) => PathCompleter::any().complete(typed),
            _ => self.complete(typed),
        }
    }
}

/// The value of an option on the line that is being typed. bash splits words at `=`.
fn typed_option(name: &str) -> Option<PathBuf> {
    let words = std::env::args_os().filter_map(|word| word.into_string().ok());
    let words: Vec<String> = words.filter(|word| word != "=").collect();
    let value = words.windows(2).find_map(|pair| match pair[0].strip_prefix(name)? {
        "" => Some(pair[1].as_str()),
        rest => rest.strip_prefix('='),
    })?;
    match value.strip_prefix("~/") {
        Some(rest) => Some(std::env::home_dir()?.join(rest)),
        None => Some(value.into()),
    }
}
