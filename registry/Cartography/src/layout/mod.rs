//! From a description, and the maps that it names, to a page.
//!
//! Things cover each other in the order that GRASS draws them, whatever their order in the file.

mod catalog;
pub mod frame;
pub mod furniture;
mod pattern;
pub mod raster;
mod shapes;
mod symbol;
pub mod vector;

use grass_kit::Result;
use grass_kit::page::{Item, Page, Point, Stroke};

use crate::description::{Description, Pen, Raster};
pub use catalog::Database;
use frame::Frame;

/// Draws the current region as described.
pub fn page(description: &Description) -> Result<Page> {
    let frame = &Frame::new(description, furniture::header_height(description)?)?;
    let inside = |items: Vec<Item>| {
        (!items.is_empty()).then(|| Item::Clipped { path: vec![frame.inset(1.0)], items })
    };

    let mut ground = Vec::from_iter(raster::image(description, frame)?);
    ground.extend(raster::outline(description, frame)?);

    let mut masked = vector::areas_and_lines(description, frame, true)?;
    masked.extend(vector::points(description, frame, true)?);
    masked.extend(shapes::marks(description, frame, true)?);
    // Clear text lies under the vectors, but the mask must not hide it.
    if let Some(mask) = raster::mask(description, frame)? {
        ground.append(&mut masked);
        ground.push(mask);
    }
    let mut lines = masked;
    lines.extend(vector::areas_and_lines(description, frame, false)?);
    lines.extend(furniture::grids(description, frame)?);

    let mut items = Vec::from_iter(inside(ground));
    items.extend(furniture::clear_texts(description, frame)?);
    items.extend(inside(lines));
    items.extend(vector::points(description, frame, false)?);
    items.extend(shapes::regions(description, frame)?);
    items.extend(shapes::marks(description, frame, false)?);
    items.extend(furniture::opaque_texts(description, frame)?);
    items.extend(furniture::margins(description, frame)?);
    if let Some(stroke) = description.border.and_then(stroke) {
        items.push(Item::Shape { path: vec![frame.inset(0.5)], fill: None, stroke: Some(stroke) });
    }
    items.extend(shapes::psfiles(description)?);

    let [width, height] = frame.paper;
    Ok(Page { width, height, title: title(description), copies: description.copies, items })
}

/// The left, bottom, right and top of the map, in inches from the upper left corner of the paper.
/// Like GRASS's `-b`, it takes no account of a header.
pub fn frame_box(description: &Description) -> Result<[f64; 4]> {
    let Frame { left, bottom, right, top, paper: [_, height], .. } = Frame::new(description, 0.0)?;
    Ok([left, height - bottom, right, height - top].map(|points| points / 72.0))
}

fn title(description: &Description) -> String {
    match (&description.raster, description.vectors.first()) {
        (Some(Raster::Color(name) | Raster::Grey(name) | Raster::Group(name)), _) => name.clone(),
        (Some(Raster::Rgb(names)), _) => names.join(", "),
        (None, Some(layer)) => layer.map.clone(),
        (None, None) => "Map".into(),
    }
}

fn stroke(pen: Pen) -> Option<Stroke> {
    Some(Stroke { color: pen.color?, width: pen.width, ..Stroke::default() })
}

/// The lower left and upper right corners of some points.
fn bounds<'a>(points: impl IntoIterator<Item = &'a Point>) -> [Point; 2] {
    points.into_iter().fold([[f64::MAX; 2], [f64::MIN; 2]], |[low, high], &[x, y]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    })
}
