//! Where a grid lies, and how many cells it has.

use grass_kit::Result;
use grass_kit::database::Region;

/// The rectangle that a grid fills before it is turned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    pub west: f64,
    pub south: f64,
    pub east: f64,
    pub north: f64,
    pub rows: usize,
    pub cols: usize,
    /// A cell's size from west to east.
    pub width: f64,
    /// A cell's size from south to north.
    pub height: f64,
}

impl Frame {
    /// The region, divided into rows and columns.
    pub fn dividing(region: &Region, [rows, cols]: [usize; 2]) -> Result<Self> {
        let &Region { west, south, east, north, .. } = region;
        let (width, height) = ((east - west) / cols as f64, (north - south) / rows as f64);
        Self { west, south, east, north, rows, cols, width, height }.checked()
    }

    /// Cells of one size from the region's south-west corner, as many as come nearest to filling it.
    pub fn filling(region: &Region, size: [f64; 2]) -> Result<Self> {
        let [width, height] = positive(size)?;
        let count = |span: f64, size: f64| ((span + size / 2.0) / size) as usize;
        let rows = count(region.north - region.south, height);
        let cols = count(region.east - region.west, width);
        if rows == 0 || cols == 0 {
            return Err(format!("A box of {width} by {height} does not fit in the region").into());
        }
        Self::at([region.west, region.south], [rows, cols], size)
    }

    /// Cells of one size from a south-west corner.
    pub fn at([west, south]: [f64; 2], [rows, cols]: [usize; 2], size: [f64; 2]) -> Result<Self> {
        let [width, height] = positive(size)?;
        let (east, north) = (west + width * cols as f64, south + height * rows as f64);
        Self { west, south, east, north, rows, cols, width, height }.checked()
    }

    fn checked(self) -> Result<Self> {
        let Self { west, south, east, north, rows, cols, width, height } = self;
        if rows == 0 || cols == 0 {
            return Err("A grid needs at least one row and one column".into());
        }
        // The margin leaves room for breaks to have coordinates of their own.
        let is_distinct = |size: f64, a: f64, b: f64| size > a.abs().max(b.abs()) * 1e-13;
        if !(is_distinct(width, west, east) && is_distinct(height, south, north)) {
            return Err("The cells are too small for coordinates as large as the grid's".into());
        }
        Ok(self)
    }
}

fn positive(size: [f64; 2]) -> Result<[f64; 2]> {
    if size.iter().all(|side| *side > 0.0) {
        return Ok(size);
    }
    Err("The width and height in box= must be greater than 0".into())
}
