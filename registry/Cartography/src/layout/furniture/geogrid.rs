//! Parallels and meridians. In a projected project, m.proj says where they run, on WGS 84.

use grass_kit::Result;
use grass_kit::page::Point;
use grass_kit::tools::Tools;

use super::Frame;
use super::draw::open;
use super::grid::{Edge, Net, Number, is_numbered, values};
use super::numbers::{latitude, longitude};
use crate::description::Grid;

/// The straight pieces that make a curve.
const PIECES: usize = 64;
/// The steps along each side of the lattice that finds the region's extent in degrees.
const PROBES: usize = 16;

pub fn net(grid: &Grid, frame: &Frame) -> Result<Net> {
    let [west, south, east, north] = extent(frame)?;
    let mut curves = Vec::new();
    let mut points = Vec::new();
    for value in values(grid, "geogrid", south, north)?.into_iter().rev() {
        curves.push((value, Edge::East));
        points.extend(steps(west, east, PIECES).map(|along| [along, value]));
    }
    for value in values(grid, "geogrid", west, east)? {
        curves.push((value, Edge::South));
        points.extend(steps(south, north, PIECES).map(|along| [value, along]));
    }
    if !frame.region.is_lat_lon() && !points.is_empty() {
        points = project(&points, 'i')?;
    }
    let points: Vec<Point> =
        points.iter().map(|[east, north]| frame.to_page(*east, *north)).collect();

    // A longer piece has an end that cannot be projected, or jumps the projection's seam.
    let longest = (frame.right - frame.left).hypot(frame.top - frame.bottom) / 2.0;
    let joined = |a: &Point, b: &Point| (a[0] - b[0]).hypot(a[1] - b[1]) < longest;
    let mut net = Net::default();
    for ((value, edge), curve) in curves.into_iter().zip(points.chunks(PIECES + 1)) {
        let runs: Vec<&[Point]> = curve.chunk_by(joined).filter(|run| run.len() > 1).collect();
        net.lines.extend(runs.iter().map(|run| open(*run)));
        if is_numbered(grid, value) {
            let (text, axis, level) = match edge {
                Edge::East => (latitude(value), 0, frame.right),
                _ => (longitude(value), 1, frame.bottom),
            };
            let pieces = runs.iter().flat_map(|run| run.windows(2));
            let crossings = pieces.filter_map(|ends| crossing(ends[0], ends[1], axis, level));
            net.numbers.extend(crossings.map(|at| Number { text: text.clone(), at, edge }));
        }
    }
    Ok(net)
}

fn steps(from: f64, to: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..=count).map(move |index| from + (to - from) * index as f64 / count as f64)
}

fn crossing(a: Point, b: Point, axis: usize, level: f64) -> Option<Point> {
    let part = (level - a[axis]) / (b[axis] - a[axis]);
    (-1e-6..=1.0 + 1e-6).contains(&part).then(|| [0, 1].map(|i| a[i] + (b[i] - a[i]) * part))
}

/// West, south, east and north in degrees, with enough to spare that lines reach the edges.
fn extent(frame: &Frame) -> Result<[f64; 4]> {
    let region = &frame.region;
    if region.is_lat_lon() {
        return Ok([region.west, region.south, region.east, region.north]);
    }
    let lattice: Vec<Point> = steps(region.south, region.north, PROBES)
        .flat_map(|north| steps(region.west, region.east, PROBES).map(move |east| [east, north]))
        .collect();
    let mut found = project(&lattice, 'o')?;
    found.retain(|point| point.iter().all(|degrees| degrees.is_finite()));
    let [middle, _] = *found
        .get(found.len() / 2)
        .ok_or("Cannot draw the geogrid: the region is off the globe")?;
    let span = |values: &mut dyn Iterator<Item = f64>| {
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(a, b), v| (a.min(v), b.max(v)));
        let spare = (high - low) / PROBES as f64;
        (low - spare, high + spare)
    };
    // Counted from the middle, longitudes run on across the 180th meridian.
    let (west, east) =
        span(&mut found.iter().map(|point| (point[0] - middle + 180.0).rem_euclid(360.0) - 180.0));
    let (south, north) = span(&mut found.iter().map(|point| point[1]));
    let (west, east) =
        if east - west >= 360.0 { (-180.0, 180.0) } else { (middle + west, middle + east) };
    Ok([west, south.max(-90.0), east, north.min(90.0)])
}

/// From degrees with the flag `i`, and to them with `o`. A point that has no place becomes NaN.
fn project(points: &[Point], flag: char) -> Result<Vec<Point>> {
    let input: String = points.iter().map(|[x, y]| format!("{x:.9} {y:.9}\n")).collect();
    let call = Tools::new().call("m.proj").unchecked().flag(flag).flag('d');
    let outcome = (call.set("input", "-").set("separator", "space").stdin(input).run())
        .map_err(|error| format!("Cannot draw the geogrid, which needs GRASS's m.proj: {error}"))?;
    let point = |line: &str| {
        let mut fields = line.split_whitespace();
        [(); 2].map(|()| fields.next().and_then(|field| field.parse().ok()).unwrap_or(f64::NAN))
    };
    let projected: Vec<Point> = outcome.text().lines().map(point).collect();
    if projected.len() != points.len() {
        return Err(format!("Cannot draw the geogrid: m.proj says {}", outcome.stderr()).into());
    }
    Ok(projected)
}
