//! The prefix. Only this module changes installed files, and every change is completed or undone.

mod apply;
mod backup;
mod change;
mod database;
pub mod distributions;
mod error;
pub mod events;
mod foreign;
mod history;
mod hooks;
mod installed;
mod journal;
pub mod moves;
mod prefix;
mod records;
mod recovery;
mod rows;
mod sharing;
mod transfer;

pub use change::{Applied, BuiltPackage, Change, Kept, PostHook};
pub use events::{Event, HistoryAction, Move};
pub use installed::Installed;

pub use prefix::Store;
