//! The instructions that put one thing at a place on the map.

use super::reader::{Line, Reader, has};
use super::values::{self, Parsed};
use super::{Kind, named, names};
use crate::description::Coordinate::Percent;
use crate::description::{
    Horizontal, Labels, Lettering, Mark, Pen, Position, Shape, Text, Vertical,
};

fn position(value: &str) -> Parsed<Position> {
    values::position(values::words(value, "an east and a north")?)
}

fn two_positions(value: &str) -> Parsed<[Position; 2]> {
    let [a, b, c, d] = values::words(value, "an east and a north, twice")?;
    Ok([values::position([a, b])?, values::position([c, d])?])
}

pub fn point(reader: &mut Reader, line: &Line) -> Option<Mark> {
    let at = reader.check(line, position(&line.value));
    let (mut color, mut width, mut fill) = (Pen::default().color, None, None);
    let (mut symbol, mut is_icon) = ("basic/diamond".to_owned(), false);
    let (mut size, mut rotate, mut masked) = (None, 0.0, false);
    let catalog = reader.catalog;
    reader.block(line, |key, value| {
        match key {
            "color" => color = values::color_or_none(value)?,
            "fcolor" => fill = Some(values::color_or_none(value)?),
            "symbol" => (symbol, is_icon) = (names::stored(catalog, Kind::Symbol, value)?, false),
            "icon" => (symbol, is_icon) = (names::icon(catalog, value)?, true),
            "size" => size = Some(values::size(value)?),
            "width" => width = Some(values::width(value)?),
            "rotate" => rotate = values::number(value)?,
            _ => masked = values::yes(value)?,
        }
        Ok(())
    });
    let (size, fill) = if is_icon {
        (size.unwrap_or(1.0) * values::ICON_POINTS, fill.unwrap_or(color))
    } else {
        (size.unwrap_or(6.0), fill.unwrap_or(Some([128; 3])))
    };
    let pen = Pen { color, width: width.unwrap_or(size / 20.0) };
    Some(Mark { masked, shape: Shape::Point { at: at?, symbol, size, rotate, pen, fill } })
}

pub fn line_or_rectangle(reader: &mut Reader, line: &Line) -> Option<Mark> {
    let ends = reader.check(line, two_positions(&line.value));
    let (mut pen, mut fill, mut masked) = (Pen::default(), None, false);
    reader.block(line, |key, value| {
        match key {
            "fcolor" => fill = values::color_or_none(value)?,
            "masked" => masked = values::yes(value)?,
            // The older manual's example has it, though every line is opaque.
            "opaque" => _ = values::yes(value)?,
            _ => values::set_pen(&mut pen, key, value)?,
        }
        Ok(())
    });
    let [from, to] = ends?;
    let shape = match line.key.as_str() {
        "line" => Shape::Line { from, to, pen },
        _ => Shape::Rectangle { from, to, pen, fill },
    };
    Some(Mark { masked, shape })
}

pub fn eps(reader: &mut Reader, line: &Line) -> Option<Mark> {
    let at = reader.check(line, position(&line.value));
    let (mut file, mut scale, mut rotate, mut masked) = (None, 1.0, 0.0, false);
    let catalog = reader.catalog;
    let lines = reader.block(line, |key, value| {
        match key {
            "epsfile" => file = Some(names::eps(catalog, value)?),
            "scale" => scale = values::size(value)?,
            "rotate" => rotate = values::number(value)?,
            _ => masked = values::yes(value)?,
        }
        Ok(())
    });
    reader.require(line, &lines, "epsfile");
    Some(Mark { masked, shape: Shape::Eps { at: at?, file: file?, scale, rotate } })
}

pub fn labels(reader: &mut Reader, line: &Line) -> Labels {
    let mut labels = Labels { name: named(reader, line, Kind::Labels), font: None };
    reader.block(line, |_, value| values::font(value).map(|font| labels.font = Some(font)));
    labels
}

fn placed_words(value: &str) -> Parsed<(Position, String)> {
    let (east, rest) = values::split(value);
    let (north, words) = values::split(rest);
    if words.is_empty() {
        return Err("needs an east, a north and the text".into());
    }
    let words = values::unescaped(&words.replace("\\n", "\n"));
    // A first backslash keeps the spaces that follow it.
    Ok((values::position([east, north])?, words.strip_prefix('\\').unwrap_or(&words).to_owned()))
}

pub fn text(reader: &mut Reader, line: &Line) -> Option<Text> {
    let head = reader.check(line, placed_words(&line.value));
    let mut text = Text {
        at: [Percent(0.0); 2],
        text: String::new(),
        lettering: Lettering::default(),
        ground_size: None,
        width: 1.0,
        highlight: None,
        highlight_width: 0.0,
        background: None,
        border: None,
        horizontal: Horizontal::Center,
        vertical: Vertical::Center,
        rotate: 0.0,
        offset: [0.0; 2],
        opaque: true,
    };
    let mut invisible = false;
    let lines = reader.block(line, |key, value| {
        match key {
            "color" => match values::color_or_none(value)? {
                Some(color) => (text.lettering.color, invisible) = (color, false),
                None => invisible = true,
            },
            "size" => text.ground_size = Some(values::distance(value)?),
            "width" => text.width = values::width(value)?,
            "hcolor" => text.highlight = values::color_or_none(value)?,
            "hwidth" => text.highlight_width = values::width(value)?,
            "background" => text.background = values::color_or_none(value)?,
            "border" => text.border = values::color_or_none(value)?,
            "ref" => (text.horizontal, text.vertical) = values::reference(value)?,
            "rotate" => text.rotate = values::number(value)?,
            "xoffset" => text.offset[0] = values::offset(value)?,
            "yoffset" => text.offset[1] = values::offset(value)?,
            "opaque" => text.opaque = values::yes(value)?,
            _ => values::set_lettering(&mut text.lettering, key, value)?,
        }
        Ok(())
    });
    (text.at, text.text) = head?;
    if has(&lines, "fontsize") {
        text.ground_size = None;
    }
    if invisible {
        // Letters of no colour leave only their highlight or their box to be seen.
        text.lettering.color = text.highlight.or(text.background)?;
    }
    Some(text)
}
