//! The instructions that draw a vector map. The older `vector` and `sites` make the same layers as
//! `vareas`, `vlines` and `vpoints`.

use grass_kit::page::{Cap, Color};

use super::reader::{Line, Reader};
use super::values::{self, Parsed};
use super::{Catalog, Kind, Need, dashes, named, names};
use crate::description::{
    AreaStyle, Column, Horizontal, Lettering, LineStyle, Pen, PointStyle, VectorLayer, VectorStyle,
};

const CAPS: [(&str, Cap); 3] =
    [("butt", Cap::Butt), ("round", Cap::Round), ("extended_butt", Cap::Square)];
const SIDES: [(&str, Horizontal); 3] =
    [("left", Horizontal::Left), ("center", Horizontal::Center), ("right", Horizontal::Right)];

fn plain_areas() -> AreaStyle {
    AreaStyle { fill: Some([125; 3]), pattern: None, pattern_scale: 1.0, pattern_width: 1.0 }
}

fn plain_lines() -> LineStyle {
    LineStyle { lines: true, ..LineStyle::default() }
}

fn plain_points() -> PointStyle {
    PointStyle {
        points: true,
        centroids: false,
        fill: Some([255, 0, 0]),
        symbol: "basic/diamond".into(),
        eps: None,
        size: 6.0,
        size_column: None,
        scale: 1.0,
        rotate: 0.0,
        rotate_column: None,
        description: None,
    }
}

/// Reads a block, and gives `set_style` whatever not all layers have.
fn layer(
    reader: &mut Reader,
    line: &Line,
    mut set_style: impl FnMut(&mut Pen, &str, &str) -> Parsed<()>,
) -> VectorLayer {
    let mut layer = VectorLayer {
        map: named(reader, line, Kind::Vector),
        layer: 1,
        cats: Vec::new(),
        condition: None,
        masked: false,
        pen: Pen::default(),
        rgb_column: None,
        label: None,
        legend_position: None,
        style: VectorStyle::Lines(plain_lines()),
    };
    let (catalog, is_typed) = (reader.catalog, reader.is_typed());
    let (mut typed_needs, earlier) = (Vec::new(), reader.faults.len());
    let lines = reader.block(line, |key, value| {
        if let Some(need) = need(key, value).filter(|_| is_typed) {
            catalog.check_table(&layer, &need)?;
            typed_needs.push(need);
        }
        match key {
            "layer" => {
                let number = values::whole(value, 1, i32::MAX as u32)? as i32;
                let moved = VectorLayer { layer: number, ..layer.clone() };
                typed_needs.iter().try_for_each(|need| catalog.check_table(&moved, need))?;
                layer = moved;
            }
            "cats" | "line_cat" => layer.cats = values::categories(value)?,
            "where" => layer.condition = Some(values::some_text(value)?),
            "masked" => layer.masked = values::yes(value)?,
            "rgbcolumn" => layer.rgb_column = Some(values::name(value)?),
            "label" => layer.label = Some(value.into()),
            "lpos" => layer.legend_position = Some(values::whole(value, 0, 1000)?),
            _ => set_style(&mut layer.pen, key, value)?,
        }
        Ok(())
    });
    // In a file, `layer` may follow the lines that need its table.
    for line in lines.iter().filter(|_| !is_typed && !layer.map.is_empty()) {
        if let Some(need) = need(&line.key, &line.value) {
            reader.check(line, catalog.check_table(&layer, &need));
        }
    }
    reader.faults[earlier..].sort_by_key(|fault| fault.line);
    layer
}

/// What a well-formed sub-instruction wants of the table.
fn need(key: &str, value: &str) -> Option<Need> {
    let need = match key {
        "where" => values::some_text(value).map(Need::Condition),
        "rgbcolumn" | "sizecolumn" | "rotatecolumn" => {
            values::name(value).map(Column::Named).map(Need::Column)
        }
        "size_att" => attribute(value).map(Need::Column),
        _ => return None,
    };
    need.ok()
}

fn attribute(value: &str) -> Parsed<Column> {
    Ok(Column::Numbered(values::whole(value, 1, 1000)? as usize))
}

/// Which of two kinds of feature a `type` lists.
fn kinds(value: &str, [first, second]: [&str; 2]) -> Parsed<(bool, bool)> {
    let listed = value.split([',', ' ', '\t']).filter(|word| !["", "and", "or"].contains(word));
    let choices = [(first, true), (second, false)];
    let singular =
        |word: &str| word.to_lowercase().replace("ies", "y").trim_end_matches('s').to_owned();
    let listed = listed.map(|word| values::choice(&singular(word), "a type", &choices));
    let listed = listed.collect::<Parsed<Vec<_>>>()?;
    if listed.is_empty() {
        return Err(format!("needs {first}, {second} or both"));
    }
    Ok((listed.contains(&true), listed.contains(&false)))
}

fn set_area(
    catalog: &dyn Catalog,
    style: &mut AreaStyle,
    pen: &mut Pen,
    key: &str,
    value: &str,
) -> Parsed<()> {
    match key {
        "fcolor" | "acolor" => style.fill = values::color_or_none(value)?,
        "pat" => style.pattern = Some(names::eps(catalog, value)?),
        "scale" => style.pattern_scale = values::size(value)?,
        "pwidth" => style.pattern_width = values::width(value)?,
        _ => values::set_pen(pen, key, value)?,
    }
    Ok(())
}

fn set_line(style: &mut LineStyle, pen: &mut Pen, key: &str, value: &str) -> Parsed<()> {
    match key {
        "type" => (style.lines, style.boundaries) = kinds(value, ["line", "boundary"])?,
        "cwidth" => style.category_width = values::width(value)?,
        "hcolor" => style.highlight = values::color_or_none(value)?,
        "hwidth" => style.highlight_width = values::width(value)?,
        "offset" => style.offset = values::offset(value)?,
        "coffset" => style.category_offset = values::offset(value)?,
        "ref" => style.justify = values::choice(value, "a side", &SIDES)?,
        "style" => style.dashes = dashes::current(value)?,
        "linecap" => style.cap = values::choice(value, "a line cap", &CAPS)?,
        _ => values::set_pen(pen, key, value)?,
    }
    Ok(())
}

fn set_point(
    catalog: &dyn Catalog,
    style: &mut PointStyle,
    pen: &mut Pen,
    key: &str,
    value: &str,
) -> Parsed<()> {
    match key {
        "type" => (style.points, style.centroids) = kinds(value, ["point", "centroid"])?,
        "fcolor" => style.fill = values::color_or_none(value)?,
        "symbol" => style.symbol = names::stored(catalog, Kind::Symbol, value)?,
        "eps" if value.trim_start_matches("$GISBASE").contains('$') => {
            style.eps = Some(values::path(value)?)
        }
        "eps" => style.eps = Some(names::eps(catalog, value)?),
        "size" => style.size = values::size(value)?,
        "sizecolumn" => style.size_column = Some(Column::Named(values::name(value)?)),
        "scale" => style.scale = values::positive(value)?,
        "rotate" => style.rotate = values::number(value)?,
        "rotatecolumn" => style.rotate_column = Some(values::name(value)?),
        _ => values::set_pen(pen, key, value)?,
    }
    Ok(())
}

pub fn areas(reader: &mut Reader, line: &Line) -> VectorLayer {
    let (catalog, mut style) = (reader.catalog, plain_areas());
    let layer =
        layer(reader, line, |pen, key, value| set_area(catalog, &mut style, pen, key, value));
    VectorLayer { style: VectorStyle::Areas(style), ..layer }
}

pub fn lines(reader: &mut Reader, line: &Line) -> VectorLayer {
    let mut style = plain_lines();
    let layer = layer(reader, line, |pen, key, value| set_line(&mut style, pen, key, value));
    VectorLayer { style: VectorStyle::Lines(style), ..layer }
}

pub fn points(reader: &mut Reader, line: &Line) -> VectorLayer {
    let (catalog, mut style) = (reader.catalog, plain_points());
    let layer =
        layer(reader, line, |pen, key, value| set_point(catalog, &mut style, pen, key, value));
    VectorLayer { style: VectorStyle::Points(style), ..layer }
}

pub fn sites(reader: &mut Reader, line: &Line) -> VectorLayer {
    let mut style = PointStyle { size: 1.0, ..plain_points() };
    let catalog = reader.catalog;
    let (mut described, mut lettering) = (false, Lettering::default());
    let layer = layer(reader, line, |pen, key, value| {
        match key {
            "icon" => style.symbol = names::icon(catalog, value)?,
            "size_att" => style.size_column = Some(attribute(value)?),
            // Sites turn clockwise.
            "rotate" => style.rotate = -values::number(value)?,
            "desc" => described = values::yes(value)?,
            "font" => lettering.font = values::font(value)?,
            _ => set_point(catalog, &mut style, pen, key, value)?,
        }
        Ok(())
    });
    if style.eps.is_none() {
        style.size *= values::ICON_POINTS;
        lettering.size = style.size;
    }
    if style.size_column.is_some() {
        style.scale = style.size;
    }
    style.fill = layer.pen.color;
    lettering.color = layer.pen.color.unwrap_or(lettering.color);
    style.description = described.then_some(lettering);
    VectorLayer { style: VectorStyle::Points(style), ..layer }
}

/// `vector`: areas if it has a fill, and otherwise a layer of lines for each colour of its style.
pub fn older(reader: &mut Reader, line: &Line) -> Vec<VectorLayer> {
    let (catalog, mut area, mut filled) = (reader.catalog, plain_areas(), false);
    let mut style = LineStyle { boundaries: true, ..plain_lines() };
    let (mut digits, mut colors) = (vec![1], [None; 10]);
    let layer = layer(reader, line, |pen, key, value| {
        match (key, values::split(value)) {
            ("acolor" | "pat" | "pwidth" | "scale", _) => {
                set_area(catalog, &mut area, pen, key, value)?
            }
            ("style", _) => {
                let marks = value.chars().map(|digit| digit.to_digit(10).unwrap_or(0) as usize);
                if marks.clone().all(|digit| digit == 0) {
                    return Err(format!("`{value}` draws nothing; give digits such as 0011"));
                }
                digits = marks.collect();
            }
            ("color", (digit, color)) if digit.len() == 1 && values::color(color).is_ok() => {
                colors[values::whole(digit, 1, 9)? as usize] = Some(values::color(color)?);
            }
            _ => set_line(&mut style, pen, key, value)?,
        }
        filled |= matches!(key, "acolor" | "pat");
        Ok(())
    });
    if filled {
        return vec![VectorLayer { style: VectorStyle::Areas(area), ..layer }];
    }
    let pattern: Vec<Option<Color>> = digits
        .iter()
        .map(|&digit| colors[digit].or(layer.pen.color).filter(|_| digit != 0))
        .collect();
    let mut layers: Vec<VectorLayer> = Vec::new();
    for &color in pattern.iter().filter(|color| color.is_some()) {
        if layers.iter().all(|earlier| earlier.pen.color != color) {
            let marks: Vec<_> = pattern.iter().map(|mark| *mark == color).collect();
            layers.push(VectorLayer {
                pen: Pen { color, ..layer.pen },
                legend_position: if layers.is_empty() { layer.legend_position } else { Some(0) },
                style: VectorStyle::Lines(LineStyle {
                    dashes: dashes::of_marks(&marks),
                    ..style.clone()
                }),
                ..layer.clone()
            });
        }
    }
    layers
}
