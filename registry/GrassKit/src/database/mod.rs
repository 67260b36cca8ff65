//! The GRASS database: variables, mapsets and regions, read from their files.
//!
//! A project is a folder of [`Mapset`]s. A tool reads from any of them and writes only to the
//! current one, which the session's [`Variables`] name. It works on the cells of a [`Region`].
//!
#![doc = example_that_needs_grass!("r.mapcalc 'elevation = 1'")]
//! use grass_kit::database::Mapset;
//!
//! let mapset = Mapset::current()?;
//! let region = mapset.region()?;
//! let (name, home) = mapset.find("cell", "elevation")?;
//! assert_eq!((name, home.name()), ("elevation", "PERMANENT"));
//! assert_eq!((region.rows, region.cols), (4, 5));
//! # Ok::<(), grass_kit::Error>(())
//! ```

mod degrees;
mod draft;
mod mapset;
mod region;
mod variables;

#[cfg(any(feature = "raster", feature = "vector"))]
pub(crate) use draft::Draft;
pub use mapset::Mapset;
#[cfg(feature = "raster")]
pub(crate) use region::Header;
pub use region::Region;
pub use variables::Variables;
