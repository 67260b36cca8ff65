//! `gem` installs, queries and removes GRASS GIS addons.
//!
//! Its interface is the command line; this library exports only [`main`]. A module uses only those
//! that come before it here, which `tests/layers.rs` checks.
//!
//! | Module | Job |
//! |---|---|
//! | `redact`, `error`, `report`, `suggest`, `debian` | What the user is told, apart from how. |
//! | `crash`, `disk`, `hash`, `file_lock`, `cache` | Files. |
//! | `limits`, `xml`, `settings_file` | What all readers share. |
//! | `interrupt`, `process`, `parallel` | Signals, other programs and threads. |
//! | `package` | What a package's files say, and its record once installed. It runs nothing. |
//! | `archive` | Packs and unpacks. |
//! | `host` | The GRASS installation. |
//! | `probe` | Whether installed tools describe themselves as GRASS's GUI needs. |
//! | `manual` | A tool's HTML page and man page. |
//! | `registry` | The format of a registry: its index, keys and pages. |
//! | `source` | Gets a package's files from wherever they are. |
//! | `plan` | Turns a request and the installed set into a plan, a plain value. |
//! | `build` | Turns a package into staged files, outside the prefix. |
//! | `store` | The prefix: database, lock, journal. Only it changes installed files. |
//! | `views` | What GRASS reads of the database: addon XML, menus, manual index. |
//! | `ops` | Joins these into the verbs. It reports through a trait and never prints. |
//! | `cli` | Reads arguments and prints. |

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
mod probe;
mod process;
mod redact;
mod registry;
mod report;
mod settings_file;
mod source;
mod store;
mod suggest;
mod views;
mod xml;

pub use cli::main;
