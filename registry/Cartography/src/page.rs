//! A page of plain drawing operations. Lengths are in points, from the lower left corner.

use crate::font::Font;

pub type Point = [f64; 2];
pub type Color = [u8; 3];

#[derive(Debug, Clone, Default)]
pub struct Page {
    pub width: f64,
    pub height: f64,
    pub title: String,
    pub copies: u32,
    /// Later ones cover earlier ones.
    pub items: Vec<Item>,
}

#[derive(Debug, Clone)]
pub enum Item {
    /// A fill follows the even-odd rule, and lies under the stroke.
    Shape { path: Path, fill: Option<Color>, stroke: Option<Stroke> },
    Text(Text),
    Image(Image),
    /// Only what is inside `path`, by the even-odd rule, shows.
    Clipped { path: Path, items: Vec<Item> },
    /// An EPS or PostScript program. `matrix` takes its coordinates to the page's.
    PostScript { name: String, code: Vec<u8>, matrix: [f64; 6] },
}

pub type Path = Vec<Line>;

#[derive(Debug, Clone)]
pub struct Line {
    pub points: Vec<Point>,
    pub closed: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Stroke {
    pub color: Color,
    pub width: f64,
    /// Lengths drawn and left out, in turn. Empty for a solid line.
    pub dashes: Vec<f64>,
    pub cap: Cap,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Cap {
    #[default]
    Butt,
    Round,
    Square,
}

/// One line of text.
#[derive(Debug, Clone)]
pub struct Text {
    pub text: String,
    /// Where its baseline starts.
    pub at: Point,
    pub font: Font,
    pub size: f64,
    /// Counter-clockwise about `at`.
    pub degrees: f64,
    pub color: Color,
    /// An outline of this colour and width under the letters.
    pub halo: Option<(Color, f64)>,
}

#[derive(Debug, Clone)]
pub struct Image {
    pub lower_left: Point,
    pub size: [f64; 2],
    pub columns: usize,
    pub rows: usize,
    /// Red, green and blue of each pixel, the top row first.
    pub pixels: Vec<u8>,
}

impl Line {
    pub fn rectangle([left, bottom]: Point, [right, top]: Point) -> Self {
        Self { points: vec![[left, bottom], [right, bottom], [right, top], [left, top]], closed: true }
    }
}
