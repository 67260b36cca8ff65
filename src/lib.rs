//! `gem` installs, queries and removes GRASS GIS addons.
//!
//! Its interface is the command line; this library exports only [`main`]. Data flows one way:
//!
//! | Module | Job |
//! |---|---|
//! | `source` | Gets a package's files from wherever they are. |
//! | `registry` | The format of a registry: its index, keys and pages. |
//! | `package` | Reads what those files say. It runs nothing. |
//! | `plan` | Turns a request and the installed set into a plan, a plain value. |
//! | `build` | Turns a package into staged files, outside the prefix. |
//! | `store` | The prefix: database, lock, journal. Only it changes installed files. |
//! | `host` | The GRASS installation, and the views of the database that GRASS reads. |
//!
//! `ops` joins these into the verbs and reports through `report::Reporter`; `cli` reads
//! arguments and prints.

mod archive;
mod build;
mod cache;
mod cli;
mod crash;
mod debian;
mod disk;
mod error;
mod file_lock;
mod hash;
mod host;
mod interrupt;
mod limits;
mod manual;
mod ops;
mod package;
mod parallel;
mod plan;
mod process;
mod registry;
mod report;
mod settings_file;
mod source;
mod store;
mod suggest;
mod views;
mod xml;

pub use cli::main;
