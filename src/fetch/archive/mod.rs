//! Reads and writes archives.

mod error;
mod read;
mod target;
mod write;

pub use read::{top_folder, unpack};
pub use target::Target;
pub use write::{Compressor, write};
