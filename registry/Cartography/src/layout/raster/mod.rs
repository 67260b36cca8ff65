//! Raster maps, their outlines and the mask.
//!
//! Only the cells that a printer could show are kept, so memory follows the page and not the map.

mod palette;

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::{env, fs, thread};

use grass_kit::Result;
use grass_kit::database::Mapset;
use grass_kit::page::{Cap, Color, Image, Item, Line, Point, Stroke};
use grass_kit::raster::{Rasters, Value};

use super::frame::Frame;
use crate::description::color::grey;
use crate::description::{Description, Raster, WHITE};
use palette::Palette;

const DOTS_PER_POINT: f64 = 300.0 / 72.0;
/// A0 at 300 dpi is under half of this.
const MOST_PIXELS: usize = 400_000_000;
const ROWS_PER_TASK: usize = 32;

/// Gives the colour of a value.
pub type Coloring = Box<dyn Fn(f64) -> Color>;

/// The rows and columns of the region that are drawn.
struct Sample<'a> {
    frame: &'a Frame,
    rows: Vec<usize>,
    columns: Vec<usize>,
}

impl<'a> Sample<'a> {
    fn new(frame: &'a Frame) -> Self {
        let pick = |cells: usize, points: f64| {
            let count = cells.min((points * DOTS_PER_POINT).round() as usize).max(1);
            (0..count).map(|index| (2 * index + 1) * cells / (2 * count)).collect()
        };
        Self {
            frame,
            rows: pick(frame.region.rows, frame.top - frame.bottom),
            columns: pick(frame.region.cols, frame.right - frame.left),
        }
    }

    /// The upper left corner of a drawn cell.
    fn corner(&self, column: usize, row: usize) -> Point {
        let Frame { left, bottom, right, top, .. } = *self.frame;
        [
            left + (right - left) * column as f64 / self.columns.len() as f64,
            top - (top - bottom) * row as f64 / self.rows.len() as f64,
        ]
    }
}

/// The colour of each value of the `raster` or `greyrast` map, before any greying. NULL is NaN.
pub fn colors(description: &Description) -> Result<Option<Coloring>> {
    let Some(name) = single(description) else { return Ok(None) };
    let rasters = Rasters::current()?;
    let palette = Palette::new(&rasters, &rasters.open(name)?, &description.set_colors)?;
    Ok(Some(Box::new(move |value| palette.color(value))))
}

fn single(description: &Description) -> Option<&str> {
    match &description.raster {
        Some(Raster::Color(name) | Raster::Grey(name)) => Some(name),
        _ => None,
    }
}

pub(super) fn image(description: &Description, frame: &Frame) -> Result<Option<Item>> {
    let Some(raster) = &description.raster else { return Ok(None) };
    let rasters = Rasters::current()?;
    let (names, set_colors) = match raster {
        Raster::Color(name) | Raster::Grey(name) => {
            (vec![name.clone()], &description.set_colors[..])
        }
        Raster::Rgb(names) => (names.to_vec(), &[][..]),
        Raster::Group(name) => (group(rasters.mapset(), name)?, &[][..]),
    };
    let mut bands = Vec::new();
    for name in &names {
        let map = rasters.open(name)?;
        bands.push((Palette::new(&rasters, &map, set_colors)?, map));
    }

    let sample = Sample::new(frame);
    let (columns, rows) = (sample.columns.len(), sample.rows.len());
    if columns.saturating_mul(rows) > MOST_PIXELS {
        return Err("The raster is too large to draw; use smaller paper or a coarser region".into());
    }
    let mut pixels = vec![0; 3 * columns * rows];
    let tasks =
        pixels.chunks_mut(3 * columns * ROWS_PER_TASK).zip(sample.rows.chunks(ROWS_PER_TASK));
    let tasks = Mutex::new(tasks);
    let work = || -> Result<()> {
        let readers = bands.iter().map(|(_, map)| map.reader::<f64>());
        let mut readers = readers.collect::<Result<Vec<_>>>()?;
        while let Some((pixels, rows)) = tasks.lock().ok().and_then(|mut tasks| tasks.next()) {
            for (pixels, row) in pixels.chunks_mut(3 * columns).zip(rows) {
                for (band, ((palette, _), reader)) in bands.iter().zip(&mut readers).enumerate() {
                    let cells = reader.row(*row)?;
                    for (pixel, column) in pixels.chunks_exact_mut(3).zip(&sample.columns) {
                        let color = palette.color(cells[*column]);
                        match raster {
                            Raster::Color(_) => pixel.copy_from_slice(&color),
                            Raster::Grey(_) => pixel.copy_from_slice(&grey(color)),
                            Raster::Rgb(_) | Raster::Group(_) => pixel[band] = color[band],
                        }
                    }
                }
            }
        }
        Ok(())
    };
    thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores.min(8)).map(|_| scope.spawn(work)).collect();
        workers
            .into_iter()
            .try_for_each(|worker| worker.join().map_err(|_| "Cannot draw the raster")?)
    })?;
    let size = [frame.right - frame.left, frame.top - frame.bottom];
    let lower_left = [frame.left, frame.bottom];
    Ok(Some(Item::Image(Image { lower_left, size, columns, rows, pixels })))
}

/// The red, green and blue maps of an imagery group: those so marked, or else its third,
/// second and first, as satellites number their bands.
pub(super) fn group(mapset: &Mapset, name: &str) -> Result<Vec<String>> {
    let (name, home) = mapset.find("group", name)?;
    let text = fs::read_to_string(home.path().join("group").join(name).join("REF"))
        .map_err(|why| format!("Cannot read the group <{name}>: {why}"))?;
    let members: Vec<(String, &str)> = (text.lines())
        .filter_map(|line| {
            let mut words = line.split_whitespace();
            Some((format!("{}@{}", words.next()?, words.next()?), words.next().unwrap_or("")))
        })
        .collect();
    let band = |(index, letter): (usize, char)| {
        let marked = members.iter().find(|(_, colors)| colors.contains(letter));
        let (map, _) = (marked.or(members.get(index)))
            .ok_or_else(|| format!("The group <{name}> needs three maps: red, green and blue"))?;
        Ok(map.clone())
    };
    [(2, 'r'), (1, 'g'), (0, 'b')].into_iter().map(band).collect()
}

/// Lines between cells that differ.
pub(super) fn outline(description: &Description, frame: &Frame) -> Result<Option<Item>> {
    let stroke = description.outline.and_then(super::stroke);
    let (Some(stroke), Some(name)) = (stroke, single(description)) else { return Ok(None) };
    let map = Rasters::current()?.open(name)?;
    let mut reader = map.reader::<f64>()?;
    let sample = Sample::new(frame);
    let differ = |a: f64, b: f64| a != b && !(a.is_nan() && b.is_nan());

    let mut path = Vec::new();
    let mut edge = |from: Point, to| path.push(Line { points: vec![from, to], closed: false });
    // The row at which the line down the left of each column began.
    let mut began = vec![None; sample.columns.len()];
    let mut above: Vec<f64> = Vec::new();
    for row in 0..=sample.rows.len() {
        let mut here = Vec::new();
        if let Some(index) = sample.rows.get(row) {
            let cells = reader.row(*index)?;
            here.extend(sample.columns.iter().map(|column| cells[*column]));
        }
        for (from, to) in runs(above.iter().zip(&here).map(|(a, b)| differ(*a, *b))) {
            edge(sample.corner(from, row), sample.corner(to, row));
        }
        for (column, began) in began.iter_mut().enumerate().skip(1) {
            if !here.is_empty() && differ(here[column - 1], here[column]) {
                began.get_or_insert(row);
            } else if let Some(first) = began.take() {
                edge(sample.corner(column, first), sample.corner(column, row));
            }
        }
        above = here;
    }
    let stroke = Some(Stroke { cap: Cap::Square, ..stroke });
    Ok((!path.is_empty()).then_some(Item::Shape { path, fill: None, stroke }))
}

/// What covers the cells that the mask hides, if there is a mask and anything asks for it.
pub(super) fn mask(description: &Description, frame: &Frame) -> Result<Option<Item>> {
    let wanted = description.mask_color.is_some()
        || description.vectors.iter().any(|layer| layer.masked)
        || description.marks.iter().any(|mark| mark.masked);
    if !wanted {
        return Ok(None);
    }
    let rasters = Rasters::current()?;
    let name = env::var("GRASS_MASK").ok().filter(|name| !name.is_empty());
    let mut name = name.unwrap_or_else(|| "MASK".into());
    if !name.contains('@') {
        name = format!("{name}@{}", rasters.mapset().name());
    }
    if rasters.mapset().find("cell", &name).is_err() {
        return Ok(None);
    }
    let map = rasters.open(&name)?;
    let mut reader = map.reader::<i32>()?;
    let sample = Sample::new(frame);

    let mut path = Vec::new();
    // Runs of hidden cells, each with the row since which it has stayed the same.
    let mut open = BTreeMap::new();
    for row in 0..=sample.rows.len() {
        let mut next = BTreeMap::new();
        if let Some(index) = sample.rows.get(row) {
            let cells = reader.row(*index)?;
            for run in runs(sample.columns.iter().map(|column| cells[*column].is_null())) {
                next.insert(run, open.remove(&run).unwrap_or(row));
            }
        }
        for ((from, to), first) in std::mem::replace(&mut open, next) {
            path.push(Line::rectangle(sample.corner(from, row), sample.corner(to, first)));
        }
    }
    let null = colors(description)?.map_or(WHITE, |color| color(f64::NAN));
    let fill = Some(description.mask_color.unwrap_or(null));
    Ok((!path.is_empty()).then_some(Item::Shape { path, fill, stroke: None }))
}

/// The start of each run of `true`, and the place just past its end.
fn runs(flags: impl Iterator<Item = bool>) -> Vec<(usize, usize)> {
    let mut runs = Vec::new();
    for (index, _) in flags.enumerate().filter(|(_, flag)| *flag) {
        match runs.last_mut() {
            Some((_, end)) if *end == index => *end += 1,
            _ => runs.push((index, index + 1)),
        }
    }
    runs
}
