//! Draws a model as the GUI lays it out. It needs no GRASS: the font is built in.

mod font;
mod layout;
mod outline;
mod png;
mod svg;

use grass_kit::Result;

use crate::model::Model;
use font::Font;

type Point = (f32, f32);
type Colour = [u8; 3];

const MARGIN: f32 = 20.0;
const FONT_SIZE: f32 = 13.0;
/// The lengths of a dot and a gap.
const DOTS: [f32; 2] = [2.0, 2.0];

/// The model as an SVG document.
pub fn svg(model: &Model) -> Result<String> {
    Ok(svg::write(&Picture::of(model, &Font::new()?), &model.name))
}

/// The model as a PNG file, at the GUI's scale unless that would be very large.
pub fn png(model: &Model) -> Result<Vec<u8>> {
    let font = Font::new()?;
    png::write(&Picture::of(model, &font), &font)
}

/// Marks in the canvas's coordinates, bottom first, and the part of the canvas that they cover.
struct Picture {
    marks: Vec<Mark>,
    corner: Point,
    size: Point,
}

enum Mark {
    /// A black line, closed if it is filled.
    Path { points: Vec<Point>, fill: Option<Colour>, pen: Pen },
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
    fn of(model: &Model, font: &Font) -> Self {
        let marks = layout::marks(model, font);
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
}
