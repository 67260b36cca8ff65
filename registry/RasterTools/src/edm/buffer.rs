//! Dropping the absences that are farther than a given distance from every presence.
//!
//! Seen from one row, each presence covers a run of columns. Of the presences in a column, only
//! two can have the longest run: the nearest on either side of the row where the buffer is widest.
//! So one sweep southward and one northward each remember a single presence per column, and
//! neither time nor memory depends on the distance. On a globe, that widest row lies poleward of
//! the row itself.

use std::f64::consts::{FRAC_PI_2, PI};
use std::io;

use grass_kit::Result;
use grass_kit::database::{Mapset, Variables};
use grass_kit::raster::Rasters;

use super::plane::{Bits, Plane};

/// The share by which the distance is stretched, so that a cell exactly that far away is inside.
const TOLERANCE: f64 = 1e-9;

/// How far apart the centres of cells are.
#[derive(Clone, Copy, Debug)]
pub enum Grid {
    /// The size of a cell in meters.
    Flat { height: f64, width: f64 },
    /// The northern edge and the size of a cell in degrees.
    Globe { north: f64, height: f64, width: f64, ellipsoid: Ellipsoid },
}

impl Grid {
    /// The grid of the region.
    pub fn of(rasters: &Rasters) -> Result<Self> {
        let (region, mapset) = (rasters.region(), rasters.mapset());
        let (height, width) = (region.ns_res, region.ew_res);
        if region.is_lat_lon() {
            let ellipsoid = Ellipsoid::stated_in(mapset).unwrap_or(Ellipsoid::WGS84);
            return Ok(Self::Globe { north: region.north, height, width, ellipsoid });
        }
        let unit = mapset.meters_per_unit()?;
        Ok(Self::Flat { height: height * unit, width: width * unit })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Ellipsoid {
    /// In meters, at the equator.
    pub radius: f64,
    pub flattening: f64,
}

impl Ellipsoid {
    pub const WGS84: Self = Self { radius: 6_378_137.0, flattening: 1.0 / 298.257_223_563 };

    /// The project's ellipsoid, if it is given in numbers, as those of other planets are.
    fn stated_in(mapset: &Mapset) -> Option<Self> {
        let info =
            Variables::at(mapset.path().with_file_name("PERMANENT").join("PROJ_INFO")).ok()?;
        let number = |key| info.get(key)?.parse::<f64>().ok();
        let radius = number("a").filter(|&radius| radius > 0.0)?;
        let eccentricity_squared = number("es").filter(|es| (0.0..1.0).contains(es))?;
        Some(Self { radius, flattening: 1.0 - (1.0 - eccentricity_squared).sqrt() })
    }

    /// The reduced latitude, in radians.
    fn reduce(self, degrees: f64) -> f64 {
        let (sin, cos) = degrees.to_radians().sin_cos();
        ((1.0 - self.flattening) * sin).atan2(cos)
    }

    /// The radians of longitude between two points that are `meters` apart and have these reduced
    /// latitudes. It inverts Lambert's formula for the length of a geodesic.
    fn longitude_between(self, from: f64, to: f64, meters: f64) -> Option<f64> {
        let sin2 = |angle: f64| angle.sin().powi(2);
        let spherical = meters / self.radius;
        // The formula breaks down near the antipode, and far outside the buffer.
        if spherical >= PI * (1.0 - 2.0 * self.flattening) {
            return Some(PI);
        }
        if (to - from).abs() > spherical * (1.0 + 2.0 * self.flattening) {
            return None;
        }
        let (mean, half) = (sin2((from + to) / 2.0), sin2((to - from) / 2.0));
        let mut arc = spherical;
        for _ in 0..3 {
            let (sin, haversine) = (arc.sin(), sin2(arc / 2.0));
            let x = (arc - sin) * mean * (1.0 - half) / (1.0 - haversine);
            let y = (arc + sin) * (1.0 - mean) * half / haversine.max(f64::MIN_POSITIVE);
            arc = spherical + self.flattening / 2.0 * (x + y);
        }
        let haversine = (sin2(arc.min(PI) / 2.0) - half) / (from.cos() * to.cos());
        (haversine >= 0.0).then(|| 2.0 * haversine.min(1.0).sqrt().asin())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Buffer {
    pub meters: f64,
    pub grid: Grid,
}

/// How many columns to either side a presence covers.
#[derive(Clone, Copy)]
struct Reach {
    direct: usize,
    /// Columns at least this far away are covered the other way round the globe.
    around: usize,
}

impl Buffer {
    pub fn restrict(self, presences: &Plane, absences: &Plane) -> io::Result<()> {
        let from_north = Plane::new(presences.rows, presences.cols)?;
        let rows = 0..presences.rows;
        let is_north = |source: usize, widest: f64| source as f64 <= widest;
        self.sweep(presences, rows.clone(), is_north, |row, near| from_north.write(row, &near))?;
        let is_south = |source: usize, widest: f64| source as f64 >= widest;
        self.sweep(presences, rows.rev(), is_south, |row, mut near| {
            near.unite(&from_north.read(row)?);
            near.intersect(&absences.read(row)?);
            absences.write(row, &near)
        })
    }

    /// Gives `emit` the cells of each row that are near a presence which the sweep has passed.
    fn sweep(
        self,
        presences: &Plane,
        rows: impl Iterator<Item = usize> + Clone,
        is_passed: impl Fn(usize, f64) -> bool,
        mut emit: impl FnMut(usize, Bits) -> io::Result<()>,
    ) -> io::Result<()> {
        const REMEMBERED: usize = 4096;
        let cols = presences.cols;
        let mut sources = rows.clone().peekable();
        let mut latest: Vec<Option<usize>> = vec![None; cols];
        let mut reaches = vec![None; REMEMBERED];
        // For each column, where the longest run that begins there ends.
        let mut ends = vec![0; cols + 1];
        let mut near = vec![false; cols];
        for row in rows {
            let widest = self.widest_row(row);
            while let Some(source) =
                sources.next_if(|&source| widest.is_none_or(|widest| is_passed(source, widest)))
            {
                presences.read(source)?.for_each(|col| latest[col] = Some(source));
            }
            ends.fill(0);
            let mut cover = |start: usize, end: usize| ends[start] = ends[start].max(end);
            for (col, source) in latest.iter().enumerate() {
                let Some(source) = *source else { continue };
                let reach = match &mut reaches[source % REMEMBERED] {
                    Some((key, reach)) if *key == (row, source) => *reach,
                    slot => slot.insert(((row, source), self.reach(row, source, cols))).1,
                };
                let Some(Reach { direct, around }) = reach else { continue };
                cover(col.saturating_sub(direct), col + direct + 1);
                if around < cols {
                    cover(0, (col + 1).saturating_sub(around));
                    cover((col + around).min(cols), cols);
                }
            }
            let mut end = 0;
            for (col, (near, run_end)) in near.iter_mut().zip(&ends).enumerate() {
                end = end.max(*run_end);
                *near = col < end;
            }
            emit(row, Bits::of(&near, |&near| near))?;
        }
        Ok(())
    }

    /// Where a buffer around a cell of `row` spans the most columns. It is `None` for a buffer
    /// larger than a hemisphere, where a column's outermost presences are the ones that matter.
    fn widest_row(self, row: usize) -> Option<f64> {
        let Grid::Globe { north, height, ellipsoid, .. } = self.grid else {
            return Some(row as f64);
        };
        let arc = self.meters / ellipsoid.radius;
        let centre = ellipsoid.reduce(north - (row as f64 + 0.5) * height);
        let (sin, cos) = (centre.sin() / arc.cos()).clamp(-1.0, 1.0).asin().sin_cos();
        let latitude = sin.atan2((1.0 - ellipsoid.flattening) * cos).to_degrees();
        (arc < FRAC_PI_2).then_some((north - latitude) / height - 0.5)
    }

    /// What a presence in the row `source` covers of `row`.
    fn reach(self, row: usize, source: usize, cols: usize) -> Option<Reach> {
        let meters = self.meters * (1.0 + TOLERANCE);
        let (direct, around) = match self.grid {
            Grid::Flat { height, width } => {
                let down = row.abs_diff(source) as f64 * height;
                let across =
                    (down <= meters).then(|| ((meters - down) * (meters + down)).sqrt())?;
                (across / width, f64::INFINITY)
            }
            Grid::Globe { north, height, width, ellipsoid } => {
                let [from, to] =
                    [row, source].map(|row| ellipsoid.reduce(north - (row as f64 + 0.5) * height));
                let degrees = ellipsoid.longitude_between(from, to, meters)?.to_degrees();
                // The tolerance leaves no gap at the far side when the whole parallel is covered.
                (degrees / width, (360.0 - degrees) / width - TOLERANCE)
            }
        };
        Some(Reach { direct: (direct as usize).min(cols), around: around.ceil() as usize })
    }
}
