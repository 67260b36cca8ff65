//! The colour of a cell: `setcolor`, else the map's table, else GRASS's default table.

use std::fs;
use std::ops::RangeInclusive;

use grass_kit::Result;
use grass_kit::page::Color;
use grass_kit::raster::{Colors, Raster, Rasters};

use crate::description::{Cells, SetColor, WHITE};

/// Evenly spaced samples of viridis, which is in the public domain.
const VIRIDIS: [Color; 18] = [
    [68, 1, 84],
    [72, 23, 105],
    [71, 42, 122],
    [67, 61, 132],
    [61, 78, 138],
    [53, 94, 141],
    [46, 109, 142],
    [41, 123, 142],
    [35, 137, 142],
    [31, 151, 139],
    [33, 165, 133],
    [46, 179, 124],
    [70, 192, 111],
    [101, 203, 94],
    [137, 213, 72],
    [176, 221, 47],
    [216, 226, 25],
    [253, 231, 37],
];

/// A table can have hundreds of rules, too many to search for every cell. So the map's range is cut
/// into this many steps, and a step whose ends have one colour is taken to have it throughout.
const STEPS: usize = 1 << 14;

pub struct Palette {
    table: Option<Colors>,
    range: (f64, f64),
    null: Color,
    overrides: Vec<(RangeInclusive<f64>, Color)>,
    /// `setcolor default`, and the values that the table does colour.
    default: Option<(Color, Vec<RangeInclusive<f64>>)>,
    steps: Vec<Color>,
    /// Whole numbers from the least up, which often have a rule all to themselves.
    wholes: Vec<Color>,
}

impl Palette {
    pub fn new(rasters: &Rasters, map: &Raster, set_colors: &[SetColor]) -> Result<Self> {
        let table = map.colors()?;
        let (least, most) = map.range()?.unwrap_or((0.0, 1.0));
        let mut palette = Self {
            null: table.as_ref().map_or(WHITE, |table| table.color(f64::NAN)),
            table,
            range: (least, most),
            overrides: Vec::new(),
            default: None,
            steps: Vec::new(),
            wholes: Vec::new(),
        };
        for SetColor { cells, color } in set_colors {
            match cells {
                Cells::Null => palette.null = *color,
                Cells::Default if palette.table.is_none() => {}
                Cells::Default => palette.default = Some((*color, ruled_values(rasters, map)?)),
                Cells::Values(spans) => {
                    palette.overrides.extend(spans.iter().map(|span| (span.clone(), *color)));
                }
            }
        }
        let steps = (0..=STEPS).map(|step| least + (most - least) * step as f64 / STEPS as f64);
        palette.steps = steps.map(|value| palette.search(value)).collect();
        let wholes = (0..4 * STEPS).map(|step| least.floor() + step as f64);
        let wholes = wholes.take_while(|value| *value <= most);
        palette.wholes = wholes.map(|value| palette.search(value)).collect();
        Ok(palette)
    }

    /// NULL is NaN.
    pub fn color(&self, value: f64) -> Color {
        if value.is_nan() {
            return self.null;
        }
        if let Some((_, color)) = self.overrides.iter().rfind(|(span, _)| span.contains(&value)) {
            return *color;
        }
        self.remembered(value).unwrap_or_else(|| self.search(value))
    }

    fn remembered(&self, value: f64) -> Option<Color> {
        let (least, most) = self.range;
        if value < least {
            return None;
        }
        if value == f64::from(value as i32) {
            return self.wholes.get((value - least).ceil() as usize).copied();
        }
        let step = ((value - least) / (most - least) * STEPS as f64) as usize;
        match self.steps.get(step..)? {
            [from, to, ..] if from == to => Some(*from),
            _ => None,
        }
    }

    fn search(&self, value: f64) -> Color {
        match (&self.default, &self.table) {
            (Some((color, ruled)), _) if !ruled.iter().any(|span| span.contains(&value)) => *color,
            (_, Some(table)) => table.color(value),
            (_, None) => viridis((value - self.range.0) / (self.range.1 - self.range.0)),
        }
    }
}

fn viridis(fraction: f64) -> Color {
    let fraction = if fraction.is_nan() { 0.0 } else { fraction.clamp(0.0, 1.0) };
    let place = fraction * (VIRIDIS.len() - 1) as f64;
    let index = (place as usize).min(VIRIDIS.len() - 2);
    [0, 1, 2].map(|band| {
        let [from, to] = [index, index + 1].map(|stop| f64::from(VIRIDIS[stop][band]));
        (from + (to - from) * (place - index as f64)).round() as u8
    })
}

/// The spans of a table's rules. `Colors` cannot tell a white rule from no rule.
fn ruled_values(rasters: &Rasters, map: &Raster) -> Result<Vec<RangeInclusive<f64>>> {
    let (name, home) = rasters.mapset().find("cell", map.name())?;
    let own = rasters.mapset().path().join("colr2").join(home.name()).join(name);
    let text = fs::read_to_string(own)
        .or_else(|_| fs::read_to_string(home.path().join("colr").join(name)))
        .map_err(|why| format!("Cannot read the colours of <{name}>: {why}"))?;
    let spans = text.lines().filter_map(|line| {
        let mut ends =
            line.split_whitespace().filter_map(|stop| stop.split_once(':')?.0.parse::<f64>().ok());
        let first = ends.next()?;
        let last = ends.next().unwrap_or(first);
        Some(first.min(last)..=first.max(last))
    });
    Ok(spans.collect())
}
