//! The legend of a raster map: a box for each category, or a band with round values beside it.

use grass_kit::database::Mapset;
use grass_kit::page::{Color, Image, Item};
use grass_kit::raster::{CellType, Rasters};
use grass_kit::{Result, message};

use super::draw::{INCH, Rect, Type, open, solid, stroked};
use super::numbers::{decimal, multiples, round_step, tick};
use super::space::{Block, asked};
use super::{Frame, project};
use crate::description::color::grey;
use crate::description::{BLACK, ColorTable, Description, Raster};
use crate::layout::raster;

const SHADES: usize = 256;
const OUTLINE: f64 = 0.5;

type Paint<'a> = &'a dyn Fn(f64) -> Color;
/// The least value, the greatest, and their label.
type Class = (f64, f64, String);

pub fn block(
    table: &ColorTable,
    description: &Description,
    frame: &Frame,
) -> Result<Option<Block>> {
    let map = Rasters::current()?.open(&table.raster)?;
    let (name, mapset) = Mapset::current()?.find("cell", &table.raster)?;
    // setcolor and greyrast change only the raster that is on the map.
    let plain =
        Description { raster: Some(Raster::Color(table.raster.clone())), ..Description::default() };
    let is_grey = description.raster == Some(Raster::Grey(table.raster.clone()));
    let is_drawn = is_grey || description.raster == plain.raster;
    let Some(colors) = raster::colors(if is_drawn { description } else { &plain })? else {
        return Ok(None);
    };
    let paint = |value| if is_grey { grey(colors(value)) } else { colors(value) };

    let (left, mut top) = asked(table.place, frame);
    let left = left.unwrap_or(frame.left);
    let mut classes: Vec<Class> = Vec::new();
    if table.discrete.unwrap_or(map.cell_type() == CellType::Cell) {
        let categories = map.categories()?;
        let labelled = categories.iter().filter(|(.., label)| !label.is_empty());
        classes.extend(labelled.map(|(low, high, label)| (low, high, label.into())));
    }
    let (items, size) = if classes.is_empty() {
        let Some((low, high)) = table.range.map(Into::into).or(map.range()?) else {
            message::warning(format_args!("<{name}> has no values, so it gets no colortable"));
            return Ok(None);
        };
        if low < high {
            let units = mapset.path().join("cell_misc").join(name).join("units");
            // GRASS stands a lying band on the given place, and hangs an upright one from it.
            let [width, height] = band_size(table);
            top = top.map(|top| if width > height { top + height } else { top });
            band(table, [low, high], project::first_line(&units), &paint)
        } else {
            boxes(table, vec![(low, low, decimal(low, 6))], &paint, (left, top), frame)
        }
    } else {
        boxes(table, classes, &paint, (left, top), frame)
    };
    Ok(Some(Block { name: "colortable", items, size, left, top }))
}

fn boxes(
    table: &ColorTable,
    mut classes: Vec<Class>,
    paint: Paint,
    (left, top): (f64, Option<f64>),
    frame: &Frame,
) -> (Vec<Item>, [f64; 2]) {
    if table.nodata {
        classes.insert(0, (f64::NAN, f64::NAN, "no data".into()));
    }
    let full = Type::new(&table.lettering);
    let size = full.size;
    let widest = full.widest(classes.iter().map(|(.., label)| label));
    let room = (frame.paper[0] - frame.margins[1] - left).max(4.0 * size);
    let room = table.width.map_or(room, |inches| room.min(inches * INCH));

    // GRASS goes on to a second page. More columns keep a long table on this one.
    let depth = top.unwrap_or(frame.bottom) - frame.margins[3];
    let most_rows = ((depth / size - 2.0) / 1.5).max(8.0) as usize;
    let most_columns = (room / (widest + 3.0 * size)) as usize;
    let columns = table.columns.max(classes.len().div_ceil(most_rows).min(most_columns));
    let columns = columns.clamp(1, classes.len());
    let mut span = room / columns as f64;
    if table.width.is_none() && top.is_none() {
        // Close columns also fit beside a tall map.
        span = span.min(widest + 4.0 * size);
    }
    let letters = full.fitted(widest, span - if columns > 1 { 3.0 } else { 2.0 } * size);

    // With a place given, the first row lies where GRASS has it.
    let first = if top.is_some() { 2.5 } else { 1.25 } * size;
    let mut items = Vec::new();
    let (mut right, mut y): (f64, f64) = (0.0, 0.0);
    for (index, (low, high, label)) in classes.iter().enumerate() {
        let x = (index % columns) as f64 * span + OUTLINE;
        y = -first - (index / columns) as f64 * 1.5 * size;
        let sample = Rect::new([x, y], [size; 2]);
        let fill = if low < high {
            items.push(gradient(sample, [*low, *high], false, paint));
            None
        } else {
            Some(paint(*low))
        };
        items.extend(sample.paint(fill, Some(solid(BLACK, OUTLINE))));
        items.push(letters.left(label, [x + 1.75 * size, y + (size - letters.cap_height()) / 2.0]));
        right = right.max(x + 1.75 * size + letters.width(label));
    }
    (items, [right, 0.25 * size - y])
}

fn band_size(table: &ColorTable) -> [f64; 2] {
    [(table.width, 2.0), (table.height, 10.0)]
        .map(|(inches, ems)| inches.map_or(ems * table.lettering.size, |inches| inches * INCH))
}

fn band(
    table: &ColorTable,
    [low, high]: [f64; 2],
    units: Option<String>,
    paint: Paint,
) -> (Vec<Item>, [f64; 2]) {
    let letters = Type::new(&table.lettering);
    let (size, cap) = (letters.size, letters.cap_height());
    let [width, height] = band_size(table);
    let lying = width > height;
    let (length, thickness) = (width.max(height), width.min(height));
    let ticks =
        ticks(
            [low, high],
            length,
            |texts| {
                if lying { letters.widest(texts) + size } else { 1.5 * size }
            },
        );
    let widest = letters.widest(ticks.iter().map(|(_, text)| text));

    let bar = Rect::new([0.0, -height], [width, height]);
    let pen = solid(letters.color, OUTLINE);
    let mut items = vec![gradient(bar, [low, high], lying, paint)];
    items.extend(bar.paint(None, Some(pen.clone())));
    let (from, to) =
        if table.tickbar { (0.0, thickness) } else { (thickness, thickness + 0.4 * size) };
    let beyond = to + 0.3 * size;
    let mut marks = Vec::new();
    for (along, text) in &ticks {
        if lying {
            marks.push(open([[*along, -from], [*along, -to]]));
            items.push(letters.centered(text, [*along, -beyond - cap]));
        } else {
            let y = along - height;
            marks.push(open([[from, y], [to, y]]));
            items.push(letters.left(text, [beyond, y - cap / 2.0]));
        }
    }
    items.push(stroked(marks, pen));

    let mut extent = if lying {
        [width + widest / 2.0, beyond + cap]
    } else {
        [beyond + widest, height + cap / 2.0]
    };
    match units {
        Some(units) if lying => {
            items.push(letters.centered(&units, [width / 2.0, -extent[1] - 1.2 * size]));
            extent[1] += 1.4 * size;
        }
        Some(units) => {
            items.push(letters.left(&units, [extent[0] + size, -(height + cap) / 2.0]));
            extent[0] += size + letters.width(&units);
        }
        None => {}
    }
    (items, extent)
}

/// Round values with their distances along a band, as close as the room that their texts need.
fn ticks(
    [low, high]: [f64; 2],
    length: f64,
    need: impl Fn(&[String]) -> f64,
) -> Vec<(f64, String)> {
    let per_value = length / (high - low);
    let mut step = round_step((high - low) / 40.0);
    while let Some(values) = multiples(step, low, high).filter(|values| values.len() > 1) {
        let texts: Vec<String> = values.iter().map(|value| tick(*value, step)).collect();
        if step * per_value >= need(&texts) {
            return values.iter().map(|value| (value - low) * per_value).zip(texts).collect();
        }
        step = round_step(step * 1.1);
    }
    // A band too short for two round values tells its ends.
    let step = round_step((high - low) / 100.0);
    vec![(0.0, tick(low, step)), (length, tick(high, step))]
}

/// Values rise to the right, or upwards.
fn gradient(place: Rect, [low, high]: [f64; 2], lying: bool, paint: Paint) -> Item {
    let shade = |index: usize| {
        let part = (index as f64 + 0.5) / SHADES as f64;
        paint(low + (high - low) * if lying { part } else { 1.0 - part })
    };
    let (columns, rows) = if lying { (SHADES, 1) } else { (1, SHADES) };
    Item::Image(Image {
        lower_left: [place.left, place.bottom],
        size: [place.right - place.left, place.top - place.bottom],
        columns,
        rows,
        pixels: (0..SHADES).flat_map(shade).collect(),
    })
}
