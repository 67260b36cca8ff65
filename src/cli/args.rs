//! The options that several commands share.

use std::path::PathBuf;

use crate::catalog::SourceOptions;
use crate::commands::change::ChangeOptions;
use crate::fetch::Selection;
use crate::package::Flags;

#[derive(Default, clap::Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Options {
    /// The addon folder [default: GRASS_ADDON_BASE, else GRASS's own]
    #[arg(long, global = true, value_name = "DIR")]
    pub prefix: Option<PathBuf>,
    /// The GRASS: its folder, launcher or conda environment, or `none` [default: the running one, else the one on PATH]
    #[arg(
        short,
        long,
        global = true,
        value_name = "GISBASE",
        env = "GRASS_GEM_GRASS",
        hide_env = true
    )]
    pub grass: Vec<PathBuf>,
    /// Print the result as JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// Show what would be done, and change nothing
    #[arg(long, global = true)]
    pub dry_run: bool,
    /// Reinstall, ignore unmet dependencies, set aside files that no package owns
    #[arg(short, long, global = true)]
    pub force: bool,
    /// Use no network
    #[arg(long, global = true)]
    pub offline: bool,
    /// Show build output and every file
    #[arg(short, long, global = true, overrides_with = "quiet")]
    pub verbose: bool,
    /// Show only data, warnings and errors
    #[arg(long, global = true)]
    pub quiet: bool,
}

#[derive(Clone, clap::Args)]
pub struct SourceArguments {
    /// Look names up only here: `bundled`, `official`, a registry, a git URL or a folder
    #[arg(long, value_name = "PLACE")]
    pub from: Option<String>,
    /// The branch, tag or commit of a git source [default: its default branch]
    #[arg(long = "ref", value_name = "REF")]
    reference: Option<String>,
    /// From a folder, take what git ignores and build trees too
    #[arg(long)]
    include_ignored: bool,
}

impl SourceArguments {
    pub fn options(&self) -> SourceOptions {
        let Self { from, reference, include_ignored } = self.clone();
        SourceOptions { from, reference, selection: Selection::for_install(include_ignored) }
    }
}

#[derive(Clone, Copy, clap::Args)]
pub struct ChangeArguments {
    /// Install the packages that succeed, and list the others
    #[arg(short, long)]
    keep_going: bool,
    /// Do not run the packages' `post` and `uninstall` scripts
    #[arg(long)]
    no_hooks: bool,
    #[command(flatten)]
    python: PythonArguments,
}

#[derive(Clone, Copy, clap::Args)]
pub struct PythonArguments {
    /// Have pip fetch missing Python modules, for each addon alone
    #[arg(long, overrides_with = "no_python_deps")]
    with_python_deps: bool,
    /// Fetch no Python modules, even if GRASS_GEM_WITH_PYTHON_DEPS is set
    #[arg(long)]
    no_python_deps: bool,
}

impl PythonArguments {
    pub fn choice(self) -> Option<bool> {
        (self.with_python_deps || self.no_python_deps).then_some(self.with_python_deps)
    }
}

impl ChangeArguments {
    pub fn options(self) -> ChangeOptions<'static> {
        let Self { keep_going, no_hooks, python } = self;
        ChangeOptions {
            keep_going,
            no_hooks,
            with_python_deps: python.choice(),
            ..ChangeOptions::default()
        }
    }
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Build options")]
pub struct BuildArguments {
    /// Install the package's folder of binaries NAME and build nothing
    #[arg(short, long, value_name = "NAME")]
    binary: Option<String>,
    /// Options for the C compiler and linker; NAME=VALUE sets a variable of make
    #[arg(short, long, value_name = "OPTIONS", allow_hyphen_values = true)]
    options: Option<String>,
    /// Do not run the configure script
    #[arg(short, long)]
    skip_config: bool,
    /// Options for the configure script, or for cmake
    #[arg(short = 'x', long, value_name = "OPTIONS", allow_hyphen_values = true)]
    config_opts: Option<String>,
    /// The command to run in place of configure
    #[arg(short = 'C', long, value_name = "COMMAND")]
    config_cmd: Option<String>,
    /// The command to run in place of make
    #[arg(short, long, value_name = "COMMAND")]
    make_cmd: Option<String>,
}

impl BuildArguments {
    pub fn flags(&self) -> Flags {
        let Self { binary, options, skip_config, config_opts, config_cmd, make_cmd } = self.clone();
        Flags {
            binary,
            options,
            skip_config,
            config_opts,
            config_cmd,
            make_cmd,
            failed_folders: Vec::new(),
        }
    }
}
