//! A grid of flat-topped hexagons, hung from the frame's north-west corner.
//!
//! A *tier* is half a hexagon high. Even tiers start the hexagons of even columns, and odd tiers
//! those of odd columns. Lines get their categories as they are written, so their order is GRASS's.

use grass_kit::Result;
use grass_kit::message::{self, Progress};
use grass_kit::vector::Kind;

use super::pen::Pen;
use super::{Frame, Style, check_size};
use crate::{Point, between};

#[derive(Clone, Copy)]
enum Corner {
    West,
    NorthWest,
    NorthEast,
    East,
    SouthEast,
    SouthWest,
}
use Corner::{East, NorthEast, NorthWest, SouthEast, SouthWest, West};

const BOTTOM: &[Corner] = &[SouthWest, SouthEast];

struct Comb {
    west: f64,
    north: f64,
    tiers: usize,
    cols: usize,
    tier_height: f64,
    col_width: f64,
    /// From a centre to the east corner.
    radius: f64,
}

impl Comb {
    /// Sizes and counts are rounded as in GRASS, where the last bit may decide on a column.
    fn fit(frame: &Frame, may_stretch: bool) -> Result<Self> {
        let (wide, high) = (frame.east - frame.west, frame.north - frame.south);
        let mut tier_height = high / (2.0 * frame.rows as f64);
        let mut col_width = wide / (frame.cols as f64 + 1.0 / 3.0);
        let mut radius = col_width / 1.5;
        let regular_radius = tier_height * 2.0 / 3f64.sqrt();
        if may_stretch && frame.width != frame.height {
            message::info("The hexagons are stretched to fit");
        } else if regular_radius > radius {
            tier_height = radius * 3f64.sqrt() / 2.0;
        } else if regular_radius < radius {
            (radius, col_width) = (regular_radius, regular_radius * 1.5);
        }
        let mut tiers = (high / tier_height).floor();
        if frame.north - tier_height * (tiers + 1.0) < frame.south {
            tiers -= 1.0;
        }
        let cols = ((wide - radius * 0.5) / col_width).floor();
        if wide < 3.5 * radius || high < 3.0 * tier_height || tiers < 2.0 {
            let why = "The grid is too small for two rows and two columns of hexagons";
            return Err(format!("{why}\nAsk for more cells, or for a larger area").into());
        }
        check_size(2.0 * (tiers + 2.0) * (cols + 2.0))?;
        let (tiers, cols) = (tiers as usize, cols as usize);
        if (tiers.div_ceil(2), cols) != (frame.rows, frame.cols) {
            let rows = tiers.div_ceil(2);
            message::info(format_args!("{rows} rows and {cols} columns of hexagons fit"));
        }
        Ok(Self {
            west: frame.west,
            north: frame.north,
            tiers,
            cols,
            tier_height,
            col_width,
            radius,
        })
    }

    fn point(&self, tier: usize, col: usize, radii: f64) -> Point {
        let x = self.west + self.col_width * col as f64 + self.radius * radii;
        [x, self.north - self.tier_height * tier as f64, 0.0]
    }

    /// Hexagons that share a corner reach it by the same numbers, so that it is the same point.
    fn corner(&self, tier: usize, col: usize, corner: Corner) -> Point {
        match corner {
            West => self.point(tier + 1, col, 0.0),
            NorthWest => self.point(tier, col, 0.5),
            NorthEast => self.point(tier, col + 1, 0.0),
            East => self.point(tier + 1, col + 1, 0.5),
            SouthEast => self.point(tier + 2, col + 1, 0.0),
            SouthWest => self.point(tier + 2, col, 0.5),
        }
    }
}

struct Drawing<'a> {
    comb: &'a Comb,
    style: &'a Style,
    pen: Pen,
}

pub(super) fn write(name: &str, frame: &Frame, style: &Style, may_stretch: bool) -> Result<()> {
    let comb = Comb::fit(frame, may_stretch)?;
    let mut drawing = Drawing { comb: &comb, style, pen: Pen::new(name, frame, style, &[])? };
    let progress = Progress::new(comb.tiers as u64);
    for tier in 0..comb.tiers {
        drawing.tier(tier)?;
        progress.advance(1);
    }
    drawing.close()?;
    drop(progress);
    drawing.pen.map.finish()
}

impl Drawing<'_> {
    /// Even columns draw nearly all sides, for their odd neighbours too.
    fn tier(&mut self, tier: usize) -> Result<()> {
        let cols = self.comb.cols;
        for col in (tier % 2..cols).step_by(2) {
            if let Some(kind) = self.style.centre() {
                self.pen.numbered(kind, [self.comb.point(tier + 1, col, 1.0)], [])?;
            }
            let (is_even, is_last) = (col % 2 == 0, col + 1 == cols);
            if is_even {
                self.sides(tier, col, &[SouthWest, West, NorthWest, NorthEast, East, SouthEast])?;
            }
            match (is_even, is_last) {
                (true, false) => self.sides(tier + 1, col + 1, &[NorthWest, NorthEast])?,
                (false, true) => self.sides(tier, col, &[NorthEast, East, SouthEast])?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Draws the southern rim, which has no tier below to do it.
    fn close(&mut self) -> Result<()> {
        let (last, cols) = (self.comb.tiers - 1, self.comb.cols);
        for col in 0..cols {
            match (last % 2, col % 2) {
                (odd, 0) => self.sides(last - odd, col, BOTTOM)?,
                (0, _) => {}
                _ if col + 1 == cols => self.sides(last, col, &[West, SouthWest, SouthEast])?,
                _ => self.sides(last, col, &[West, SouthWest, SouthEast, East])?,
            }
        }
        Ok(())
    }

    fn sides(&mut self, tier: usize, col: usize, path: &[Corner]) -> Result<()> {
        let Some(kind) = self.style.edge() else { return Ok(()) };
        let parts = self.style.breaks + 1;
        for side in path.windows(2) {
            let [from, to] = [side[0], side[1]].map(|corner| self.comb.corner(tier, col, corner));
            let points =
                (0..parts).map(|part| between(from, to, part as f64 / parts as f64)).chain([to]);
            match kind {
                Kind::Line => self.pen.numbered(kind, points, [])?,
                _ => self.pen.plain(kind, points)?,
            }
        }
        Ok(())
    }
}
