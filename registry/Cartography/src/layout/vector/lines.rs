//! `vlines`: widths, offsets, dashes and highlights.

use grass_kit::Result;
use grass_kit::page::{Item, Line, Path, Point, Stroke};
use grass_kit::vector::Kind;

use super::source::Source;
use crate::description::{Horizontal, LineStyle, Pen, VectorLayer};
use crate::layout::frame::Frame;

/// How far a sharp corner of an offset line may reach, in offsets.
const MITER_LIMIT: f64 = 3.0;

pub fn draw(layer: &VectorLayer, style: &LineStyle, frame: &Frame) -> Result<Vec<Item>> {
    let source = Source::open(layer)?;
    // Neighbours with one pen share a shape, which keeps files small.
    let mut batches: Vec<(Pen, Path)> = Vec::new();
    for feature in source.map.features() {
        let feature = feature?;
        let wanted = match feature.kind {
            Kind::Line => style.lines,
            Kind::Boundary => style.boundaries,
            _ => false,
        };
        let Some(category) = source.select(&feature.categories).filter(|_| wanted) else {
            continue;
        };
        let by_category = |factor: f64, otherwise| match factor == 0.0 {
            true => otherwise,
            false => factor * f64::from(category.unwrap_or(0)),
        };
        let width = by_category(style.category_width, layer.pen.width);
        let mut path = super::project(frame, std::slice::from_ref(&feature.points), false);
        if path.is_empty() || (style.category_width != 0.0 && width <= 0.0) {
            continue;
        }
        let offset = by_category(style.category_offset, style.offset)
            + match style.justify {
                Horizontal::Left => width / 2.0,
                Horizontal::Center => 0.0,
                Horizontal::Right => -width / 2.0,
            };
        if offset != 0.0 {
            path.iter_mut().for_each(|line| line.points = parallel(&line.points, offset));
        }
        let pen = Pen { color: source.color(category)?.or(layer.pen.color), width };
        match batches.last_mut() {
            Some((last, lines)) if *last == pen => lines.append(&mut path),
            _ => batches.push((pen, path)),
        }
    }
    Ok(strokes(batches, style))
}

/// All highlights lie under all lines, so that roads join.
pub fn strokes(batches: Vec<(Pen, Path)>, style: &LineStyle) -> Vec<Item> {
    let shape = |path: Vec<Line>, color, width, dashes| {
        let stroke = Some(Stroke { color, width, dashes, cap: style.cap });
        Item::Shape { path, fill: None, stroke }
    };
    let mut items = Vec::new();
    let highlighted = style.highlight_width > 0.0 && style.justify == Horizontal::Center;
    if let Some(color) = style.highlight.filter(|_| highlighted) {
        items.extend(batches.iter().map(|(pen, path)| {
            shape(path.clone(), color, pen.width + 2.0 * style.highlight_width, Vec::new())
        }));
    }
    for (pen, path) in batches {
        items.extend(pen.color.map(|color| shape(path, color, pen.width, style.dashes.clone())));
    }
    items
}

/// The line at a distance to the right of another.
fn parallel(points: &[Point], distance: f64) -> Vec<Point> {
    let normal = |from: &Point, to: &Point| {
        let (across, up) = (to[0] - from[0], to[1] - from[1]);
        let length = across.hypot(up);
        (length > 0.0).then(|| [up / length, -across / length])
    };
    let mut moved = Vec::with_capacity(points.len());
    for (index, at) in points.iter().enumerate() {
        let before = points[..index].last().and_then(|from| normal(from, at));
        let after = points.get(index + 1).and_then(|to| normal(at, to));
        let (Some(a), Some(b)) = (before.or(after), after.or(before)) else { continue };
        let mut push = |by: Point| moved.push([at[0] + by[0] * distance, at[1] + by[1] * distance]);
        let spread = 1.0 + a[0] * b[0] + a[1] * b[1];
        if spread * MITER_LIMIT * MITER_LIMIT > 2.0 {
            push([(a[0] + b[0]) / spread, (a[1] + b[1]) / spread]);
        } else {
            push(a);
            push(b);
        }
    }
    moved
}
