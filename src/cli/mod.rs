//! The command line: reads arguments, calls one command and prints its result.

mod args;
mod cache;
mod clean;
mod completions;
mod console;
mod dispatch;
mod doctor;
mod env;
mod g_gem;
mod help;
mod history;
mod install;
mod left_out;
mod legacy;
mod lock;
mod manpages;
mod new;
mod outcome;
mod pack;
mod program;
mod progress;
mod publish;
mod query;
mod rebuild;
mod registry;
mod restore;
mod run;
mod search;
mod test;
mod tree;
mod uninstall;
mod upgrade;

pub use dispatch::main;
