//! Users' stories, told to the real binary in a scratch HOME, beside Debian's GRASS.

mod authoring;
mod commands;
mod depends;
mod downloads;
mod gui;
mod hooks;
mod package;
mod rust;
mod sources;
mod store;
mod views;
mod world;
