//! Gets files from folders, archives, HTTP servers and git. Every hash and signature of a download
//! is checked here.

pub mod archive;
pub mod certificates;
pub mod embedded;
mod error;
mod fetched;
mod fetcher;
pub mod git;
mod gitignore;
mod http;
mod prebuilt;
pub mod repository;
pub mod spec;
mod tree;
mod trust;
mod working_folder;

pub use error::VerifyError;
pub use fetched::{FetchedPackage, Unpacked};
pub use fetcher::Fetcher;
pub use prebuilt::select_binaries_or_source;
pub use spec::Spec;
pub use tree::Tree;
pub use working_folder::{LeftOut, Reason, Selection};
