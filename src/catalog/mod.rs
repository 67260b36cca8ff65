//! What can be installed. Each kind of source implements [`Catalog`], and [`Sources`] asks them in
//! order.

mod addons;
mod address;
mod bundled;
mod collection;
mod descriptions;
pub mod earlier_bundles;
mod error;
mod finder;
mod lookup;
mod origins;
mod registry;
mod release;
pub mod sources;
mod specs;

pub use error::CatalogError;
pub use lookup::{Catalog, Contents, Effort};
pub use release::{Release, Releases};
pub use sources::{Source, SourceOptions, Sources};
