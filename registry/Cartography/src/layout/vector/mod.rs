//! Vector maps. The first one named is drawn last, and so lies on top.

mod lines;
mod points;
mod source;

use std::collections::BTreeMap;

use grass_kit::Result;
use grass_kit::page::{Color, Item, Line, Path, Point, Stroke};

use super::bounds;
use super::frame::Frame;
use super::pattern::Pattern;
use crate::description::{AreaStyle, Description, VectorLayer, VectorStyle};
use crate::instructions::Need;
use source::Source;

/// Vertices closer than this many points, a dot at 720 dpi, are drawn as one.
const GRAIN: f64 = 0.1;

fn layers(description: &Description, masked: bool) -> impl Iterator<Item = &VectorLayer> {
    description.vectors.iter().rev().filter(move |layer| layer.masked == masked)
}

pub(super) fn areas_and_lines(
    description: &Description,
    frame: &Frame,
    masked: bool,
) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    for layer in layers(description, masked) {
        match &layer.style {
            VectorStyle::Areas(style) => items.extend(areas(layer, style, frame)?),
            VectorStyle::Lines(style) => items.extend(lines::draw(layer, style, frame)?),
            VectorStyle::Points(_) => {}
        }
    }
    Ok(items)
}

pub(super) fn points(description: &Description, frame: &Frame, masked: bool) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    for layer in layers(description, masked) {
        if let VectorStyle::Points(style) = &layer.style {
            items.extend(points::draw(layer, style, frame)?);
        }
    }
    Ok(items)
}

pub(super) fn check_table(layer: &VectorLayer, need: &Need) -> Result<()> {
    let mut source = Source::whole(layer)?;
    match need {
        Need::Column(column) => source.column(column).map(drop),
        Need::Condition(condition) => source.meeting(condition).map(drop),
    }
}

/// How a layer looks, in a box of the legend.
pub fn legend_sample(layer: &VectorLayer, lower_left: Point, size: [f64; 2]) -> Result<Vec<Item>> {
    let [left, bottom] = lower_left;
    let (right, middle, top) = (left + size[0], bottom + size[1] / 2.0, bottom + size[1]);
    match &layer.style {
        VectorStyle::Areas(style) => {
            let (path, stroke) = (vec![Line::rectangle(lower_left, [right, top])], edge(layer));
            Ok(match (Pattern::of(style)?, style.fill) {
                (Some(pattern), Some(color)) => vec![
                    pattern.fill(path.clone(), [lower_left, [right, top]], color)?,
                    Item::Shape { path, fill: None, stroke },
                ],
                (_, fill) => vec![Item::Shape { path, fill, stroke }],
            })
        }
        VectorStyle::Lines(style) => {
            let line = Line { points: vec![[left, middle], [right, middle]], closed: false };
            Ok(lines::strokes(vec![(layer.pen, vec![line])], style))
        }
        VectorStyle::Points(style) => points::sample(layer, style, [(left + right) / 2.0, middle]),
    }
}

fn edge(layer: &VectorLayer) -> Option<Stroke> {
    super::stroke(layer.pen).filter(|stroke| stroke.width > 0.0)
}

fn areas(layer: &VectorLayer, style: &AreaStyle, frame: &Frame) -> Result<Vec<Item>> {
    let source = Source::open(layer)?;
    let pattern = Pattern::of(style)?;
    let mut items = Vec::new();
    // Areas never overlap, so all those of one colour can share one sheet of the pattern.
    let mut patterned: BTreeMap<Color, Path> = BTreeMap::new();
    // An area with no category is a hole.
    for area in source.map.areas()?.iter().filter(|area| !area.categories.is_empty()) {
        let Some(category) = source.select(&area.categories) else { continue };
        let path = project(frame, &area.rings, true);
        if path.is_empty() {
            continue;
        }
        let mut fill = source.color(category)?.or(style.fill);
        if let Some(color) = fill.take_if(|_| pattern.is_some()) {
            patterned.entry(color).or_default().extend_from_slice(&path);
        }
        items.push(Item::Shape { path, fill, stroke: edge(layer) });
    }
    let Some(pattern) = pattern else { return Ok(items) };
    let mut sheets = Vec::new();
    for (color, path) in patterned {
        let [low, high] = bounds(path.iter().flat_map(|line| &line.points));
        let low = [low[0].max(frame.left), low[1].max(frame.bottom)];
        let high = [high[0].min(frame.right), high[1].min(frame.top)];
        sheets.push(pattern.fill(path, [low, high], color)?);
    }
    sheets.append(&mut items);
    Ok(sheets)
}

/// The parts of one feature on the page, or nothing if it lies outside the frame.
fn project(frame: &Frame, parts: &[Vec<[f64; 3]>], closed: bool) -> Path {
    let thin = |part: &Vec<[f64; 3]>| {
        let mut points: Vec<Point> = Vec::with_capacity(part.len());
        for (index, &[east, north, _]) in part.iter().enumerate() {
            let [x, y] = frame.to_page(east, north);
            let near = |last: &Point| (last[0] - x).abs() < GRAIN && (last[1] - y).abs() < GRAIN;
            if (x + y).is_finite() && (index + 1 == part.len() || !points.last().is_some_and(near))
            {
                points.push([x, y]);
            }
        }
        (points.len() > 1).then_some(Line { points, closed })
    };
    let path: Path = parts.iter().filter_map(thin).collect();
    let [low, high] = bounds(path.iter().flat_map(|line| &line.points));
    if high[1] < frame.bottom || low[1] > frame.top {
        return Path::new();
    }
    let moved = |line: &Line, shift: f64| Line {
        points: line.points.iter().map(|[x, y]| [x + shift, *y]).collect(),
        closed,
    };
    (frame.repeats(low[0], high[0]))
        .flat_map(|shift| path.iter().map(move |line| moved(line, shift)))
        .collect()
}
