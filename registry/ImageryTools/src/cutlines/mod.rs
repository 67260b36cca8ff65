//! i.cutlines: tiles whose borders follow the edges of an image.
//!
//! [`edges`] and [`existing`] say what each cell holds, and [`friction`] what that costs. [`lanes`]
//! finds the cheapest lines across, [`tiles`] cuts the cells along them, and [`merge`] removes the
//! small pieces. Only the last step, in [`run`], knows of coordinates.

pub mod edges;
pub mod existing;
mod fences;
pub mod friction;
pub mod grid;
pub mod lanes;
pub mod merge;
pub mod tiles;

use std::ops::Range;
use std::{panic, thread};

use grass_kit::Result;
use grass_kit::database::Region;
use grass_kit::message::{self, Progress};
use grass_kit::raster::{Raster, Rasters};
use grass_kit::vector::{Kind, NewVector, Vector};

use edges::{Detector, Tiling};
use friction::{Friction, Ground};
use grid::Grid;
use lanes::{Heading, Lanes, SEARCH_BYTES_PER_CELL};
use merge::CellSizes;
use tiles::Tiles;

/// What the user asked for.
#[derive(Debug)]
pub struct Request {
    pub input: String,
    pub output: String,
    pub existing_cutlines: Vec<String>,
    /// How many strips the longer side of the region is cut into.
    pub strips: usize,
    pub detector: Detector,
    pub friction: Friction,
    pub min_tile_size: Option<f64>,
    pub tiling: Tiling,
}

/// Writes the tiles of the current region, and gives their number.
pub fn run(request: &Request) -> Result<usize> {
    let rasters = Rasters::current()?;
    let region = rasters.region();
    let image = rasters.open(&request.input)?;
    let open = |name: &String| Vector::open(name);
    let cutlines = request.existing_cutlines.iter().map(open).collect::<Result<Vec<_>>>()?;
    let mut output = NewVector::create(&request.output, false)?;

    message::info("Detecting edges...");
    let read = |rows| read_rows(&image, rows, region.cols);
    let shape = (region.rows, region.cols);
    let mut ground = edges::detect(shape, read, request.detector, request.tiling)?;
    for (map, name) in cutlines.iter().zip(&request.existing_cutlines) {
        if !existing::mark(map, region, &mut ground)? {
            message::warning(format!("Vector map <{name}> has no line or boundary in the region"));
        }
    }
    if ground.cells.iter().all(|&cell| cell == Ground::Plain) {
        message::warning("No edges were found, so the lines are straight; try a lower threshold");
    }

    message::info("Finding cutlines...");
    let mut tiles = cut(&ground, region, request)?;
    if let Some(least) = request.min_tile_size {
        merge::merge_small(&mut tiles, &CellSizes::of(region), least);
    }

    output.title(format!("Tiles along the edges of {}", image.name()));
    write(&tiles, region, &mut output)?;
    output.finish()?;
    Ok(tiles.count)
}

fn read_rows(image: &Raster, rows: Range<usize>, cols: usize) -> Result<Vec<f64>> {
    let mut reader = image.reader::<f64>()?;
    let mut cells = Vec::with_capacity(rows.len() * cols);
    for row in rows {
        cells.extend_from_slice(reader.row(row)?);
    }
    Ok(cells)
}

fn cut(ground: &Grid<Ground>, region: &Region, request: &Request) -> Result<Tiles> {
    let (rows, cols, cells) = (ground.rows, ground.cols, ground.cells.len());
    let (height, width) = (region.north - region.south, region.east - region.west);
    let progress = Progress::new(2 * cells as u64);
    let search = |heading, breadth: f64| {
        // The allowance keeps a whole number from being rounded down to the one below.
        let strips = request.strips as f64 * breadth / height.max(width) + 1e-9;
        let lanes = Lanes::new(heading, strips as usize, rows, cols);
        lanes.search(ground, &request.friction, region.ns_res / region.ew_res, &progress)
    };
    let bytes_for = |searches| cells * (size_of::<Ground>() + searches * SEARCH_BYTES_PER_CELL);
    let Tiling { threads, memory, .. } = request.tiling;
    if bytes_for(1) > memory {
        let needed = bytes_for(1).div_ceil(1 << 20);
        message::warning(format!("Finding cutlines takes {needed} MB, which is more than memory="));
    }
    thread::scope(|scope| {
        let southward = || search(Heading::South, width);
        let helper = (threads > 1 && bytes_for(2) <= memory)
            .then(|| thread::Builder::new().spawn_scoped(scope, southward).ok())
            .flatten();
        let eastward = search(Heading::East, height)?;
        Tiles::cut((rows, cols), &eastward, &helper.map_or_else(southward, join)?)
    })
}

fn write(tiles: &Tiles, region: &Region, output: &mut NewVector) -> Result<()> {
    // Weighing the two ends, unlike adding up cells, gives the region's own edges to the last bit.
    let between = |from: f64, to: f64, share: f64| from * (1.0 - share) + to * share;
    let point = |(row, col): grid::Place, inset: f64| {
        let x = between(region.west, region.east, (col as f64 + inset) / region.cols as f64);
        [x, between(region.north, region.south, (row as f64 + inset) / region.rows as f64), 0.0]
    };
    for corners in tiles.boundaries()? {
        let points: Vec<_> = corners.into_iter().map(|corner| point(corner, 0.0)).collect();
        output.write(Kind::Boundary, &points, &[])?;
    }
    for (category, cell) in (1..).zip(tiles.middles()) {
        output.write(Kind::Centroid, &[point(cell, 0.5)], &[(1, category)])?;
    }
    Ok(())
}

fn join<T>(thread: thread::ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
}
