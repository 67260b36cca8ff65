//! The lines above the map.

use std::env;

use grass_kit::database::Mapset;
use grass_kit::page::Item;
use grass_kit::raster::Rasters;
use grass_kit::{Result, text};

use super::draw::{Type, expand_tabs, open, solid, stroked};
use super::{Frame, project};
use crate::description::{BLACK, Description, Header, Raster};

const LEADING: f64 = 1.2;
const INSET: f64 = 1.5;
const WIDEST_FIELD: usize = 300;

enum Row {
    Words(String),
    Rule,
}

/// The points by which the header moves the map down.
pub fn header_height(description: &Description) -> Result<f64> {
    let Some(header) = &description.header else { return Ok(0.0) };
    // GRASS leaves an empty line after a file, and none after its own header.
    let steps = rows(header, description)?.len() - usize::from(header.file.is_none());
    let size = header.lettering.size;
    Ok(size + INSET + (steps as f64 + 0.25) * LEADING * size)
}

pub fn items(description: &Description, frame: &Frame) -> Result<Vec<Item>> {
    let Some(header) = &description.header else { return Ok(Vec::new()) };
    let rows = rows(header, description)?;
    let (left, right) = (frame.margins[0] + INSET, frame.paper[0] - frame.margins[1]);
    let full = Type::new(&header.lettering);
    let widest = full.widest(rows.iter().filter_map(|row| match row {
        Row::Words(words) => Some(words),
        Row::Rule => None,
    }));
    let letters = full.fitted(widest, right - left);
    let first = frame.paper[1] - frame.margins[2] - full.size - INSET;
    let draw = |(index, row): (usize, &Row)| {
        let y = first - index as f64 * LEADING * full.size;
        match row {
            Row::Words(words) if header.file.is_some() => letters.left(words, [left, y]),
            Row::Words(words) => letters.centered(words, [(left - INSET + right) / 2.0, y]),
            Row::Rule => {
                let y = y + 0.2 * full.size;
                stroked(vec![open([[left, y], [right, y]])], solid(BLACK, 1.0))
            }
        }
    };
    Ok(rows.iter().enumerate().map(draw).collect())
}

fn rows(header: &Header, description: &Description) -> Result<Vec<Row>> {
    let mapset = Mapset::current()?;
    if let Some(file) = &header.file {
        let template = text::read(file)
            .map_err(|error| format!("Cannot read the header <{}>: {error}", file.display()))?;
        let value = |key| value(key, description, &mapset);
        return template.lines().map(|line| substitute(line, value)).collect();
    }
    let title = match &description.raster {
        Some(Raster::Color(name) | Raster::Grey(name)) => {
            let title = Rasters::current()?.open(name)?.title()?;
            Some(if title.trim().is_empty() { name.clone() } else { title.trim().to_owned() })
        }
        Some(Raster::Group(name)) => Some(name.clone()),
        Some(Raster::Rgb(names)) => Some(names.join(", ")),
        None => None,
    };
    let place = project::title(&mapset).unwrap_or_else(|| project::name(&mapset));
    Ok(title.into_iter().chain([place]).map(Row::Words).collect())
}

/// Fills in keys such as `%l`, which take a width as in C: `%27l` or `%-27l`.
fn substitute(line: &str, value: impl Fn(char) -> Result<Option<String>>) -> Result<Row> {
    let (mut words, mut rest) = (String::new(), line);
    while let Some((before, after)) = rest.split_once('%') {
        words += before;
        let unsigned = after.strip_prefix('-').unwrap_or(after);
        let keyed = unsigned.trim_start_matches(|c: char| c.is_ascii_digit());
        let digits = &unsigned[..unsigned.len() - keyed.len()];
        let width = digits.parse().unwrap_or(0).min(WIDEST_FIELD);
        let mut characters = keyed.chars();
        let filling = match characters.next() {
            Some('_') => return Ok(Row::Rule),
            Some('n') => return Ok(Row::Words(expand_tabs(&words))),
            Some(key) => value(key)?,
            None => None,
        };
        rest = if filling.is_some() { characters.as_str() } else { after };
        words += &match filling {
            Some(text) if after.starts_with('-') => format!("{text:<width$}"),
            Some(text) => format!("{text:>width$}"),
            None => "%".into(),
        };
    }
    Ok(Row::Words(expand_tabs(&(words + rest))))
}

fn value(key: char, description: &Description, mapset: &Mapset) -> Result<Option<String>> {
    Ok(Some(match key {
        '%' => "%".into(),
        'c' => match &description.raster {
            Some(Raster::Color(name) | Raster::Grey(name)) => {
                let (name, home) = mapset.find("cell", name)?;
                format!("<{name}> in mapset <{}>", home.name())
            }
            _ => "none".into(),
        },
        'd' => jiff::ZonedDateTime::now().strftime("%a %b %e %H:%M:%S %Y").to_string(),
        'l' => project::name(mapset),
        'L' => project::title(mapset).unwrap_or_default(),
        'm' => mapset.name().into(),
        'u' => (["LOGNAME", "USER", "USERNAME"].into_iter().find_map(|name| env::var(name).ok()))
            .unwrap_or_else(|| "anonymous".into()),
        'x' => mask(mapset),
        _ => return Ok(None),
    }))
}

/// Names the map that the mask was made from, if it is a reclass of one.
fn mask(mapset: &Mapset) -> String {
    let Ok(header) = text::read(mapset.path().join("cellhd/MASK")) else { return "none".into() };
    let field = |key| header.lines().find_map(|line| line.strip_prefix(key)).map(str::trim);
    let (name, home) = field("name:").zip(field("mapset:")).unwrap_or(("MASK", mapset.name()));
    format!("<{name}> in mapset <{home}>")
}
