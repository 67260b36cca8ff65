//! Draws a model as the GUI lays it out. It needs no GRASS: the font is built in.
//!
//! The layout is in the GUI's pixels, with y down. Only at the end does it become a page.

mod layout;
mod outline;

use grass_kit::Result;
use grass_kit::page::{Color, Format, Item, Line, Page, Printer, Stroke, Text};

use crate::model::Model;

type Point = (f32, f32);

const MARGIN: f32 = 20.0;
const FONT_SIZE: f32 = 13.0;
/// The length of a dot and of a gap.
const DOT: f64 = 2.0;
/// The size of a pixel on the web, so that the SVG is as large as the PNG.
const DPI: f64 = 96.0;
/// In pixels. A larger picture is scaled down, to bound a PNG's memory and to fit on a page.
const LONGEST_PNG: f64 = 4096.0;
const LONGEST_SVG: f64 = 1e6;

/// The model as an SVG document.
pub fn svg(model: &Model) -> Result<String> {
    Ok(String::from_utf8(print(model, Format::Svg, LONGEST_SVG)?)?)
}

/// The model as a PNG file, at the GUI's scale unless that would be very large.
pub fn png(model: &Model) -> Result<Vec<u8>> {
    print(model, Format::Png, LONGEST_PNG)
}

fn print(model: &Model, format: Format, longest: f64) -> Result<Vec<u8>> {
    let page = Page { title: model.name.clone(), ..Picture::of(model).page(longest) };
    let mut bytes = Vec::new();
    Printer::new().dpi(DPI).write(&page, format, &mut bytes)?;
    Ok(bytes)
}

/// Marks in the canvas's coordinates, bottom first, and the part of the canvas that they cover.
struct Picture {
    marks: Vec<Mark>,
    corner: Point,
    size: Point,
}

enum Mark {
    /// A black line, closed if it is filled.
    Path { points: Vec<Point>, fill: Option<Color>, pen: Pen },
    /// One line of text, from the left end of its baseline.
    Text { start: Point, width: f32, text: String },
}

#[derive(Clone, Copy)]
struct Pen {
    width: f32,
    dotted: bool,
}

impl Pen {
    const PLAIN: Self = Self { width: 1.0, dotted: false };
}

impl Picture {
    fn of(model: &Model) -> Self {
        let marks = layout::marks(model);
        let points = marks.iter().flat_map(|mark| match *mark {
            Mark::Path { ref points, .. } => points.clone(),
            Mark::Text { start: (x, y), width, .. } => vec![(x, y - FONT_SIZE), (x + width, y)],
        });
        let (low, high) = points
            .map(|point| (point, point))
            .reduce(|(low, high), ((x, y), _)| {
                ((low.0.min(x), low.1.min(y)), (high.0.max(x), high.1.max(y)))
            })
            .unwrap_or_default();
        // Half a pixel off, so that thin lines are sharp.
        let corner = (low.0.floor() - MARGIN - 0.5, low.1.floor() - MARGIN - 0.5);
        let size = ((high.0 + MARGIN - corner.0).ceil(), (high.1 + MARGIN - corner.1).ceil());
        Self { marks, corner, size }
    }

    fn page(self, longest: f64) -> Page {
        let [width, height] = [self.size.0, self.size.1].map(f64::from);
        let pixel = 72.0 / DPI;
        let scale = pixel * (longest / width.max(height)).min(1.0);
        let place = |(x, y): Point| {
            [f64::from(x - self.corner.0) * scale, (height - f64::from(y - self.corner.1)) * scale]
        };
        let item = |mark| match mark {
            Mark::Path { points, fill, pen } => {
                let points = points.into_iter().map(place).collect();
                // Dots do not shrink with the picture, or a long line would have millions.
                let dashes = Vec::from_iter(pen.dotted.then_some(DOT * pixel));
                let stroke =
                    Stroke { width: f64::from(pen.width) * scale, dashes, ..Stroke::default() };
                let path = vec![Line { points, closed: fill.is_some() }];
                Item::Shape { path, fill, stroke: Some(stroke) }
            }
            Mark::Text { start, text, .. } => {
                Item::Text(Text::new(text, place(start), f64::from(FONT_SIZE) * scale))
            }
        };
        let [width, height] = [width, height].map(|side| (side * scale).max(1.0));
        Page { items: self.marks.into_iter().map(item).collect(), ..Page::new(width, height) }
    }
}
