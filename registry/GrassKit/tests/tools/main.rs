//! Calling the tools of a real GRASS.

mod checking;
mod interfaces;
mod running;
mod session;
