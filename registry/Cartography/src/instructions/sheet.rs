//! The instructions for the paper, the frame, the raster and the grids.

use super::reader::{Line, Reader};
use super::values::{self, Parsed};
use super::{Kind, named, names};
use crate::description::{
    BLACK, Cells, Description, Grid, Lettering, MapLocation, PAPERS, Paper, Pen, Raster,
    RegionOutline, SetColor,
};

/// An instruction of one line that sets a value.
pub fn setting(map: &mut Description, key: &str, value: &str) -> Parsed<()> {
    match key {
        "copies" => map.copies = values::whole(value, 1, 20)?,
        "maploc" => map.maploc = Some(maploc(value)?),
        "maskcolor" => map.mask_color = values::color_or_none(value)?,
        "psfile" => map.psfiles.push(values::file(value)?),
        "scale" => map.scale = Some(values::scale(value)?),
        "setcolor" => map.set_colors.push(setcolor(value)?),
        _ if value.is_empty() => map.verbose = Some(2),
        _ => map.verbose = Some(values::whole(value, 0, 2)? as u8),
    }
    Ok(())
}

fn maploc(value: &str) -> Parsed<MapLocation> {
    let (x, y, size) = match value.split_whitespace().collect::<Vec<_>>()[..] {
        [x, y] => (x, y, None),
        [x, y, width, height] => (x, y, Some([values::inches(width)?, values::inches(height)?])),
        _ => return Err("needs x and y in inches, and may have a width and a height".into()),
    };
    let corner = values::place(&format!("{x} {y}"))?;
    Ok(MapLocation { x: corner.x, y: corner.y, size })
}

fn setcolor(value: &str) -> Parsed<SetColor> {
    let (list, color) = values::split(value);
    let cells = if list.starts_with(char::is_alphabetic) {
        let null = values::choice(list, "a list of values", &[("null", true), ("default", false)])?;
        if null { Cells::Null } else { Cells::Default }
    } else {
        Cells::Values(values::ranges(list)?)
    };
    Ok(SetColor { cells, color: values::color(color)? })
}

pub fn raster(reader: &mut Reader, line: &Line) -> Raster {
    match line.key.as_str() {
        "raster" => Raster::Color(named(reader, line, Kind::Raster)),
        "greyrast" => Raster::Grey(named(reader, line, Kind::Raster)),
        "group" => Raster::Group(named(reader, line, Kind::Group)),
        _ => {
            let bands = reader.check(line, values::words(&line.value, "three raster maps"));
            let mut find = |band| {
                reader
                    .check(line, names::stored(reader.catalog, Kind::Raster, band))
                    .unwrap_or_default()
            };
            Raster::Rgb(bands.map(|bands| bands.map(&mut find)).unwrap_or_default())
        }
    }
}

pub fn paper(reader: &mut Reader, line: &Line, paper: &mut Paper) {
    if !line.value.is_empty() {
        *paper =
            reader.check(line, values::choice(&line.value, "a paper", &PAPERS)).unwrap_or(*paper);
    }
    reader.block(line, |key, value| {
        match key {
            "width" => paper.width = values::inches(value)?,
            "height" => paper.height = values::inches(value)?,
            "left" => paper.left = values::margin(value)?,
            "right" => paper.right = values::margin(value)?,
            "top" => paper.top = values::margin(value)?,
            _ => paper.bottom = values::margin(value)?,
        }
        Ok(())
    });
    if paper.left + paper.right >= paper.width || paper.top + paper.bottom >= paper.height {
        reader.fault(line, "paper: the margins leave no room for a map".into());
    }
}

/// A block of `color` and `width`.
pub fn pen(reader: &mut Reader, line: &Line) -> Pen {
    let mut pen = Pen::default();
    reader.block(line, |key, value| values::set_pen(&mut pen, key, value));
    pen
}

pub fn border(reader: &mut Reader, line: &Line) -> Option<Pen> {
    reader.check(line, values::yes(&line.value)).unwrap_or(true).then(|| pen(reader, line))
}

pub fn region(reader: &mut Reader, line: &Line) -> RegionOutline {
    RegionOutline { name: named(reader, line, Kind::Region), pen: pen(reader, line) }
}

fn degrees(value: &str) -> Parsed<f64> {
    let [count, unit] = values::words(value, "a spacing and one of d, m and s")?;
    let units = [
        ("d", 1.0),
        ("m", 60.0),
        ("s", 3600.0),
        ("degrees", 1.0),
        ("minutes", 60.0),
        ("seconds", 3600.0),
    ];
    Ok(values::positive(count)? / values::choice(unit, "a unit of angle", &units)?)
}

pub fn grid(reader: &mut Reader, line: &Line) -> Option<Grid> {
    let spacing =
        if line.key == "geogrid" { degrees(&line.value) } else { values::distance(&line.value) };
    let spacing = reader.check(line, spacing);
    let mut pen = Pen { width: 0.25, ..Pen::default() };
    let mut lettering = Lettering { size: 8.0, ..Lettering::default() };
    let (mut numbers, mut cross) = (0, 0.0);
    reader.block(line, |key, value| {
        match key {
            "color" | "width" => values::set_pen(&mut pen, key, value)?,
            "cross" if value == "0" => cross = 0.0,
            "cross" => cross = values::distance(value)?,
            "numbers" => {
                let (every, color) = values::split(value);
                let every = if every.is_empty() { 1 } else { values::whole(every, 0, 10_000)? };
                lettering.color = if color.is_empty() { BLACK } else { values::color(color)? };
                numbers = every;
            }
            _ => values::set_lettering(&mut lettering, key, value)?,
        }
        Ok(())
    });
    Some(Grid { spacing: spacing?, pen, numbers, lettering, cross })
}
