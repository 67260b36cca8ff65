//! `gem` installs, queries and removes GRASS GIS addons.
//!
//! Its interface is the command line; this library exports only [`main`]. To follow an install,
//! start at `commands/change.rs`. A module uses only those that come before it in this table,
//! which `tests/layers.rs` checks.
//!
//! | Module | Job |
//! |---|---|
//! | `report`, `error` | What the user is told, apart from how it is printed. |
//! | `sys` | Files, locks, processes, signals and threads. |
//! | `package` | What a package's files say, and its record once it is installed. |
//! | `grass` | The GRASS installation, and the addon lists, menus and manuals that it reads. |
//! | `store` | The prefix: database, journal, history, and the look-up of installed packages. |
//! | `registry` | The format of a registry: its index, keys and pages. |
//! | `fetch` | HTTP, git, archives and folders. |
//! | `catalog` | What can be installed: registries, collections and bundled packages. |
//! | `python` | Each addon's Python environment. |
//! | `resolve` | The solver, and the plan that it gives. |
//! | `builders` | Turns a package into staged files, outside the prefix. |
//! | `commands` | Joins these into gem's commands. |
//! | `cli` | Reads arguments and prints. |

mod builders;
mod catalog;
mod cli;
mod commands;
mod error;
mod fetch;
mod grass;
mod package;
mod python;
mod registry;
mod report;
mod resolve;
mod store;
mod sys;

pub use cli::main;
