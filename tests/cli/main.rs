//! Users' stories, told to the real binary in a scratch HOME, beside Debian's GRASS.

mod authoring;
mod classic;
mod commands;
mod depends;
mod downloads;
mod g_extension;
mod git;
mod gui;
mod history;
mod hooks;
mod lock;
mod make;
mod needs;
mod package;
mod publish;
mod resolver;
mod rust;
mod scripts;
mod servers;
mod signatures;
mod sources;
mod store;
mod transfers;
mod views;
mod world;
