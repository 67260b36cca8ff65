//! Git repositories. gem runs the user's own git, so that its credentials and proxies apply.

mod clone;
mod error;
mod export;
mod host_archive;
pub mod lfs;
mod remote;
mod snapshot;
mod submodules;
mod web_page;

pub use error::GitError;
pub use export::{Extras, export};
pub use host_archive::Freshness;
pub use snapshot::{GITMODULES, Snapshot, submodule_paths};
pub use web_page::WebPage;
