//! Where the map lies on the paper.

use grass_kit::database::{Mapset, Region};
use grass_kit::page::{Line, Point};
use grass_kit::{Result, message};

use crate::description::{Description, Scale};

const INCH: f64 = 72.0;
/// The survey inch, which GRASS's scales are in.
const INCHES_PER_METER: f64 = 39.37;
const EQUATOR_METERS_PER_DEGREE: f64 = 111_319.490_793;

/// The edges of the map, in points from the lower left corner of the paper.
#[derive(Debug, Clone)]
pub struct Frame {
    pub left: f64,
    pub bottom: f64,
    pub right: f64,
    pub top: f64,
    pub region: Region,
    /// Width and height in points, after any turn by `-r`.
    pub paper: [f64; 2],
    /// Left, right, top and bottom, in points.
    pub margins: [f64; 4],
    /// Such as `1 : 25000`.
    pub scale_text: String,
}

impl Frame {
    /// Places the current region. As in GRASS, a header of `header_height` points below the top
    /// margin pushes the map down and does not shrink it.
    pub fn new(description: &Description, header_height: f64) -> Result<Self> {
        let mapset = Mapset::current()?;
        let region = mapset.region()?;
        let sheet = description.paper;
        let [width, height] = match description.rotated {
            true => [sheet.height, sheet.width],
            false => [sheet.width, sheet.height],
        };
        let x = description.maploc.map_or(0.0, |place| place.x).max(sheet.left);
        let y = description.maploc.map_or(0.0, |place| place.y).max(sheet.top);
        let mut room = [width - x - sheet.right, height - y - sheet.bottom];
        if room.iter().any(|side| *side <= 0.0) {
            return Err("The margins and `maploc` leave no room for the map on the paper".into());
        }
        let limits = description.maploc.and_then(|place| place.size).unwrap_or(room);
        for (side, limit) in room.iter_mut().zip(limits).filter(|(_, limit)| *limit > 0.0) {
            *side = side.min(limit);
        }

        let aspect = (region.north - region.south) / (region.east - region.west);
        let unit = match region.is_lat_lon() {
            true => EQUATOR_METERS_PER_DEGREE,
            false => mapset.meters_per_unit()?,
        };
        let ground_inches = (region.east - region.west) * unit * INCHES_PER_METER;
        let widest = room[0].min(room[1] / aspect);
        let wanted = description.scale.map_or(widest, |scale| match scale {
            Scale::Ratio(ratio) => ground_inches / ratio,
            Scale::Inches(inches) => inches,
            Scale::Panels(panels) => panels * (width - sheet.left - sheet.right),
        });
        let map_width = wanted.min(widest);
        let scale_text = format!("1 : {:.0}", ground_inches / map_width);
        if wanted > widest * 1.000_001 {
            message::warning(format!(
                "The map does not fit at the scale asked for, and is drawn at {scale_text}"
            ));
        }
        if map_width.is_nan() || map_width.min(map_width * aspect) * INCH < 0.01 {
            return Err(
                "The map is too small to see; check `scale`, `maploc` and the region".into()
            );
        }

        let top = ((height - y) * INCH).min((height - sheet.top) * INCH - header_height);
        Ok(Self {
            left: x * INCH,
            bottom: top - map_width * aspect * INCH,
            right: (x + map_width) * INCH,
            top,
            region,
            paper: [width * INCH, height * INCH],
            margins: [sheet.left, sheet.right, sheet.top, sheet.bottom].map(|side| side * INCH),
            scale_text,
        })
    }

    /// The edge of the map, moved inwards by some points.
    pub fn inset(&self, by: f64) -> Line {
        Line::rectangle([self.left + by, self.bottom + by], [self.right - by, self.top - by])
    }

    /// The distances along the page at which something between `west` and `east` shows. Longitudes
    /// repeat, so there can be several.
    pub fn repeats(&self, west: f64, east: f64) -> impl Iterator<Item = f64> {
        let turn = 360.0 * (self.right - self.left) / (self.region.east - self.region.west);
        let turns: &[f64] = if self.region.is_lat_lon() { &[0.0, -1.0, 1.0] } else { &[0.0] };
        (turns.iter().map(move |turns| turns * turn))
            .filter(move |shift| east + shift >= self.left && west + shift <= self.right)
    }

    pub fn to_page(&self, east: f64, north: f64) -> Point {
        let region = &self.region;
        [
            self.left
                + (east - region.west) / (region.east - region.west) * (self.right - self.left),
            self.bottom
                + (north - region.south) / (region.north - region.south) * (self.top - self.bottom),
        ]
    }
}
