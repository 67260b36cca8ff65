//! The list of commands, and the start and end of the program.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use super::args::Options;
use super::console::Console;
use super::{
    cache, clean, completions, doctor, env, g_gem, help, history, install, legacy, lock, manpages,
    new, pack, program, publish, query, rebuild, registry, restore, run, search, test, uninstall,
    upgrade,
};
use crate::commands::{Context, Mode};
use crate::error::Result;
use crate::report::redact;
use crate::sys::interrupt;

/// The package manager for GRASS GIS addons
#[derive(Parser)]
#[command(version, arg_required_else_help = true)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    options: Options,
}

// Building only the chosen command's arguments saves a fifth of `gem query`'s time.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Install packages from folders, archives, URLs or git, or by name
    #[command(alias = "add")]
    Install(install::Arguments),
    /// Remove packages
    #[command(alias = "remove")]
    Uninstall(uninstall::Arguments),
    /// List what is installed, or show one package
    #[command(alias = "list")]
    Query(query::Any),
    /// Show a package's longer description
    #[command(alias = "info", alias = "show")]
    Details(query::One),
    /// Show a package's licence
    #[command(alias = "licence")]
    License(query::One),
    /// Find packages by name, description or keyword
    Search(search::Arguments),
    /// Move packages to the newest versions that fit
    #[command(alias = "update")]
    Upgrade(upgrade::Arguments),
    /// Hold packages at their versions
    Pin(history::Names),
    /// Let pinned packages move again
    Unpin(history::Names),
    /// Remove the dependencies that nothing needs any more
    Autoremove(uninstall::Autoremove),
    /// List past changes
    History(history::Arguments),
    /// Undo the last change
    Rollback,
    /// Write the exact installed set to a file
    Lock(lock::LockArguments),
    /// Make the prefix equal to a lock file
    Sync(lock::SyncArguments),
    /// Add, remove, list and update registries
    #[command(subcommand)]
    Registry(registry::Action),
    /// Rebuild the addons that a new GRASS or Python made stale
    Rebuild(rebuild::Arguments),
    /// Compare the database, the files and GRASS, and repair
    Doctor(doctor::Arguments),
    /// Show or prune the cache
    Cache(cache::Arguments),
    /// Run an installed tool, even where GRASS has one of that name
    Run(run::Arguments),
    /// Print shell lines that put the prefix on PATH
    Env(env::Arguments),
    /// Write menus, manual index and addon XML again from the database
    Restore,
    /// Start a new package
    New(new::Arguments),
    /// Check, build and test a package in a scratch prefix
    Test(test::Arguments),
    /// Make a reproducible .tar.gz of a package
    Pack(pack::Arguments),
    /// Add packages to a static registry and sign it
    Publish(publish::Arguments),
    /// Make a minisign key pair for `gem publish`
    Keygen(registry::Keygen),
    /// Remove build output from a package's folder
    Clean(clean::Arguments),
    /// Print the script that completes commands and package names in a shell
    Completions(completions::Arguments),
    /// Write gem's own man pages
    Manpages(manpages::Arguments),
}

impl Command {
    /// Whether another GRASS would give another result.
    fn depends_on_grass(&self) -> bool {
        use Command::*;
        matches!(
            self,
            Install(_)
                | Uninstall(_)
                | Query(_)
                | Upgrade(_)
                | Rollback
                | Sync(_)
                | Rebuild(_)
                | Doctor(_)
                | Restore
                | Test(_)
                | Pack(_)
        )
    }
}

fn root() -> clap::Command {
    help::with_examples(CommandLine::command())
}

/// Runs `gem` with the process's arguments. The status is 0 if done, 1 if failed or refused,
/// and 2 for wrong usage.
pub fn main() -> ExitCode {
    completions::answer_the_shell(root);
    let status = run_as_called();
    crate::sys::cache::remove_own_scratch();
    status
}

fn run_as_called() -> ExitCode {
    if program::is_called("g.gem") {
        interrupt::watch();
        return g_gem::main();
    }
    let words = legacy::modernize(std::env::args_os().collect());
    let matches = root().try_get_matches_from(words);
    let arguments = match matches.and_then(|matches| CommandLine::from_arg_matches(&matches)) {
        Ok(arguments) => arguments,
        Err(error) => return wrong_usage(&error),
    };
    if arguments.options.grass.len() > 1 && !matches!(arguments.command, Command::Test(_)) {
        let message = "only `test` takes --grass more than once";
        return wrong_usage(&root().error(clap::error::ErrorKind::ArgumentConflict, message));
    }
    // A plain listing has nothing to tidy up after a signal, and is faster without that thread.
    if !matches!(&arguments.command, Command::Query(query) if query.only_lists()) {
        interrupt::watch();
    }
    let console = Console::new(&arguments.options);
    let outcome = dispatch(&arguments, &console).and_then(|()| console.finish());
    interrupt::die_if_asked();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console.error(&error);
            ExitCode::FAILURE
        }
    }
}

/// clap quotes the word that it rejects, which may be an address with a password.
fn wrong_usage(error: &clap::Error) -> ExitCode {
    let message = error.render().to_string();
    let redacted = redact::text(&message);
    if redacted == message || !error.use_stderr() {
        error.exit();
    }
    let _ = std::io::Write::write_all(&mut std::io::stderr(), redacted.as_bytes());
    ExitCode::from(2)
}

fn dispatch(CommandLine { command, options }: &CommandLine, console: &Console) -> Result<()> {
    let Options { dry_run, force, offline, verbose, .. } = *options;
    let mode = Mode { dry_run, force, offline, verbose };
    let open = |grass: Option<&Path>| {
        let context = Context::new(options.prefix.as_deref(), grass, mode, console)?;
        if command.depends_on_grass() && !options.quiet {
            context.note_chosen_grass();
        }
        Ok(context)
    };
    if let Command::Test(arguments) = command {
        return test::run(arguments, &options.grass, open, console);
    }
    let context = &open(options.grass.first().map(PathBuf::as_path))?;
    match command {
        Command::Install(arguments) => install::run(arguments, context, console),
        Command::Uninstall(arguments) => uninstall::run(arguments, context, console),
        Command::Query(arguments) => query::query(arguments, context, console),
        Command::Details(arguments) => query::details(arguments, context, console),
        Command::License(arguments) => query::license(arguments, context, console),
        Command::Search(arguments) => search::run(arguments, context, console),
        Command::Rebuild(arguments) => rebuild::run(arguments, context, console),
        Command::Cache(arguments) => cache::run(arguments, context, console),
        Command::Upgrade(arguments) => upgrade::run(arguments, context, console),
        Command::Pin(arguments) => history::pin(arguments, true, context, console),
        Command::Unpin(arguments) => history::pin(arguments, false, context, console),
        Command::Autoremove(arguments) => uninstall::autoremove(arguments, context, console),
        Command::History(arguments) => history::list(arguments, context, console),
        Command::Rollback => history::rollback(context, console),
        Command::Lock(arguments) => lock::lock(arguments, context, console),
        Command::Sync(arguments) => lock::sync(arguments, context, console),
        Command::Registry(action) => registry::run(action, context, console),
        Command::Publish(arguments) => publish::run(arguments, context, console),
        Command::Keygen(arguments) => registry::keygen(arguments, context, console),
        Command::Doctor(arguments) => doctor::run(arguments, context, console),
        Command::Run(arguments) => run::run(arguments, context, console),
        Command::Env(arguments) => env::run(arguments, context, console),
        Command::Restore => restore::run(context, console),
        Command::New(arguments) => new::run(arguments, context, console),
        // This one opens a context for each GRASS, above.
        Command::Test(_) => Ok(()),
        Command::Pack(arguments) => pack::run(arguments, context, console),
        Command::Clean(arguments) => clean::run(arguments, context, console),
        Command::Completions(arguments) => completions::run(arguments, console),
        Command::Manpages(arguments) => manpages::run(arguments, root(), dry_run, console),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_examples_and_each_parses() {
        for subcommand in root().get_subcommands() {
            assert!(
                subcommand.get_after_help().unwrap().to_string().contains('\n'),
                "{subcommand}"
            );
        }
        for (words, _) in help::rows(help::OVERVIEW).chain(help::rows(help::EXAMPLES)) {
            let own = words.split(' ').take_while(|word| !["|", ">>"].contains(word));
            if let Err(error) = root().try_get_matches_from(["gem"].into_iter().chain(own)) {
                assert!(!error.use_stderr(), "{words}: {error}");
            }
        }
    }
}
