//! Write GRASS GIS tools in Rust, with no link to GRASS's libraries.
//!
//! Declare a [`Tool`] from [`Opt`]s, flags and [`Rule`]s. [`Tool::run`] then gives it GRASS's
//! whole command line, its help, its interface description and its dialog, and calls your code
//! with checked [`Args`]. Data goes to an [`Output`], and everything else through [`message`].
//! [`text`] reads files however they were saved. Only the dialog needs GRASS to be installed.
//!
//! ```no_run
//! # #[cfg(feature = "tool")]
//! fn main() -> std::process::ExitCode {
//!     use std::io::Write;
//!
//!     use grass_kit::{Opt, Tool};
//!
//!     Tool::new("Prints the first lines of a file")
//!         .keywords(["miscellaneous", "text"])
//!         .option(Opt::file_input())
//!         .option(Opt::file_output().default_value("-"))
//!         .option(Opt::integer("count", "Number of lines").min(1).default_value(10))
//!         .run(|args| {
//!             let text = args.read_text("input")?;
//!             let mut out = args.output("output")?;
//!             for line in text.lines().take(args.get("count")?) {
//!                 writeln!(out, "{line}")?;
//!             }
//!             Ok(out.finish()?)
//!         })
//! }
//! # #[cfg(not(feature = "tool"))]
//! # fn main() {}
//! ```
//!
//! All but [`text`] is behind the default feature `tool`. The feature `database` adds the module
//! `database`, for variables, mapsets and regions. `tools`, for calling GRASS, and `raster` and
//! `vector` add the modules of those names.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

/// Opens a code block of the docs, which runs where the tests have a GRASS and else only compiles.
#[cfg(feature = "grass-tests")]
macro_rules! example_that_needs_grass {
    () => {
        " ```"
    };
}
#[cfg(all(
    not(feature = "grass-tests"),
    any(feature = "database", all(feature = "testing", unix))
))]
macro_rules! example_that_needs_grass {
    () => {
        " ```no_run"
    };
}

#[cfg(feature = "tool")]
mod bytes;
#[cfg(feature = "database")]
pub mod database;
#[cfg(feature = "tool")]
pub mod message;
#[cfg(feature = "tool")]
mod output;
#[cfg(feature = "page")]
pub mod page;
#[cfg(feature = "raster")]
pub mod raster;
#[cfg(feature = "tool")]
mod session;
#[cfg(all(feature = "testing", unix))]
pub mod testing;
pub mod text;
#[cfg(feature = "tool")]
mod tool;
#[cfg(feature = "tools")]
pub mod tools;
#[cfg(feature = "vector")]
pub mod vector;

#[cfg(feature = "tool")]
pub use output::Output;
#[cfg(feature = "tool")]
pub use tool::{Args, Opt, Rule, Tool};

/// Any error. `?` converts into it, and so does text: `Err("The map is empty".into())`.
pub type Error = Box<dyn std::error::Error + Send + Sync>;

/// The result of a tool's work.
pub type Result<T, E = Error> = std::result::Result<T, E>;
