//! Users' stories, told to the real binary in a scratch HOME, beside Debian's GRASS.

mod authoring;
mod bounds;
mod classic;
mod commands;
mod crashes;
mod depends;
mod dialogs;
#[cfg(feature = "workspace-tests")]
mod docs;
mod doctor;
mod downloads;
mod failing_writes;
mod fixtures;
mod g_extension;
mod git;
mod gui;
mod gui_files;
mod history;
mod hooks;
mod hostile;
mod listing;
mod lock;
mod make;
mod model;
mod models;
mod needs;
mod ownership;
mod package;
mod publish;
mod races;
#[cfg(feature = "workspace-tests")]
mod release;
mod resolver;
mod rust;
mod scripts;
mod secrets;
mod servers;
mod signatures;
mod snapshots;
mod sources;
mod store;
mod terminal;
mod transfers;
mod untidy;
mod views;
mod world;
