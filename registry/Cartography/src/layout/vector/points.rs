//! `vpoints` and `sites`: a symbol or an EPS file at each point.

use std::path::PathBuf;

use grass_kit::page::{Font, Item, Point, Text};
use grass_kit::vector::{Kind, Value};
use grass_kit::{Result, message};

use super::source::Source;
use crate::description::{PointStyle, VectorLayer};
use crate::layout::frame::Frame;
use crate::layout::shapes::Eps;
use crate::layout::symbol::Symbol;

pub fn draw(layer: &VectorLayer, style: &PointStyle, frame: &Frame) -> Result<Vec<Item>> {
    let mut source = Source::open(layer)?;
    let sizes = style.size_column.as_ref().map(|column| source.column(column)).transpose()?;
    let angles = style.rotate_column.as_ref().map(|name| source.named(name)).transpose()?;
    let names = match style.description {
        Some(_) if source.has_table() => source.of_type(true)?.first().copied(),
        _ => None,
    };
    let symbol = Symbol::read(&style.symbol)?;
    let common = common_eps(style)?;

    let (mut items, mut texts, mut unsized_points) = (Vec::new(), Vec::new(), 0);
    for feature in source.map.features() {
        let feature = feature?;
        let wanted = match feature.kind {
            Kind::Point => style.points,
            Kind::Centroid => style.centroids,
            _ => false,
        };
        let Some(category) = source.select(&feature.categories).filter(|_| wanted) else {
            continue;
        };
        let Some(&[east, north, _]) = feature.points.first() else { continue };
        let [x, y] = frame.to_page(east, north);
        let within = (frame.region.south..=frame.region.north).contains(&north);
        let Some(shift) = frame.repeats(x, x).next().filter(|_| within) else { continue };
        let at = [x + shift, y];

        let size = match sizes {
            Some(column) => source.number(category, column)?.map(|size| size * style.scale),
            None => Some(style.size),
        };
        let Some(size) = size.filter(|size| *size > 0.0) else {
            unsized_points += 1;
            continue;
        };
        let angle = angles.map(|column| source.number(category, column)).transpose()?;
        let angle = angle.flatten().unwrap_or(style.rotate);
        if let Some(eps) = common.as_ref().or(own_eps(style, category)?.as_ref()) {
            items.push(eps.draw(at, size, angle));
        } else {
            let fill = source.color(category)?.or(style.fill);
            items.extend(symbol.draw(at, size, angle, layer.pen, fill));
        }
        if let (Some(lettering), Some(column)) = (&style.description, names)
            && let Value::Text(text) = source.value(category, column)?
        {
            texts.push(Item::Text(Text {
                text: text.replace(char::is_control, " "),
                at: [at[0] + size / 2.0 + 2.0, y - 0.35 * lettering.size],
                font: Font::named(&lettering.font),
                size: lettering.size,
                degrees: 0.0,
                color: lettering.color,
                halo: None,
            }));
        }
    }
    if unsized_points > 0 {
        let map = &layer.map;
        message::warning(format!(
            "Points of <{map}> left out for want of a size: {unsized_points}"
        ));
    }
    items.append(&mut texts);
    Ok(items)
}

pub fn sample(layer: &VectorLayer, style: &PointStyle, at: Point) -> Result<Vec<Item>> {
    Ok(match common_eps(style)? {
        Some(eps) => vec![eps.draw(at, style.size, style.rotate)],
        None => {
            Symbol::read(&style.symbol)?.draw(at, style.size, style.rotate, layer.pen, style.fill)
        }
    })
}

/// The file's name around the `$` that stands for the category. That of `$GISBASE` does not.
fn template(style: &PointStyle) -> Option<(&str, &str)> {
    style
        .eps
        .as_ref()?
        .to_str()?
        .rsplit_once('$')
        .filter(|(_, after)| !after.starts_with("GISBASE"))
}

fn common_eps(style: &PointStyle) -> Result<Option<Eps>> {
    style.eps.as_deref().filter(|_| template(style).is_none()).map(Eps::read).transpose()
}

/// A category with no file of its own gets the symbol.
fn own_eps(style: &PointStyle, category: Option<i32>) -> Result<Option<Eps>> {
    let (Some((before, after)), Some(category)) = (template(style), category) else {
        return Ok(None);
    };
    let file = PathBuf::from(format!("{before}{category}{after}"));
    file.exists().then(|| Eps::read(&file)).transpose()
}
