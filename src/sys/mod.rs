//! Files, locks, processes, signals and threads. Code for one operating system is only here.

pub mod cache;
mod content;
pub mod crash;
pub mod disk;
pub mod hash;
pub mod interrupt;
pub mod limits;
mod lock;
pub mod os;
mod packages;
pub mod parallel;
pub mod process;
mod supervise;
pub mod toml_file;

pub use cache::Cache;
pub use content::Content;
pub use disk::TextError;
pub use limits::LimitError;
pub use lock::Lock;
pub use packages::{System, SystemPackage};
pub use parallel::locked;
pub use process::Tail;
pub use supervise::Limits;
