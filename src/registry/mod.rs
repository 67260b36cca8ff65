//! Registries: folders of static files under one signed index. `docs/registries.md` has the format.

pub mod edit;
mod error;
pub mod index;
mod index_cache;
pub mod keys;
pub mod secret_keys;
pub mod settings;
pub mod signed;
pub mod site;

pub use error::RegistryError;
pub use index::{Header, Index, ListedRelease, Listing};
pub use index_cache::IndexCache;
pub use keys::Signer;
pub use settings::{LastSeen, Registry};
