//! Vector maps, with real GRASS as the reference.

mod answers;
mod refusals;
mod samples;
#[path = "../maps/session.rs"]
mod session;
mod topology;
