//! What the instructions place by hand: points, lines, rectangles, regions and PostScript files.

use std::path::{Path, PathBuf};
use std::{env, fs};

use grass_kit::Result;
use grass_kit::database::Mapset;
use grass_kit::page::{Item, Line, Point};

use super::frame::Frame;
use super::stroke;
use super::symbol::Symbol;
use crate::description::{Description, Position, Shape};

pub fn marks(description: &Description, frame: &Frame, masked: bool) -> Result<Vec<Item>> {
    let region = &frame.region;
    let place = |[east, north]: &Position| {
        let [x, y] = frame.to_page(
            east.between(region.west, region.east),
            north.between(region.south, region.north),
        );
        [x + frame.repeats(x, x).next().unwrap_or(0.0), y]
    };
    let mut items = Vec::new();
    for mark in description.marks.iter().filter(|mark| mark.masked == masked) {
        match &mark.shape {
            Shape::Point { at, symbol, size, rotate, pen, fill } => {
                items.extend(Symbol::read(symbol)?.draw(place(at), *size, *rotate, *pen, *fill));
            }
            Shape::Line { from, to, pen } => {
                let path = vec![Line { points: vec![place(from), place(to)], closed: false }];
                items.push(Item::Shape { path, fill: None, stroke: stroke(*pen) });
            }
            Shape::Rectangle { from, to, pen, fill } => {
                let path = vec![Line::rectangle(place(from), place(to))];
                items.push(Item::Shape { path, fill: *fill, stroke: stroke(*pen) });
            }
            Shape::Eps { at, file, scale, rotate } => {
                items.push(Eps::read(file)?.draw(place(at), *scale, *rotate));
            }
        }
    }
    Ok(items)
}

pub fn regions(description: &Description, frame: &Frame) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    for outline in &description.regions {
        let saved = Mapset::current()?.saved_region(&outline.name)?;
        let corners = [(saved.west, saved.south), (saved.east, saved.north)];
        let [low, high] = corners.map(|(east, north)| frame.to_page(east, north));
        let path = vec![Line::rectangle(low, high)];
        items.push(Item::Shape { path, fill: None, stroke: stroke(outline.pen) });
    }
    Ok(items)
}

pub fn psfiles(description: &Description) -> Result<Vec<Item>> {
    let include = |file: &PathBuf| {
        let matrix = [1.0, 0.0, 0.0, 1.0, 0.0, 0.0];
        Ok(Item::PostScript { name: file.display().to_string(), code: read(file)?, matrix })
    };
    description.psfiles.iter().map(include).collect()
}

fn read(file: &Path) -> Result<Vec<u8>> {
    let file = match (file.strip_prefix("$GISBASE"), env::var_os("GISBASE")) {
        (Ok(rest), Some(base)) => Path::new(&base).join(rest),
        _ => file.to_owned(),
    };
    Ok(fs::read(&file).map_err(|why| format!("Cannot read <{}>: {why}", file.display()))?)
}

/// An Encapsulated PostScript file.
pub struct Eps {
    pub name: String,
    pub code: Vec<u8>,
    /// Left, bottom, right and top.
    pub bounds: [f64; 4],
}

impl Eps {
    pub fn read(file: &Path) -> Result<Self> {
        let name = file.display().to_string();
        let mut code = read(file)?;
        if let Some(program) = without_preview(&code) {
            code = program.to_vec();
        }
        let bounds = String::from_utf8_lossy(&code).split(['\n', '\r']).find_map(|line| {
            let words = line.strip_prefix("%%BoundingBox:")?.split_whitespace();
            let numbers = words.map(|word| word.parse().ok().filter(|n: &f64| n.is_finite()));
            <[f64; 4]>::try_from(numbers.collect::<Option<Vec<_>>>()?).ok()
        });
        let bounds = bounds
            .filter(|[left, bottom, right, top]| left < right && bottom < top)
            .ok_or_else(|| format!("<{name}> is not an EPS file: it has no %%BoundingBox"))?;
        Ok(Self { name, code, bounds })
    }

    /// With its centre at a point.
    pub fn draw(&self, [x, y]: Point, scale: f64, degrees: f64) -> Item {
        let [left, bottom, right, top] = self.bounds;
        let (across, up) = ((left + right) / 2.0, (bottom + top) / 2.0);
        let (sin, cos) = degrees.to_radians().sin_cos();
        let (sin, cos) = (sin * scale, cos * scale);
        let matrix =
            [cos, sin, -sin, cos, x - across * cos + up * sin, y - across * sin - up * cos];
        Item::PostScript { name: self.name.clone(), code: self.code.clone(), matrix }
    }
}

/// Drawing programs wrap EPS in a binary header that gives the program's offset and length.
fn without_preview(file: &[u8]) -> Option<&[u8]> {
    let (offset, rest) = file.strip_prefix(b"\xC5\xD0\xD3\xC6")?.split_first_chunk()?;
    let length = u32::from_le_bytes(*rest.first_chunk()?) as usize;
    file.get(u32::from_le_bytes(*offset) as usize..)?.get(..length)
}
