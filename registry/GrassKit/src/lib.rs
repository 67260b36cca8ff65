//! Write GRASS GIS tools in Rust, with no link to GRASS's libraries.
//!
//! Declare a [`Tool`] from [`Opt`]s, flags and [`Rule`]s. [`Tool::run`] then gives it GRASS's
//! whole command line, its help, its interface description and its dialog, and calls your code
//! with checked [`Args`]. Data goes to an [`Output`], and everything else through [`message`].
//! [`text`] reads files however they were saved. Only the dialog needs GRASS to be installed.
//!
//! ```
//! # #[cfg(feature = "tool")] {
//! use std::io::Write;
//!
//! use grass_kit::{Args, Opt, Result, Tool};
//!
//! fn head(args: &Args) -> Result<()> {
//!     let text = args.read_text("input")?;
//!     let mut out = args.output("output")?;
//!     for line in text.lines().take(args.get("count")?) {
//!         writeln!(out, "{line}")?;
//!     }
//!     Ok(out.finish()?)
//! }
//!
//! let tool = Tool::new("Prints the first lines of a file")
//!     .option(Opt::file_input())
//!     .option(Opt::file_output().default_value("-"))
//!     .option(Opt::integer("count", "Number of lines").min(1).default_value(10));
//!
//! // `main` ends with `tool.run(head)`. A test gives the words itself.
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! std::fs::write("poem", "one\ntwo\nthree\n")?;
//! head(&tool.parse(["poem", "out=start", "count=2"])?)?;
//! assert_eq!(std::fs::read_to_string("start")?, "one\ntwo\n");
//! # }
//! # Ok::<(), grass_kit::Error>(())
//! ```
//!
//! All that but [`text`] is the default feature, `tool`. Each other feature adds its module:
//!
//! | Feature and module | For |
//! |---|---|
//! | `database` | Variables, mapsets and regions |
//! | `tools` | Calling GRASS's tools and addons |
//! | `raster` | Raster maps |
//! | `vector` | Vector maps and attribute tables |
//! | `page` | Figures and maps as PDF, SVG, PNG and PostScript |
//! | `testing` | A scratch GRASS project for tests |

#![forbid(unsafe_code)]
#![warn(missing_docs)]

/// Opens a code block of the docs, which runs where the tests have a GRASS and else only compiles.
/// Given a script, the block runs in a scratch project that the script has filled.
#[cfg(feature = "grass-tests")]
macro_rules! example_that_needs_grass {
    () => {
        "```"
    };
    ($script:literal) => {
        concat!(
            "```\n",
            "# let session = grass_kit::testing::Session::new(\"XY\");\n",
            "# session.sh(\"g.region n=4 s=0 e=5 w=0 res=1; ", $script, "\");\n",
            "# // SAFETY: an example is a process of its own, with one thread so far.\n",
            "# for (key, value) in session.variables() { unsafe { std::env::set_var(key, value) } }",
        )
    };
}
#[cfg(not(feature = "grass-tests"))]
#[allow(unused_macros, reason = "only some features have such examples")]
macro_rules! example_that_needs_grass {
    ($($script:literal)?) => {
        "```no_run"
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
#[cfg(feature = "tools")]
#[doc(hidden)]
pub mod xml;

#[cfg(feature = "tool")]
pub use output::Output;
#[cfg(feature = "tool")]
pub use tool::{Args, Opt, Rule, Tool};

/// Any error. `?` converts into it, and so does text: `Err("The map is empty".into())`.
pub type Error = Box<dyn std::error::Error + Send + Sync>;

/// The result of a tool's work.
pub type Result<T, E = Error> = std::result::Result<T, E>;

// The guide is outside the package, so only the tests that run in gem's repository compile it.
#[cfg(all(doctest, feature = "grass-tests"))]
#[doc = include_str!("../../../docs/grasskit.md")]
mod guide {}
