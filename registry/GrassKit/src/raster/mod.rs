//! Raster maps, read and written in GRASS's own format.
//!
//! [`Rasters`] opens a [`Raster`] as GRASS would: resampled to the region and under the mask.
//! [`Rasters::rows`] then runs a function over the [`Row`]s of several maps, on all cores and in
//! little memory, to write a [`NewMap`] or to gather figures.
//!
#![doc = example_that_needs_grass!("r.mapcalc 'surface = 130'; r.mapcalc 'ground = 100 + row()'")]
//! use grass_kit::raster::{NewMap, Rasters};
//!
//! let rasters = Rasters::current()?;
//! let (surface, ground) = (rasters.open("surface")?, rasters.open("ground")?);
//! let height = NewMap::new("height").title("Height above the ground");
//! rasters.rows::<f32>(&[&surface, &ground]).write(height, |row, out: &mut [f32]| {
//!     for ((out, surface), ground) in out.iter_mut().zip(row.input(0)).zip(row.input(1)) {
//!         *out = surface - ground;
//!     }
//! })?;
//! assert_eq!(rasters.open("height")?.range()?, Some((26.0, 29.0)));
//! # Ok::<(), grass_kit::Error>(())
//! ```

mod categories;
mod colors;
mod compress;
mod decode;
mod encode;
mod file;
mod map;
mod new_map;
mod recode;
mod resample;
mod rows;
mod sink;
mod source;
mod value;

use std::num::NonZero;
use std::sync::Arc;
use std::{env, thread};

pub use categories::Categories;
pub use colors::Colors;
pub use map::{Raster, Reader};
pub use new_map::NewMap;
pub use rows::{Row, Rows};
pub use value::{CellType, Value};

use crate::Result;
use crate::database::{Mapset, Region};
use source::{MOST_COLUMNS, Opener, Source};

/// The raster maps of a session, as its region and mask were when this was made.
#[derive(Clone, Debug)]
pub struct Rasters {
    setting: Arc<Setting>,
    threads: usize,
    keep_open: bool,
}

#[derive(Debug)]
struct Setting {
    mapset: Mapset,
    region: Region,
    mask: Option<Source>,
}

impl Rasters {
    /// Reads the current mapset's region and mask. The mask is the map `MASK`, or the one that
    /// `GRASS_MASK` names.
    pub fn current() -> Result<Self> {
        let mapset = Mapset::current()?;
        let region = mapset.region()?;
        if region.cols > MOST_COLUMNS {
            let cols = region.cols;
            return Err(
                format!("The region has {cols} columns; check it with `g.region -p`").into()
            );
        }
        let mask = env::var("GRASS_MASK").ok().filter(|name| !name.is_empty());
        let mask = mask.as_deref().unwrap_or("MASK");
        let (mask, home) = mask.split_once('@').unwrap_or((mask, mapset.name()));
        let home = mapset.sibling(home);
        let opener = Opener { current: &mapset, region: &region, keep_open: true };
        let mask = home.has("cell", mask).then(|| opener.open(mask, &home)).transpose()?;
        Ok(Self {
            setting: Arc::new(Setting { mapset, region, mask }),
            threads: thread::available_parallelism().map_or(1, NonZero::get),
            keep_open: true,
        })
    }

    /// Uses this many threads in place of all cores: give it [`Args::threads`](crate::Args::threads).
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads.max(1);
        self
    }

    /// With `false`, a map's files are open only during each read. That happens by itself to the
    /// maps for which the limit on open files leaves no room.
    #[must_use]
    pub fn keep_files_open(mut self, keep: bool) -> Self {
        self.keep_open = keep;
        self
    }

    /// The mapset that new maps go to.
    pub fn mapset(&self) -> &Mapset {
        &self.setting.mapset
    }

    /// The cells that are read and written.
    pub fn region(&self) -> &Region {
        &self.setting.region
    }

    /// Opens `name` or `name@mapset`. A map made by r.external or r.buildvrt is read through
    /// GRASS, which must then be present.
    pub fn open(&self, name: &str) -> Result<Raster> {
        let (name, mapset) = self.mapset().find("cell", name)?;
        let (current, region) = (self.mapset(), self.region());
        let source = Opener { current, region, keep_open: self.keep_open }.open(name, &mapset)?;
        Ok(Raster { source, bare_name: name.to_owned(), mapset, setting: self.setting.clone() })
    }

    /// Prepares a pass over `inputs`, whose cells are read as `T`. Floats become integers by the
    /// map's r.quant rules, which round unless they were changed.
    ///
    /// # Panics
    /// If an input was opened in another region.
    pub fn rows<'a, T: Value>(&'a self, inputs: &[&'a Raster]) -> Rows<'a, T> {
        let fits = |input: &&Raster| input.setting.region == *self.region();
        assert!(inputs.iter().all(fits), "a map was opened in another region");
        Rows::new(self, inputs.to_vec())
    }
}
