//! The values that follow an instruction: numbers, colours, places, lists and file names.
//!
//! Numbers are bounded here, so that no later step meets one that overflows.

use std::env;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use grass_kit::page::Color;

use super::vocabulary::unknown;
use crate::description::{
    Coordinate, Horizontal, Lettering, Pen, Place, Position, Scale, Vertical, color,
};

/// The error says what is wrong with the value.
pub type Parsed<T> = Result<T, String>;

const LARGEST: f64 = 1e12;
const SMALLEST: f64 = 1e-9;
/// The side of the largest page that PDF allows.
const MOST_INCHES: f64 = 200.0;
const MOST_POINTS: f64 = MOST_INCHES * 72.0;

/// The first word, and the rest.
pub fn split(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

pub fn words<'a, const N: usize>(text: &'a str, wanted: &str) -> Parsed<[&'a str; N]> {
    let words: Vec<_> = text.split_whitespace().collect();
    words.try_into().map_err(|_| format!("needs {wanted}"))
}

pub fn name(text: &str) -> Parsed<String> {
    words(text, "one name").map(|[name]| name.to_owned())
}

pub fn some_text(text: &str) -> Parsed<String> {
    if text.is_empty() { Err("needs a value".into()) } else { Ok(text.into()) }
}

/// GRASS has users escape parentheses, which PostScript would otherwise take for its own.
pub fn unescaped(text: &str) -> String {
    text.replace("\\(", "(").replace("\\)", ")")
}

pub fn choice<T: Copy>(text: &str, kind: &str, choices: &[(&str, T)]) -> Parsed<T> {
    if text.is_empty() {
        return Err(format!("needs {kind}"));
    }
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    found.map(|(_, value)| *value).ok_or_else(|| unknown(text, kind, choices.iter().map(|c| c.0)))
}

/// Saying nothing is saying yes, as in GRASS.
pub fn yes(text: &str) -> Parsed<bool> {
    let answers = [("y", true), ("yes", true), ("n", false), ("no", false)];
    Ok(text.is_empty() || choice(text, "yes or no", &answers)?)
}

pub fn within(text: &str, least: f64, most: f64) -> Parsed<f64> {
    match text.trim().parse::<f64>() {
        Ok(value) if (least..=most).contains(&value) => Ok(value),
        Ok(value) if value <= 0.0 && least > 0.0 => Err(format!("{text} must be more than 0")),
        Ok(value) if value < least => Err(format!("{text} must be at least {least}")),
        Ok(value) if value > most => Err(format!("{text} must be at most {most}")),
        _ if text.is_empty() => Err("needs a number".into()),
        _ => Err(format!("`{text}` is not a number")),
    }
}

pub fn number(text: &str) -> Parsed<f64> {
    within(text, -LARGEST, LARGEST)
}

pub fn positive(text: &str) -> Parsed<f64> {
    within(text, SMALLEST, LARGEST)
}

/// A size in points, or a factor.
pub fn size(text: &str) -> Parsed<f64> {
    within(text, 1e-6, MOST_POINTS)
}

pub fn inches(text: &str) -> Parsed<f64> {
    within(text, 0.001, MOST_INCHES)
}

pub fn margin(text: &str) -> Parsed<f64> {
    within(text, 0.0, MOST_INCHES)
}

pub fn whole(text: &str, least: u32, most: u32) -> Parsed<u32> {
    let value = text.parse().ok().filter(|value| (least..=most).contains(value));
    value.ok_or_else(|| format!("`{text}` is not a whole number from {least} to {most}"))
}

/// Points of either sign, or inches if `i` follows.
pub fn offset(text: &str) -> Parsed<f64> {
    let lower = text.to_lowercase();
    match ["inches", "inch", "in", "i"].iter().find_map(|unit| lower.strip_suffix(unit)) {
        Some(inches) => Ok(within(inches, -MOST_INCHES, MOST_INCHES)? * 72.0),
        None => within(text, -MOST_POINTS, MOST_POINTS),
    }
}

pub fn width(text: &str) -> Parsed<f64> {
    let width = offset(text)?;
    if width < 0.0 { Err(format!("{text} must be at least 0")) } else { Ok(width) }
}

pub fn color(text: &str) -> Parsed<Color> {
    color::parse(text).ok_or_else(|| match text.chars().next() {
        None => "needs a color".into(),
        Some('#') => format!("`{text}` is not a color like #1e90ff"),
        Some('0'..='9') => {
            format!("`{text}` is not a color: R:G:B takes three numbers from 0 to 255")
        }
        Some(_) => unknown(text, "a color", color::names()),
    })
}

pub fn color_or_none(text: &str) -> Parsed<Option<Color>> {
    if text.eq_ignore_ascii_case("none") { Ok(None) } else { color(text).map(Some) }
}

pub fn font(text: &str) -> Parsed<String> {
    some_text(&text.split_whitespace().collect::<Vec<_>>().join("-"))
}

/// Takes `color` or `width`.
pub fn set_pen(pen: &mut Pen, key: &str, value: &str) -> Parsed<()> {
    match key {
        "color" => pen.color = color_or_none(value)?,
        _ => pen.width = width(value)?,
    }
    Ok(())
}

/// Takes `font`, `fontsize` or `color`.
pub fn set_lettering(lettering: &mut Lettering, key: &str, value: &str) -> Parsed<()> {
    match key {
        "font" => lettering.font = font(value)?,
        "fontsize" => lettering.size = within(value, 0.1, 1000.0)?,
        _ => lettering.color = color(value)?,
    }
    Ok(())
}

pub fn place(text: &str) -> Parsed<Place> {
    let [x, y] =
        words(text, "x and y in inches")?.map(|word| within(word, -MOST_INCHES, MOST_INCHES));
    Ok(Place { x: x?, y: y? })
}

/// A plain number, or degrees, minutes and seconds as in `0:07:30`.
fn sexagesimal(text: &str) -> Parsed<f64> {
    if !text.contains(':') {
        return number(text);
    }
    let (sign, digits) = text.strip_prefix('-').map_or((1.0, text), |digits| (-1.0, digits));
    let mut degrees = 0.0;
    for (part, (most, share)) in
        digits.splitn(3, ':').zip([(360.0, 1.0), (60.0, 60.0), (60.0, 3600.0)])
    {
        degrees += within(part, 0.0, most)? / share;
    }
    Ok(sign * degrees)
}

/// A distance in map units.
pub fn distance(text: &str) -> Parsed<f64> {
    let distance = sexagesimal(text)?;
    if distance < SMALLEST { Err(format!("{text} must be more than 0")) } else { Ok(distance) }
}

fn coordinate(text: &str, ahead: [char; 2], behind: [char; 2]) -> Parsed<Coordinate> {
    if let Some(percent) = text.strip_suffix('%') {
        return within(percent, -1e5, 1e5).map(Coordinate::Percent);
    }
    let value = match text.strip_suffix(behind) {
        Some(digits) => sexagesimal(digits).map(|value| -value),
        None => sexagesimal(text.strip_suffix(ahead).unwrap_or(text)),
    };
    value.map(Coordinate::Map).map_err(|_| format!("`{text}` is not a coordinate or a percentage"))
}

pub fn position([east, north]: [&str; 2]) -> Parsed<Position> {
    Ok([coordinate(east, ['E', 'e'], ['W', 'w'])?, coordinate(north, ['N', 'n'], ['S', 's'])?])
}

/// `lower left`, in either order. An axis that is not named is centred.
pub fn reference(text: &str) -> Parsed<(Horizontal, Vertical)> {
    let mut reference = (Horizontal::Center, Vertical::Center);
    for word in some_text(text)?.to_lowercase().split_whitespace() {
        match word {
            "left" => reference.0 = Horizontal::Left,
            "right" => reference.0 = Horizontal::Right,
            "lower" | "bottom" => reference.1 = Vertical::Lower,
            "upper" | "top" => reference.1 = Vertical::Upper,
            "center" | "centre" | "none" => {}
            _ => {
                return Err(unknown(word, "a side", ["left", "right", "lower", "upper", "center"]));
            }
        }
    }
    Ok(reference)
}

/// A list such as `1,3,5-7` or `-10--5`.
pub fn ranges(text: &str) -> Parsed<Vec<RangeInclusive<f64>>> {
    let range = |item: &str| {
        let item = item.trim();
        // Besides the dash between the ends, each end may have one in its sign and its exponent.
        let mut cuts =
            item.match_indices('-').take(3).map(|(at, _)| (&item[..at], &item[at + 1..]));
        let ends = |(low, high)| Some((number(low).ok()?, number(high).ok()?));
        let (a, b) = ends((item, item)).or_else(|| cuts.find_map(ends))?;
        Some(a.min(b)..=a.max(b))
    };
    let ranges: Option<_> = text.split(',').map(range).collect();
    ranges.ok_or_else(|| format!("`{text}` is not a list like 1,3,5-7"))
}

pub fn categories(text: &str) -> Parsed<Vec<RangeInclusive<i32>>> {
    let category = |value: f64| {
        let category = value as i32;
        (f64::from(category) == value)
            .then_some(category)
            .ok_or(format!("{value} is not a category"))
    };
    ranges(text)?
        .iter()
        .map(|range| Ok(category(*range.start())?..=category(*range.end())?))
        .collect()
}

/// Reads `1:25000`, `10 inches`, `1 panel` or `1 inch equals 4 miles`.
pub fn scale(text: &str) -> Parsed<Scale> {
    const INCHES_IN_METER: f64 = 39.37;
    let ratio = |ratio: f64| {
        let fits = (1e-6..=LARGEST).contains(&ratio);
        fits.then_some(Scale::Ratio(ratio)).ok_or(format!("`{text}` is too extreme a scale"))
    };
    if let Some((paper, ground)) = text.split_once(':') {
        return ratio(positive(ground.trim())? / positive(paper.trim())?);
    }
    let spaced = text.to_lowercase().replace('=', " equals ");
    match spaced.split_whitespace().collect::<Vec<_>>()[..] {
        [count, "inch" | "inches"] => inches(count).map(Scale::Inches),
        [count, "panel" | "panels"] => within(count, 0.001, 100.0).map(Scale::Panels),
        [_, unit] => Err(unknown(unit, "a unit of width", ["inches", "panels"])),
        [paper, "inch" | "inches", "equal" | "equals", ground, unit] => {
            let units = [
                ("mile", 63360.0),
                ("meter", INCHES_IN_METER),
                ("kilometer", INCHES_IN_METER * 1e3),
            ];
            let unit = choice(unit.trim_end_matches('s'), "a unit of distance", &units)?;
            ratio(positive(ground)? * unit / positive(paper)?)
        }
        _ => Err(format!("`{text}` is not like 1:25000, 6 inches or 1 inch equals 4 miles")),
    }
}

/// A file name, which may begin with `$GISBASE`.
pub fn path(text: &str) -> Parsed<PathBuf> {
    let Some(rest) = text.strip_prefix("$GISBASE") else {
        return some_text(text).map(PathBuf::from);
    };
    let mut path = env::var_os("GISBASE").ok_or("GISBASE is not set outside a GRASS session")?;
    path.push(rest);
    Ok(path.into())
}

pub fn file(text: &str) -> Parsed<PathBuf> {
    let path = path(text)?;
    if path.is_file() { Ok(path) } else { Err(format!("there is no file `{}`", path.display())) }
}

/// The size of an icon counts in letters of this many points.
pub const ICON_POINTS: f64 = 10.0;
