//! Blocks of plain words: the map's scale and region, and the user's comments.

use grass_kit::Result;

use super::draw::{Rect, Type, expand_tabs, solid};
use super::numbers::{decimal, latitude, longitude};
use super::space::{Block, asked};
use super::{Frame, project};
use crate::description::{Comments, Grid, MapInfo};

pub fn mapinfo(info: &MapInfo, grid: Option<&Grid>, frame: &Frame) -> Result<Block> {
    let letters = Type::new(&info.lettering);
    let (size, region) = (letters.size, &frame.region);
    let margin = 0.2 * size;
    let [north, south] = [region.north, region.south]
        .map(|edge| if region.is_lat_lon() { latitude(edge) } else { decimal(edge, 2) });
    let [west, east] =
        [(region.west, "W"), (region.east, "E")].map(|(edge, side)| match region.is_lat_lon() {
            true if longitude(edge) == "180°" => format!("180°{side}"),
            true => longitude(edge),
            false => decimal(edge, 2),
        });

    // Away from the equator, a map in degrees is stretched from west to east.
    let direction = if region.is_lat_lon() { " along meridians" } else { "" };
    let mut facts = vec![("SCALE:", format!("{}{direction}", frame.scale_text))];
    if let Some(grid) = grid {
        let unit = project::unit_name(grid.spacing != 1.0)?;
        facts.push(("GRID:", format!("{} {unit}", decimal(grid.spacing, 6))));
    }
    let indent = margin + letters.width("REGION:   ");
    let mut words = Vec::new();
    let mut y = 0.0;
    for (name, value) in &facts {
        y -= size;
        words.extend([letters.left(name, [margin, y]), letters.left(value, [indent, y])]);
    }
    y -= 2.5 * size;
    let space = letters.width("    ");
    let half = letters.widest([&north, &south]) / 2.0;
    let middle = indent + (letters.width(&west) + space).max(half);
    words.extend([
        letters.left("REGION:", [margin, y]),
        letters.centered(&north, [middle, y + size]),
        letters.left(&west, [indent, y]),
        letters.left(&east, [middle + space, y]),
        letters.centered(&south, [middle, y - size]),
    ]);

    let right = (middle + half.max(space + letters.width(&east)))
        .max(indent + letters.widest(facts.iter().map(|(_, value)| value)));
    let extent = [right + margin, size + margin - y];
    let border = info.border.map(|color| solid(color, 1.0));
    let panel = Rect::new([0.0, -extent[1]], extent).paint(info.background, border);
    let (left, top) = asked(info.place, frame);
    Ok(Block {
        name: "mapinfo",
        items: panel.into_iter().chain(words).collect(),
        size: extent,
        left: left.map_or(frame.left, |left| left - margin),
        top,
    })
}

pub fn comments(comments: &Comments, frame: &Frame) -> Block {
    let lines: Vec<String> = comments.text.lines().map(expand_tabs).collect();
    let (left, baseline) = asked(comments.place, frame);
    let left = left.unwrap_or(frame.margins[0] + 1.5);
    let full = Type::new(&comments.lettering);
    let edge = frame.paper[0] - if baseline.is_some() { 0.0 } else { frame.margins[1] };
    let letters = full.fitted(full.widest(&lines), edge - left);
    let leading = 1.2 * letters.size;
    let items = (lines.iter().enumerate().filter(|(_, line)| !line.is_empty()))
        .map(|(index, line)| letters.left(line, [0.0, -letters.size - index as f64 * leading]));
    Block {
        name: "comments",
        items: items.collect(),
        size: [letters.widest(&lines), lines.len() as f64 * leading],
        left,
        top: baseline.map(|baseline| baseline + letters.size),
    }
}
