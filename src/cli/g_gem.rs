//! `g.gem`: this program with g.extension's parameters and flags.

use std::collections::BTreeMap;
use std::env;
use std::path::PathBuf;
use std::process::ExitCode;

use grass_kit::message::{self, Verbosity};
use grass_kit::{Args, Opt, Rule, Tool};

use super::args::Options;
use super::console::Console;
use super::outcome;
use super::program::with_program_name;
use crate::catalog::{Contents, SourceOptions};
use crate::commands::install::{InstallOptions, install};
use crate::commands::{Context, Mode, compatible, uninstall};
use crate::error::{Result, bail};
use crate::fetch::spec;
use crate::grass::discovery;
use crate::package::CatalogEntry;
use crate::report::redact;
use crate::sys::{disk, interrupt, os, process};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum UsageError {
    #[error("-s installs into GRASS's own folder, and you cannot write to {0}")]
    #[diagnostic(help(
        "Run it as the user who owns that folder, or leave out -s to install for yourself"
    ))]
    NotSystemWide(PathBuf),
    #[error("-s needs GRASS, and none was found")]
    NoGrass,
    #[error("proxy= takes http=ADDRESS, https=ADDRESS or both")]
    InvalidProxy,
}

pub fn main() -> ExitCode {
    let tool = tool();
    // GrassKit quotes the word that it rejects, which may be an address with a password.
    let fault = tool.parse(env::args_os().skip(1)).err().map(|error| error.to_string());
    if let Some(fault) = fault.filter(|fault| redact::text(fault) != *fault) {
        redact::text(&fault).lines().for_each(message::error);
        return ExitCode::FAILURE;
    }
    tool.run(|args| {
        let outcome = run(args);
        interrupt::die_if_asked();
        outcome.map_err(|error| with_program_name(&error.full_text()).into())
    })
}

fn tool() -> Tool {
    Tool::new("Installs, lists and removes addons, with g.extension's parameters")
        .keywords(["general", "installation", "extensions", "addons", "download"])
        .option(
            Opt::text("extension", "Addon to install or remove; with -t, a toolbox")
                .placeholder("name"),
        )
        .option(
            Opt::text("operation", "What to do").choices(["add", "remove"]).default_value("add"),
        )
        .option(
            Opt::text("url", "Folder, archive, URL or git repository to take it from")
                .placeholder("url"),
        )
        .option(
            Opt::text("prefix", "Addon folder").placeholder("path").default_value(DEFAULT_PREFIX),
        )
        .option(Opt::text("proxy", "Proxies, as http=ADDRESS,https=ADDRESS").multiple())
        .option(Opt::text("branch", "Branch, tag or commit of a git repository"))
        .flag('l', "List the official addons")
        .flag('c', "List the official addons with their descriptions")
        .flag('g', "List as key=value lines")
        .flag('a', "List the installed tools")
        .flag('s', "Work in GRASS's own folder, for all users")
        .flag('d', "Only fetch the source")
        .flag('i', "Only build")
        .flag('f', "Really remove, and do not just list the files")
        .flag('t', "Work on toolboxes")
        .flag('o', "The url is a fork of the official collection")
        .flag('j', "Refresh the cached list of official addons")
        .rule(Rule::required(["extension", "-l", "-c", "-g", "-a", "-j"]))
        .rule(Rule::exclusive(["extension", "-l", "-c", "-g"]))
        .rule(Rule::exclusive(["extension", "-l", "-c", "-a"]))
        .rule(Rule::requires("-o", ["url"]))
        .rule(Rule::requires("branch", ["url"]))
}

const DEFAULT_PREFIX: &str = "$GRASS_ADDON_BASE";

fn run(args: &Args) -> Result<()> {
    let text = |key| args.optional::<String>(key).ok().flatten().filter(|text| !text.is_empty());
    use_proxies(args)?;
    let verbose = message::verbosity() >= Verbosity::Verbose;
    let quiet = message::verbosity() < Verbosity::Normal;
    let console = Console::new(&Options { quiet, verbose, ..Options::default() });
    let prefix = text("prefix").filter(|prefix| prefix != DEFAULT_PREFIX).map(PathBuf::from);
    let prefix = if args.flag('s') { Some(system_prefix(args, prefix.is_some())?) } else { prefix };
    let is_removal = text("operation").as_deref() == Some("remove");
    // g.extension removes whatever is named, and only shows what it would without -f.
    let mode =
        Mode { verbose, force: is_removal, dry_run: is_removal && !args.flag('f'), offline: false };
    let context = &Context::new(prefix.as_deref(), None, mode, &console)?;
    let url = text("url").map(|url| spec::with_scheme(&url));
    let sources = SourceOptions {
        from: Some(url.clone().unwrap_or("official".into())),
        reference: text("branch"),
        ..SourceOptions::default()
    };

    match text("extension") {
        _ if args.flag('j') => compatible::contents(context, &sources, true).map(drop)?,
        _ if args.flag('a') => list_installed(args, context, &console)?,
        None => list_available(args, &compatible::contents(context, &sources, false)?, &console),
        Some(name) => {
            let names = if args.flag('t') {
                compatible::toolbox(context, &sources, &name)?
            } else {
                vec![name]
            };
            if is_removal {
                remove(context, &names, &console)?;
            } else {
                let options = compatible::install_options(context, names, url.as_deref(), sources);
                add(args, context, &options, &console)?;
            }
        }
    }
    console.finish()
}

/// As in g.extension, -s wins over prefix=.
fn system_prefix(args: &Args, has_prefix: bool) -> Result<PathBuf> {
    let folder = discovery::find(None, || true)?.0.ok_or(UsageError::NoGrass)?.gisbase;
    let only_reads = "lcgajdi".chars().any(|flag| args.flag(flag));
    if !only_reads && !disk::can_write_in(&folder) {
        bail!(UsageError::NotSystemWide(folder));
    } else if has_prefix {
        message::warning("prefix= is ignored, because -s is given");
    }
    Ok(folder)
}

/// git, pip, cargo and gem's own downloads all take proxies from the environment. A process with
/// threads cannot change its own, so this starts again with the variables set.
fn use_proxies(args: &Args) -> Result<()> {
    let mut variables = BTreeMap::new();
    for setting in args.list::<String>("proxy").unwrap_or_default() {
        let (scheme, address) = setting
            .split_once('=')
            .filter(|(s, _)| ["http", "https", "ftp"].contains(s))
            .ok_or(UsageError::InvalidProxy)?;
        variables.insert(format!("{scheme}_proxy"), address.to_owned());
    }
    if variables.iter().all(|(name, address)| env::var(name).as_ref() == Ok(address)) {
        return Ok(());
    }
    let mut command = os::command_named(&process::own_program()?, "g.gem");
    os::exec(command.args(env::args_os().skip(1)).envs(variables))
}

fn add(args: &Args, context: &Context, options: &InstallOptions, console: &Console) -> Result<()> {
    if !args.flag('d') && !args.flag('i') {
        // As with g.extension, standard output stays empty.
        let console = console.speaking_on_standard_error();
        return outcome::report(&install(context, options)?, "", console);
    }
    for folder in compatible::prepare(context, options, !args.flag('d'))? {
        let what = if args.flag('d') { "source" } else { "build" };
        message::important(format!("The {what} is in {}", folder.display()));
    }
    Ok(())
}

fn remove(context: &Context, names: &[String], console: &Console) -> Result<()> {
    let done = uninstall::uninstall(context, names, true)?;
    console.kept(&done.kept);
    for package in &done.removed {
        if context.mode.dry_run {
            message::info("Files to be removed:");
            package
                .files
                .iter()
                .for_each(|file| message::info(context.prefix.join(file).display()));
            message::warning(format!(
                "Extension <{}> not removed: add -f to remove it",
                package.name
            ));
        } else {
            message::info(format!("Extension <{}> successfully uninstalled.", package.name));
        }
    }
    Ok(())
}

fn list_installed(args: &Args, context: &Context, console: &Console) -> Result<()> {
    let (one, many) = if args.flag('t') { ("toolbox", "toolboxes") } else { ("module", "modules") };
    let mut lines = Vec::new();
    if args.flag('t') {
        lines = compatible::installed_toolboxes(context)?;
    }
    for tool in compatible::listed_tools(context)?.into_iter().filter(|_| !args.flag('t')) {
        lines.push(match args.flag('g') {
            true => format!("{}\nexecutables={}", as_pairs(&tool), tool.commands.join(",")),
            false => tool.name,
        });
    }
    if lines.is_empty() {
        message::important(format!("No extension ({one}) installed"));
    } else {
        message::info(format!("List of installed extensions ({many}):"));
        console.data(&lines.join("\n"));
    }
    Ok(())
}

fn as_pairs(entry: &CatalogEntry) -> String {
    let CatalogEntry { name, description, keywords, .. } = entry;
    format!("name={name}\ndescription={description}\nkeywords={}", keywords.join(","))
}

fn list_available(args: &Args, contents: &Contents, console: &Console) {
    let mut entries: Vec<&CatalogEntry> = contents.entries.iter().collect();
    entries.sort_by_key(|entry| &entry.name);
    let print = |entry: &CatalogEntry, mark: &str| match (args.flag('g'), args.flag('c')) {
        (true, _) => console.data(&as_pairs(entry)),
        (_, true) => console.data(&format!("{mark}{} - {}", entry.name, entry.description)),
        _ => console.data(&entry.name),
    };
    if !args.flag('t') {
        message::info("List of available extensions (modules):");
        return entries.into_iter().for_each(|entry| print(entry, ""));
    }
    message::info("List of available extensions (toolboxes):");
    let mut toolboxes: Vec<_> = contents.toolboxes.iter().collect();
    toolboxes.sort_by_key(|toolbox| &toolbox.code);
    for toolbox in toolboxes {
        console.data(&match args.flag('g') {
            true => format!("toolbox_name={}\ntoolbox_code={}", toolbox.name, toolbox.code),
            false => format!("{} ({})", toolbox.name, toolbox.code),
        });
        if args.flag('l') {
            toolbox.addons.iter().for_each(|name| console.data(&format!("* {name}")));
        } else {
            entries
                .iter()
                .filter(|entry| toolbox.addons.contains(&entry.name))
                .for_each(|entry| print(entry, "*"));
        }
    }
}
