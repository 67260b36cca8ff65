//! Which stored cell each cell of the region shows: the one under its centre.
//!
//! Centres often fall on an edge, where rounding picks the cell. So the sums are made in GRASS's
//! order, and columns by repeated addition.

use std::ops::Range;

use crate::database::Region;

/// Marks a column of the region that the map does not cover.
pub(super) const OUTSIDE: u32 = u32::MAX;

#[derive(Debug)]
pub(super) enum Columns {
    /// The region's columns `shown` are the map's from `first` on.
    Run { shown: Range<usize>, first: usize },
    /// The map's column for each of the region's.
    Picked(Vec<u32>),
}

#[derive(Debug)]
pub(super) struct Sampling {
    pub columns: Columns,
    row_step: f64,
    first_row: f64,
    rows: usize,
}

impl Sampling {
    pub fn new(map: &Region, region: &Region) -> Self {
        Self {
            columns: as_run(columns(map, region)),
            row_step: region.ns_res / map.ns_res,
            first_row: (map.north - region.north + region.ns_res / 2.0) / map.ns_res,
            rows: map.rows,
        }
    }

    pub fn row(&self, row: usize) -> Option<usize> {
        let stored = (row as f64 * self.row_step + self.first_row).floor();
        (stored >= 0.0 && stored < self.rows as f64).then_some(stored as usize)
    }
}

fn columns(map: &Region, region: &Region) -> Vec<u32> {
    let mut picked = vec![OUTSIDE; region.cols];
    let mut cover_from = |west: f64| {
        let step = region.ew_res / map.ew_res;
        let mut at = (west - map.west + region.ew_res / 2.0) / map.ew_res;
        for column in &mut picked {
            if *column == OUTSIDE && at >= 0.0 && at < map.cols as f64 {
                *column = at as u32;
            }
            at += step;
        }
    };
    let (mut west, mut east) = (region.west, region.east);
    while region.is_lat_lon() && west > map.west + 360.0 {
        (west, east) = (west - 360.0, east - 360.0);
    }
    while region.is_lat_lon() && west < map.west {
        (west, east) = (west + 360.0, east + 360.0);
    }
    cover_from(west);
    while region.is_lat_lon() && east - 360.0 > map.west {
        (west, east) = (west - 360.0, east - 360.0);
        cover_from(west);
    }
    picked
}

fn as_run(picked: Vec<u32>) -> Columns {
    let start = picked.iter().position(|column| *column != OUTSIDE).unwrap_or(0);
    let end = picked.iter().rposition(|column| *column != OUTSIDE).map_or(0, |last| last + 1);
    let shown = &picked[start..end];
    if shown.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1])) {
        Columns::Run { shown: start..end, first: shown.first().map_or(0, |first| *first as usize) }
    } else {
        Columns::Picked(picked)
    }
}
