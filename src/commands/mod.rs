//! One file for each command. A command returns a value and reports through a trait; none prints.

pub mod cache;
pub mod change;
pub mod clean;
pub mod compatible;
mod context;
pub mod doctor;
pub mod history;
pub mod host;
pub mod install;
pub mod lock;
pub mod names;
pub mod new;
pub mod outcome;
pub mod pack;
mod prepare;
pub mod publish;
mod python;
pub mod query;
pub mod rebuild;
pub mod registries;
mod reinstall;
pub mod restore;
pub mod run;
pub mod search;
mod sharing;
pub mod sync;
pub mod test;
pub mod uninstall;
pub mod upgrade;

pub use context::{Context, Mode};
