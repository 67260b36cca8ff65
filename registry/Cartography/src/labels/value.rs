//! Values as people write them, and as both ps.map and d.labels understand them.
//!
//! An error is the rest of a sentence that begins with the value.

use grass_kit::page::Color;

use super::Placement;
use crate::description::{Horizontal, Vertical, color, spelling};

pub fn number(text: &str) -> Result<f64, String> {
    let number = text.parse().ok().filter(|number: &f64| number.abs() < 1e15);
    number.ok_or_else(|| "is not a number such as 1250.5".into())
}

pub fn not_negative(text: &str) -> Result<f64, String> {
    Some(number(text)?).filter(|number| *number >= 0.0).ok_or_else(|| "is below 0".into())
}

/// A number, or degrees as in `103:45:30W`, where `sides` are the positive and negative letters.
pub fn coordinate(text: &str, sides: [char; 2]) -> Result<f64, String> {
    let upper = text.to_ascii_uppercase();
    let Some(angle) = upper.strip_suffix(sides) else { return number(text) };
    let mut parts = angle.split(':');
    let mut degrees = 0.0;
    for ((per_degree, limit), part) in
        [(1.0, 361.0), (60.0, 60.0), (3600.0, 60.0)].into_iter().zip(&mut parts)
    {
        let part = not_negative(part.trim()).ok().filter(|part| *part < limit);
        degrees += part.ok_or("is neither a number nor degrees:minutes:seconds")? / per_degree;
    }
    if parts.next().is_some() {
        return Err("has more parts than degrees:minutes:seconds".into());
    }
    Ok(if upper.ends_with(sides[0]) { degrees } else { -degrees })
}

pub fn yes_or_no(text: &str) -> Result<bool, String> {
    match text.to_lowercase().as_str() {
        "yes" | "y" | "true" | "1" => Ok(true),
        "no" | "n" | "false" | "0" => Ok(false),
        _ => Err("is neither yes nor no".into()),
    }
}

pub fn color(text: &str) -> Result<Option<Color>, String> {
    if text.eq_ignore_ascii_case("none") {
        return Ok(None);
    }
    // In a label file, `0 0 1` is blue.
    let is_spaced = text.contains(char::is_whitespace) && !text.contains(':');
    if let Some(color) = if is_spaced { fractions(text) } else { color::parse(text) } {
        return Ok(Some(color));
    }
    if text.parse::<u32>().is_ok() {
        return Err("is a printer's color number, which GRASS no longer has. Use R:G:B".into());
    }
    let meant = spelling::nearest(text, color::names());
    let advice = meant.filter(|_| text.starts_with(char::is_alphabetic));
    let advice = advice.map(|name| format!(". Did you mean {name}?")).unwrap_or_default();
    Err(format!("is not a color such as red, 255:128:0, #ff8000, .5 .4 .7 or none{advice}"))
}

fn fractions(text: &str) -> Option<Color> {
    let band = |part: &str| {
        let share = part.parse().ok().filter(|share: &f64| (0.0..=1.0).contains(share))?;
        Some((share * 255.0).round() as u8)
    };
    text.split_whitespace().map(band).collect::<Option<Vec<_>>>()?.try_into().ok()
}

pub fn color_text(color: Option<Color>) -> String {
    color.map_or_else(|| "none".into(), color::to_text)
}

pub fn placement(text: &str) -> Result<Placement, String> {
    let fault = || "is not center, or upper, center or lower with left, center or right".into();
    let (mut horizontal, mut vertical) = (None, None);
    for word in text.to_lowercase().split([' ', '\t', ',', '_', '-']) {
        let repeated = match word {
            "left" => horizontal.replace(Horizontal::Left).is_some(),
            "right" => horizontal.replace(Horizontal::Right).is_some(),
            "upper" | "top" => vertical.replace(Vertical::Upper).is_some(),
            "lower" | "bottom" => vertical.replace(Vertical::Lower).is_some(),
            // v.label.sa's word for text that starts at the place.
            "none" => {
                (horizontal, vertical) = (Some(Horizontal::Left), Some(Vertical::Lower));
                false
            }
            "center" | "centre" | "" => false,
            _ => return Err(fault()),
        };
        if repeated {
            return Err(fault());
        }
    }
    Ok(Placement {
        horizontal: horizontal.unwrap_or_default(),
        vertical: vertical.unwrap_or_default(),
    })
}

pub fn placement_text(placement: Placement) -> String {
    let vertical = match placement.vertical {
        Vertical::Lower => "lower",
        Vertical::Center => "center",
        Vertical::Upper => "upper",
    };
    let horizontal = match placement.horizontal {
        Horizontal::Left => "left",
        Horizontal::Center if placement.vertical == Vertical::Center => return "center".into(),
        Horizontal::Center => "center",
        Horizontal::Right => "right",
    };
    format!("{vertical} {horizontal}")
}
