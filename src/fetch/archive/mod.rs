//! Reads and writes archives.

mod decompress;
mod error;
mod format;
mod index_7z;
mod input;
mod names;
mod read;
mod read_7z;
mod read_tar;
mod read_zip;
mod sparse;
mod tar_entry;
mod tar_header;
mod target;
mod unix_mode;
mod write;

pub use error::is_web_page;
pub use read::{top_folder, unpack};
pub use target::Target;
pub use write::{Compressor, write};
