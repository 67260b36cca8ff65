//! The instructions for what stands around the map: header, legends, comments and scale bar.

use super::reader::{Line, Reader};
use super::values::{self, Parsed};
use super::{COMMENT_TEXT, Kind, names};
use crate::description::{
    ColorTable, Comments, Header, Lettering, MapInfo, Place, ScaleBar, Units, VectorLegend, WHITE,
};

const UNITS: [(&str, Units); 8] = [
    ("auto", Units::Auto),
    ("meters", Units::Meters),
    ("kilometers", Units::Kilometers),
    ("km", Units::Kilometers),
    ("feet", Units::Feet),
    ("miles", Units::Miles),
    ("nautmiles", Units::NauticalMiles),
    ("nm", Units::NauticalMiles),
];

pub fn header(reader: &mut Reader, line: &Line) -> Header {
    let mut header = Header::default();
    reader.block(line, |key, value| match key {
        "file" => values::file(value).map(|file| header.file = Some(file)),
        _ => values::set_lettering(&mut header.lettering, key, value),
    });
    header
}

pub fn mapinfo(reader: &mut Reader, line: &Line) -> MapInfo {
    let (place, lettering) = Default::default();
    let mut info = MapInfo { place, lettering, background: Some(WHITE), border: None };
    reader.block(line, |key, value| {
        match key {
            "where" => info.place = values::place(value)?,
            "background" => info.background = values::color_or_none(value)?,
            "border" => info.border = values::color_or_none(value)?,
            _ => values::set_lettering(&mut info.lettering, key, value)?,
        }
        Ok(())
    });
    info
}

pub fn vlegend(reader: &mut Reader, line: &Line) -> VectorLegend {
    let (mut place, mut lettering) = (Place::default(), Lettering::default());
    let (mut width, mut columns, mut span, mut border) = (None, 1, None, None);
    reader.block(line, |key, value| {
        match key {
            "where" => place = values::place(value)?,
            "width" => width = Some(values::inches(value)?),
            "cols" => columns = values::whole(value, 1, 100)? as usize,
            "span" => span = Some(values::inches(value)?),
            "border" => border = values::color_or_none(value)?,
            _ => values::set_lettering(&mut lettering, key, value)?,
        }
        Ok(())
    });
    VectorLegend {
        place,
        width: width.unwrap_or(lettering.size / 24.0),
        lettering,
        columns,
        span,
        border,
    }
}

/// Its `raster` is empty unless the block names one.
pub fn colortable(reader: &mut Reader, line: &Line) -> Option<ColorTable> {
    if reader.check(line, values::yes(&line.value)) == Some(false) {
        return None;
    }
    let (catalog, is_typed) = (reader.catalog, reader.is_typed());
    let mut table = ColorTable { columns: 1, nodata: true, ..ColorTable::default() };
    reader.block(line, |key, value| {
        match key {
            "where" => table.place = values::place(value)?,
            "raster" => {
                // A mistyped name must not also count as no name.
                let stored = names::stored(catalog, Kind::Raster, value);
                if stored.is_ok() || !is_typed {
                    table.raster = value.into();
                }
                stored?;
            }
            "range" => table.range = Some(range(value)?),
            "width" => table.width = Some(values::inches(value)?),
            "height" => table.height = Some(values::inches(value)?),
            "cols" => table.columns = values::whole(value, 1, 100)? as usize,
            "nodata" => table.nodata = values::yes(value)?,
            "tickbar" => table.tickbar = values::yes(value)?,
            "discrete" => table.discrete = Some(values::yes(value)?),
            _ => values::set_lettering(&mut table.lettering, key, value)?,
        }
        Ok(())
    });
    Some(table)
}

fn range(value: &str) -> Parsed<[f64; 2]> {
    let [a, b] = values::words(value, "a minimum and a maximum")?;
    let (a, b) = (values::number(a)?, values::number(b)?);
    if a == b {
        Err("the minimum and the maximum must differ".into())
    } else {
        Ok([a.min(b), a.max(b)])
    }
}

/// With no file named, the text follows the block and has an `end` of its own.
pub fn comments(reader: &mut Reader, line: &Line) -> Option<Comments> {
    let mut comments = Comments::default();
    if !line.value.is_empty() {
        let text = values::file(&line.value)
            .and_then(|file| grass_kit::text::read(file).map_err(|error| error.to_string()));
        comments.text = reader.check(line, text).unwrap_or_default();
    }
    reader.block(line, |key, value| match key {
        "where" => values::place(value).map(|place| comments.place = place),
        _ => values::set_lettering(&mut comments.lettering, key, value),
    });
    if line.value.is_empty() {
        while let Some(text) = reader.next_text(Some(COMMENT_TEXT)) {
            if text.key == "end" && text.value.is_empty() {
                break;
            }
            comments.text += &text.whole;
            comments.text.push('\n');
        }
    }
    comments.text = values::unescaped(&comments.text);
    (!comments.text.is_empty()).then_some(comments)
}

pub fn scalebar(reader: &mut Reader, line: &Line) -> ScaleBar {
    let kinds = [("f", true), ("fancy", true), ("s", false), ("simple", false)];
    let fancy = line.value.is_empty()
        || reader
            .check(line, values::choice(&line.value, "a kind of scale bar", &kinds))
            .unwrap_or(true);
    let mut bar = ScaleBar {
        fancy,
        place: Place::default(),
        length: 0.0,
        units: Units::Auto,
        height: 0.1,
        segments: 4,
        numbers: 1,
        lettering: Lettering { size: 8.0, ..Lettering::default() },
        width: 1.0,
        background: true,
    };
    let lines = reader.block(line, |key, value| {
        match key {
            "where" => bar.place = values::place(value)?,
            "length" => bar.length = values::positive(value)?,
            "units" => bar.units = values::choice(value, "a unit", &UNITS)?,
            "height" => bar.height = values::inches(value)?,
            "segment" => bar.segments = values::whole(value, 1, 1000)?,
            "numbers" => bar.numbers = values::whole(value, 1, 1000)?,
            "width" => bar.width = values::width(value)?,
            "background" => bar.background = values::yes(value)?,
            _ => values::set_lettering(&mut bar.lettering, key, value)?,
        }
        Ok(())
    });
    reader.require(line, &lines, "length");
    bar
}
