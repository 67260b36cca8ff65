//! The instruction `text`, and the labels of label files.
//!
//! A positive `yoffset` moves a text north. That is what GRASS's ps.map does, though not what its
//! manual says.

use grass_kit::Result;
use grass_kit::page::{self, Item, Line, Point};

use super::Frame;
use super::draw::{Rect, Type, expand_tabs, solid};
use crate::description::{Coordinate, Description, Horizontal, Lettering, Text, Vertical};
use crate::labels::{self, Label};

/// GRASS keeps a text this far from the point that one of its sides refers to.
const PADDING: f64 = 3.5;
const LEADING: f64 = 1.2;

/// What goes under the vectors: the backgrounds of texts that are not opaque.
pub fn clear_texts(description: &Description, frame: &Frame) -> Result<Vec<Item>> {
    each_text(description, frame, |text| {
        let fill = text.background.filter(|_| !text.opaque);
        let panel = |_| Item::Shape { path: vec![set(text, frame).0], fill, stroke: None };
        fill.map(panel).into_iter().collect()
    })
}

/// What goes over the vectors: opaque backgrounds, and all borders and letters, so that no filled
/// area can hide a text.
pub fn opaque_texts(description: &Description, frame: &Frame) -> Result<Vec<Item>> {
    each_text(description, frame, |text| {
        let (outline, lines) = set(text, frame);
        let fill = text.background.filter(|_| text.opaque);
        let stroke = text.border.map(|color| solid(color, text.width));
        let shows = fill.is_some() || stroke.is_some();
        let panel = shows.then(|| Item::Shape { path: vec![outline], fill, stroke });
        panel.into_iter().chain(lines.into_iter().map(Item::Text)).collect()
    })
}

/// Labels end at the edge of the map. The instruction `text` may write anywhere.
fn each_text(
    description: &Description,
    frame: &Frame,
    draw: impl Fn(&Text) -> Vec<Item>,
) -> Result<Vec<Item>> {
    let map = Rect::of(frame);
    let mut on_map = Vec::new();
    for file in &description.labels {
        for label in labels::read(&file.name)? {
            let text = as_text(label, file.font.as_deref(), frame);
            let shows = |text: &Text| bounds(&set(text, frame).0).overlaps(map);
            on_map.extend(text.filter(shows).iter().flat_map(&draw));
        }
    }
    let clipped =
        (!on_map.is_empty()).then(|| Item::Clipped { path: vec![map.outline()], items: on_map });
    Ok(clipped.into_iter().chain(description.texts.iter().flat_map(draw)).collect())
}

fn bounds(outline: &Line) -> Rect {
    let corners = outline.points.iter().map(|corner| Rect::new(*corner, [0.0; 2]));
    corners.reduce(Rect::union).unwrap_or(Rect::new([0.0; 2], [0.0; 2]))
}

fn as_text(label: Label, font: Option<&str>, frame: &Frame) -> Option<Text> {
    if label.skip || label.text.trim().is_empty() {
        return None;
    }
    let region = &frame.region;
    let turns = ((f64::midpoint(region.west, region.east) - label.east) / 360.0).round();
    let east = if region.is_lat_lon() { label.east + 360.0 * turns } else { label.east };
    let usual = Lettering::default();
    Some(Text {
        at: [east, label.north].map(Coordinate::Map),
        // As in GRASS, letters with no colour are black.
        lettering: Lettering {
            font: font.map_or(label.font, Into::into),
            size: label.fontsize.unwrap_or(usual.size),
            color: label.color.unwrap_or(usual.color),
        },
        text: label.text,
        ground_size: label.fontsize.is_none().then_some(label.size),
        width: label.width,
        highlight: label.hcolor,
        highlight_width: label.hwidth,
        background: label.background,
        border: label.border,
        horizontal: label.reference.horizontal,
        vertical: label.reference.vertical,
        rotate: label.rotate,
        offset: [label.xoffset, label.yoffset],
        opaque: label.opaque,
    })
}

/// The box around a text, and its lines.
fn set(text: &Text, frame: &Frame) -> (Line, Vec<page::Text>) {
    let region = &frame.region;
    let mut letters = Type::new(&text.lettering);
    let per_unit = (frame.top - frame.bottom) / (region.north - region.south);
    // GRASS cuts a ground size to whole points, and takes none for the usual size.
    let grown = text.ground_size.map(|size| (size * per_unit).floor());
    letters.size = grown.filter(|size| *size >= 1.0).unwrap_or(letters.size);
    let halo = text.highlight.map(|color| (color, text.width + 2.0 * text.highlight_width));
    let mut margin = 0.0;
    if text.opaque || text.border.is_some() || text.background.is_some() {
        margin = 0.2 * letters.size + 0.5 + halo.map_or(0.0, |_| text.highlight_width);
    }

    let lines: Vec<String> = text.text.lines().map(expand_tabs).collect();
    let has_tails =
        lines.last().is_some_and(|line| line.contains(|c| "gjpqyQ,;()_çąę".contains(c)));
    let tails = if has_tails { letters.font.descent(letters.size) } else { 0.0 };
    let (widest, cap, leading) =
        (letters.widest(&lines), letters.cap_height(), LEADING * letters.size);
    let width = widest + 2.0 * margin;
    let height = cap + lines.len().saturating_sub(1) as f64 * leading + tails + 2.0 * margin;
    let (left, alignment) = match text.horizontal {
        Horizontal::Left => (PADDING, 0.0),
        Horizontal::Center => (-width / 2.0, 0.5),
        Horizontal::Right => (-PADDING - width, 1.0),
    };
    let bottom = match text.vertical {
        Vertical::Lower => PADDING,
        Vertical::Center => -height / 2.0,
        Vertical::Upper => -PADDING - height,
    };

    let [east, north] = text.at;
    let [x, y] = frame
        .to_page(east.between(region.west, region.east), north.between(region.south, region.north));
    let (x, y) = (x + text.offset[0], y + text.offset[1]);
    let (sin, cos) = text.rotate.to_radians().sin_cos();
    let turned = |[a, b]: Point| [x + a * cos - b * sin, y + a * sin + b * cos];

    let mut outline = Rect::new([left, bottom], [width, height]).outline();
    outline.points = outline.points.into_iter().map(turned).collect();
    let line = |(index, line): (usize, &String)| {
        let start = left + margin + (widest - letters.width(line)) * alignment;
        let baseline = bottom + height - margin - cap - index as f64 * leading;
        page::Text { degrees: text.rotate, halo, ..letters.text(line, turned([start, baseline])) }
    };
    (outline, lines.iter().enumerate().map(line).collect())
}
