//! Users' stories, told to the real binary in a scratch HOME, beside Debian's GRASS.

mod authoring;
mod classic;
mod commands;
mod depends;
mod downloads;
mod g_extension;
mod git;
mod gui;
mod hooks;
mod make;
mod needs;
mod package;
mod rust;
mod scripts;
mod servers;
mod sources;
mod store;
mod views;
mod world;
