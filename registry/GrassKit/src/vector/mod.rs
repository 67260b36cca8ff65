//! Vector maps in GRASS's native format, with their topology and attribute tables.
//!
//! A [`Vector`] is a sequence of [`Feature`]s. An [`Area`] is not one of them: it is what
//! boundaries enclose, and its categories are those of the centroid inside. A category is the key
//! of a row in the [`Table`] that a [`Link`] ties to its layer. A [`NewVector`] takes features and
//! rows, and works out the areas when it is finished.
//!
#![doc = example_that_needs_grass!("v.in.region roads type=line")]
//! use grass_kit::vector::{Kind, NewVector, Vector};
//!
//! let roads = Vector::open("roads")?;
//! let mut starts = NewVector::create("starts", roads.is_3d())?;
//! for feature in roads.features() {
//!     let feature = feature?;
//!     if let (Kind::Line, Some(start)) = (feature.kind, feature.points.first()) {
//!         starts.write(Kind::Point, &[*start], &feature.categories)?;
//!     }
//! }
//! starts.copy_tables(&roads)?;
//! starts.finish()?;
//! assert_eq!(Vector::open("starts")?.features().count(), 1);
//! # Ok::<(), grass_kit::Error>(())
//! ```

mod binary;
mod cidx;
mod coor;
mod external;
mod feature;
mod map;
mod metadata;
mod new_map;
mod sidx;
mod tables;
mod topo;
mod topology;

pub use feature::{Area, Feature, Kind};
pub use map::Vector;
pub use new_map::NewVector;
pub use tables::{Link, Table, Value};
