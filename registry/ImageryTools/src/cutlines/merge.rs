//! Merging of small tiles, smallest first, each into the neighbour with the longest shared border.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

use grass_kit::database::Region;

use super::tiles::Tiles;

/// Of the sphere with the area of the WGS 84 ellipsoid, in metres.
const EARTH_RADIUS: f64 = 6_371_007.2;

/// The size of cells on the ground.
pub struct CellSizes {
    pub height: f64,
    /// One for each row.
    pub widths: Vec<f64>,
}

impl CellSizes {
    /// In map units, or in metres where those are degrees.
    pub fn of(region: &Region) -> Self {
        if !region.is_lat_lon() {
            return Self { height: region.ns_res, widths: vec![region.ew_res; region.rows] };
        }
        let metres = |degrees: f64| degrees.to_radians() * EARTH_RADIUS;
        let latitude = |row| (region.north - (row as f64 + 0.5) * region.ns_res).to_radians();
        let width = |row| metres(region.ew_res) * latitude(row).cos().max(0.0);
        Self { height: metres(region.ns_res), widths: (0..region.rows).map(width).collect() }
    }
}

/// Leaves no tile smaller than `least`, unless it is the only one.
pub fn merge_small(tiles: &mut Tiles, sizes: &CellSizes, least: f64) {
    let mut areas = vec![0.0; tiles.count];
    for (row, width) in tiles.of_cell.cells.chunks(tiles.of_cell.cols).zip(&sizes.widths) {
        row.iter().for_each(|&tile| areas[tile as usize] += width * sizes.height);
    }
    let mut borders = vec![BTreeMap::<usize, f64>::new(); tiles.count];
    tiles.for_each_border(|[from, to], [one, other]| {
        let length = if from.0 == to.0 { sizes.widths[from.0] } else { sizes.height };
        *borders[one].entry(other).or_default() += length;
        *borders[other].entry(one).or_default() += length;
    });

    // Positive floats sort as their bits do.
    let mut by_area: BTreeSet<_> = areas.iter().map(|area| area.to_bits()).zip(0..).collect();
    let mut merges = Vec::new();
    while let Some((_, small)) = by_area.pop_first().filter(|&(_, tile)| areas[tile] < least) {
        let shared = mem::take(&mut borders[small]);
        let Some((&host, _)) = shared.iter().max_by(|a, b| a.1.total_cmp(b.1)) else { break };
        for (other, length) in shared {
            borders[other].remove(&small);
            if other != host {
                *borders[other].entry(host).or_default() += length;
                *borders[host].entry(other).or_default() += length;
            }
        }
        by_area.remove(&(areas[host].to_bits(), host));
        areas[host] += areas[small];
        by_area.insert((areas[host].to_bits(), host));
        merges.push((small, host));
    }
    renumber(tiles, &merges);
}

fn renumber(tiles: &mut Tiles, merges: &[(usize, usize)]) {
    let mut survivors: Vec<usize> = (0..tiles.count).collect();
    for &(small, host) in merges.iter().rev() {
        survivors[small] = survivors[host];
    }
    let mut numbers = vec![None; mem::take(&mut tiles.count)];
    for tile in &mut tiles.of_cell.cells {
        *tile = *numbers[survivors[*tile as usize]].get_or_insert_with(|| {
            tiles.count += 1;
            tiles.count as u32 - 1
        });
    }
}
