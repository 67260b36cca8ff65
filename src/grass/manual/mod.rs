//! A tool's manual, as an HTML page and as a man page.

mod links;
mod man;
mod nesting;
mod page;

pub use page::{ManualSource, body_of, is_ours_or_absent, page, placeholder, text_file, topics};
