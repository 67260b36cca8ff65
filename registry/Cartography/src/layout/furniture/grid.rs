//! The coordinate grid, and the numbers of both grids, which lie just inside the map's edges.

use grass_kit::Result;
use grass_kit::page::{Item, Path, Point, Text};

use super::draw::{Rect, Type, open, solid, stroked};
use super::numbers::{decimal, latitude, longitude, multiples};
use super::{Frame, geogrid};
use crate::description::{Description, Grid, WHITE};

const MOST_CROSSES: usize = 250_000;

/// A grid on the page.
#[derive(Default)]
pub struct Net {
    pub lines: Path,
    pub numbers: Vec<Number>,
}

pub struct Number {
    pub text: String,
    /// Where its line meets the edge.
    pub at: Point,
    pub edge: Edge,
}

#[derive(Clone, Copy)]
pub enum Edge {
    West,
    North,
    East,
    South,
}

/// The lines of `grid` and `geogrid`, and over them their numbers.
pub fn grids(description: &Description, frame: &Frame) -> Result<Vec<Item>> {
    let mut nets = Vec::new();
    if let Some(grid) = &description.grid {
        nets.push((grid, straight(grid, frame)?));
    }
    if let Some(grid) = &description.geogrid {
        nets.push((grid, geogrid::net(grid, frame)?));
    }
    let map = Rect::of(frame);
    let (mut items, mut numbers) = (Vec::new(), Vec::new());
    let mut written: Vec<Rect> = Vec::new();
    for (grid, net) in nets {
        if let Some(color) = grid.pen.color.filter(|_| !net.lines.is_empty()) {
            let lines = vec![stroked(net.lines, solid(color, grid.pen.width))];
            items.push(Item::Clipped { path: vec![map.outline()], items: lines });
        }
        let letters = Type::new(&grid.lettering);
        for number in &net.numbers {
            let (place, text) = set(number, letters);
            if map.holds(place) && !written.iter().any(|other| other.overlaps(place)) {
                numbers.extend(place.paint(Some(WHITE), None));
                numbers.push(Item::Text(text));
                written.push(place.grown(2.0));
            }
        }
    }
    items.append(&mut numbers);
    Ok(items)
}

/// The values from `low` to `high` that get a line.
pub fn values(grid: &Grid, name: &str, low: f64, high: f64) -> Result<Vec<f64>> {
    Ok(multiples(grid.spacing, low, high).ok_or_else(|| too_fine(name))?)
}

pub fn is_numbered(grid: &Grid, value: f64) -> bool {
    grid.numbers > 0 && (value / grid.spacing).round() % f64::from(grid.numbers) == 0.0
}

fn too_fine(name: &str) -> String {
    format!("The {name} has too many lines for this region; give it a wider spacing")
}

fn straight(grid: &Grid, frame: &Frame) -> Result<Net> {
    let region = &frame.region;
    let inside = |low, high| -> Result<Vec<f64>> {
        Ok(values(grid, "grid", low, high)?.into_iter().filter(|v| low < *v && *v < high).collect())
    };
    let (easts, norths) = (inside(region.west, region.east)?, inside(region.south, region.north)?);
    let line = |[a, b, c, d]: [f64; 4]| open([frame.to_page(a, b), frame.to_page(c, d)]);

    let mut net = Net::default();
    if grid.cross > 0.0 {
        if easts.len() * norths.len() > MOST_CROSSES {
            return Err(too_fine("grid").into());
        }
        let arm = grid.cross;
        for (&e, &n) in easts.iter().flat_map(|e| norths.iter().map(move |n| (e, n))) {
            net.lines.extend([[e - arm, n, e + arm, n], [e, n - arm, e, n + arm]].map(line));
        }
    } else {
        net.lines.extend(norths.iter().map(|&n| line([region.west, n, region.east, n])));
        net.lines.extend(easts.iter().map(|&e| line([e, region.south, e, region.north])));
    }

    // As on topographic maps, the zeros that all numbers share are left out, if two or more.
    let shared = (2..=9).rev().map(|zeros| 10f64.powi(zeros)).find(|ten| grid.spacing % ten == 0.0);
    let short = |value: f64| decimal(value / shared.unwrap_or(1.0), 6);
    for &north in norths.iter().rev().filter(|north| is_numbered(grid, **north)) {
        let text = if region.is_lat_lon() { latitude(north) } else { short(north) };
        net.numbers.push(Number { text, at: frame.to_page(region.west, north), edge: Edge::West });
    }
    for &east in easts.iter().filter(|east| is_numbered(grid, **east)) {
        let text = if region.is_lat_lon() { longitude(east) } else { short(east) };
        net.numbers.push(Number { text, at: frame.to_page(east, region.north), edge: Edge::North });
    }
    Ok(net)
}

/// A number that runs along its line, and the box behind it.
fn set(number: &Number, letters: Type) -> (Rect, Text) {
    let margin = (0.2 * letters.size).round().max(2.0);
    let long = letters.width(&number.text) + 2.0 * margin;
    let thick = letters.cap_height() + 2.0 * margin;
    let [x, y] = number.at;
    let place = match number.edge {
        Edge::West => Rect::new([x, y - thick / 2.0], [long, thick]),
        Edge::East => Rect::new([x - long, y - thick / 2.0], [long, thick]),
        Edge::North => Rect::new([x - thick / 2.0, y - long], [thick, long]),
        Edge::South => Rect::new([x - thick / 2.0, y], [thick, long]),
    };
    let (x, degrees) = match number.edge {
        Edge::West | Edge::East => (place.left + margin, 0.0),
        Edge::North | Edge::South => (place.right - margin, 90.0),
    };
    (place, Text { degrees, ..letters.text(&number.text, [x, place.bottom + margin]) })
}
