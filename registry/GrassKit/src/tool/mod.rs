//! A tool's interface, and the run of a tool from its command line to its exit status.
//!
//! The words go through `scan` (which word is what) and `check` (are the values right) to become
//! [`Args`]. `help`, `interface` and `dialog` are other views of the same declaration.

pub(crate) mod abbreviation;
mod args;
mod check;
mod dialog;
mod help;
mod interface;
mod opt;
mod rule;
mod scan;
mod standard;

use std::env;
use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

pub use args::Args;
pub use opt::Opt;
pub use rule::Rule;

use crate::session::Session;
use crate::{Output, Result, message};
use scan::{Line, Request};

/// The interface of a tool: its description, options, flags and rules.
///
/// It has no name of its own, and goes by the one it was called by. The first option declared is
/// the one whose key users may leave out. The [crate's page](crate) has an example.
#[derive(Clone, Debug)]
#[must_use]
pub struct Tool {
    description: String,
    keywords: Vec<String>,
    options: Vec<Opt>,
    flags: Vec<Flag>,
    rules: Vec<Rule>,
}

#[derive(Clone, Debug)]
struct Flag {
    key: char,
    description: String,
}

impl Tool {
    /// A tool that does what the sentence `description` says.
    pub fn new(description: impl Into<String>) -> Self {
        Self {
            description: description.into(),
            keywords: Vec::new(),
            options: Vec::new(),
            flags: Vec::new(),
            rules: Vec::new(),
        }
    }

    /// Adds keywords. By GRASS's custom the first is the family, such as `raster`.
    pub fn keywords(mut self, keywords: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.keywords.extend(keywords.into_iter().map(Into::into));
        self
    }

    /// Adds a `key=value` option.
    pub fn option(mut self, option: Opt) -> Self {
        self.options.push(option);
        self
    }

    /// Adds a flag, whose key is a letter or a digit.
    pub fn flag(mut self, key: char, description: impl Into<String>) -> Self {
        self.flags.push(Flag { key, description: description.into() });
        self
    }

    /// Adds a rule between options and flags.
    pub fn rule(mut self, rule: Rule) -> Self {
        self.rules.push(rule);
        self
    }

    /// Reads the process's command line and, if it is right, calls `work`. Return this from `main`.
    ///
    /// `--help`, `--interface-description` and `--ui` are answered in place of `work`. A wrong
    /// command line, or an error from `work`, is printed as GRASS does and gives exit status 1.
    pub fn run(&self, work: impl FnOnce(&Args) -> Result<()>) -> ExitCode {
        let mut words = env::args_os();
        let called_as = PathBuf::from(words.next().unwrap_or_default());
        let outcome = self.start(&called_as, &words.collect::<Vec<_>>()).and_then(|args| {
            args.map_or(Ok(()), |args| work(&args)).map_err(|error| vec![with_causes(&*error)])
        });
        match outcome {
            Ok(()) => ExitCode::SUCCESS,
            Err(errors) => {
                errors.iter().for_each(message::error);
                ExitCode::FAILURE
            }
        }
    }

    /// Checks `words`, which do not include the program's name, as [`run`](Self::run) would, but
    /// prints nothing. This is for tests. The error has a line for each fault.
    ///
    /// ```
    /// use grass_kit::{Opt, Tool};
    ///
    /// let tool = Tool::new("Smooths a map").option(Opt::integer("window_size", "Cells").min(1));
    /// assert_eq!(tool.parse(["ws=5"])?.get::<u32>("window_size")?, 5);
    /// assert!(tool.parse(["ws=0"]).is_err());
    /// # Ok::<(), grass_kit::Error>(())
    /// ```
    pub fn parse(&self, words: impl IntoIterator<Item = impl Into<OsString>>) -> Result<Args> {
        let line = Line::scan(self, &words.into_iter().map(Into::into).collect::<Vec<_>>());
        if line.request.is_some() {
            return Err("Only `run` answers --help, --interface-description and --ui".into());
        }
        check::declaration(self)
            .and_then(|()| check::arguments(self, line, &Session::current()))
            .map_err(|errors| errors.join("\n").into())
    }

    /// The arguments to work with, or none if the command line asked for something else.
    fn start(&self, called_as: &Path, words: &[OsString]) -> Result<Option<Args>, Vec<String>> {
        check::declaration(self)?;
        let session = Session::current();
        let line = Line::scan(self, words);
        if let Some(verbosity) = line.verbosity {
            message::set_verbosity(verbosity);
        }
        let wants_dialog = words.is_empty()
            && self.needs_arguments()
            && io::stdin().is_terminal()
            && session.variable("GUI").is_some_and(|gui| !gui.eq_ignore_ascii_case("text"));
        if let Some(request) = line.request.or(wants_dialog.then_some(Request::Dialog)) {
            let answered = self.answer(request, &line, called_as);
            return answered.map(|()| None).map_err(|error| vec![error.to_string()]);
        }
        check::arguments(self, line, &session).map(Some).map_err(|mut errors| {
            if let Some(last) = errors.last_mut() {
                last.push_str(&format!("\nSee `{} --help`", name(called_as)));
            }
            errors
        })
    }

    fn answer(&self, request: Request, line: &Line, called_as: &Path) -> Result<()> {
        let mut out = Output::stdout();
        match request {
            Request::Help => out.write_all(help::text(self, &name(called_as)).as_bytes())?,
            Request::Interface => interface::write(&mut out, self, &name(called_as))?,
            Request::Dialog => {
                line.errors.iter().for_each(message::warning);
                dialog::open(self, line, called_as)?;
            }
        }
        Ok(out.finish()?)
    }

    fn keys(&self) -> Vec<&str> {
        self.options.iter().map(|opt| opt.key.as_str()).collect()
    }

    fn has_flag(&self, key: char) -> bool {
        self.flags.iter().any(|flag| flag.key == key)
    }

    fn has_outputs(&self) -> bool {
        self.options.iter().any(Opt::is_output)
    }

    fn needs_arguments(&self) -> bool {
        self.options.iter().any(|opt| opt.required)
            || self.rules.iter().any(|rule| rule.breach(|_| false).is_some())
    }

    /// The long flags that GRASS lists for every tool, with their descriptions.
    fn shared_flags(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let overwrite = self.has_outputs().then_some(("overwrite", "Replace outputs that exist"));
        overwrite.into_iter().chain([
            ("help", "Show how to use the tool"),
            ("verbose", "Say more while working"),
            ("quiet", "Show only warnings and errors"),
        ])
    }
}

fn name(called_as: &Path) -> String {
    let name = called_as.file_name().unwrap_or_default().to_string_lossy();
    name.strip_suffix(".exe").unwrap_or(&name).replace(char::is_control, "?")
}

fn with_causes(error: &(dyn std::error::Error + 'static)) -> String {
    let chain = std::iter::successors(Some(error), |error| error.source());
    chain.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}
