//! Figures and maps: one page of plain drawing operations, as PDF, SVG, PNG, PostScript or EPS.
//!
//! A [`Page`] is a list of [`Item`]s. Lengths are in points, from the lower left corner. Measure
//! text with its [`Font`] to place it, and give the page to a [`Printer`]. The fonts are built in,
//! so a page looks the same on every machine.
//!
//! ```
//! use grass_kit::page::{Font, Item, Line, Page, Printer, Text};
//!
//! let frame = Line::rectangle([10.0, 10.0], [134.0, 62.0]);
//! let left = 72.0 - Font::default().width("Forest", 12.0) / 2.0;
//! let mut page = Page::new(144.0, 72.0);
//! page.items.push(Item::Shape { path: vec![frame], fill: Some([180, 234, 154]), stroke: None });
//! page.items.push(Item::Text(Text::new("Forest", [left, 32.0], 12.0)));
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("legend.pdf");
//! Printer::new().creator("m.legend").save(&page, &path)?;
//! assert!(std::fs::read(&path)?.starts_with(b"%PDF"));
//! # Ok::<(), grass_kit::Error>(())
//! ```

mod font;
mod print;

pub use font::Font;
pub use print::{Format, Printer};

/// Points to the right of and above the page's lower left corner. There are 72 to the inch.
pub type Point = [f64; 2];
/// Red, green and blue.
pub type Color = [u8; 3];
/// Lines that are filled, stroked or clipped to as one. A ring inside another is a hole.
pub type Path = Vec<Line>;

/// A sheet of white paper, and what is drawn on it.
#[derive(Debug, Clone, Default)]
pub struct Page {
    /// From 1 to a million points.
    pub width: f64,
    /// From 1 to a million points.
    pub height: f64,
    /// What viewers call the document. It is not drawn.
    pub title: String,
    /// How many a PostScript or PDF file asks the printer for, if more than one.
    pub copies: u32,
    /// Later ones cover earlier ones.
    pub items: Vec<Item>,
}

/// One drawing operation.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Item {
    /// Lines and areas.
    Shape {
        /// The geometry.
        path: Path,
        /// It follows the even-odd rule, and lies under the stroke.
        fill: Option<Color>,
        /// How the lines themselves are drawn.
        stroke: Option<Stroke>,
    },
    /// One line of text.
    Text(Text),
    /// A grid of coloured cells.
    Image(Image),
    /// Items of which only a part shows.
    Clipped {
        /// What shows is inside this, by the even-odd rule.
        path: Path,
        /// In the page's coordinates.
        items: Vec<Item>,
    },
    /// An EPS or PostScript program. Other formats than those need Ghostscript to draw it.
    PostScript {
        /// What an error calls it.
        name: String,
        /// The contents of its file.
        code: Vec<u8>,
        /// Takes its coordinates to the page's, in PostScript's order.
        matrix: [f64; 6],
    },
}

/// Straight steps from point to point.
#[derive(Debug, Clone)]
pub struct Line {
    /// With fewer than two, nothing is drawn.
    pub points: Vec<Point>,
    /// Whether the last is joined to the first.
    pub closed: bool,
}

/// How a line is drawn.
#[derive(Debug, Clone, Default)]
pub struct Stroke {
    /// Black by default.
    pub color: Color,
    /// Less than a tenth of a point is drawn as that.
    pub width: f64,
    /// Lengths drawn and left out, in turn. Empty for a solid line.
    pub dashes: Vec<f64>,
    /// The ends of the line and of its dashes.
    pub cap: Cap,
}

/// How a stroke ends.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cap {
    /// Cut off at the point.
    #[default]
    Butt,
    /// With half a disc. The line's corners are round too.
    Round,
    /// Cut off half its width past the point.
    Square,
}

/// One line of text.
#[derive(Debug, Clone)]
pub struct Text {
    /// Control characters print as spaces.
    pub text: String,
    /// Where its baseline starts.
    pub at: Point,
    /// The typeface.
    pub font: Font,
    /// In points.
    pub size: f64,
    /// Counter-clockwise about `at`.
    pub degrees: f64,
    /// The letters' colour.
    pub color: Color,
    /// An outline of this colour and width under the letters.
    pub halo: Option<(Color, f64)>,
}

/// A grid of coloured cells, which keep their sharp edges.
#[derive(Debug, Clone)]
pub struct Image {
    /// Its place on the page.
    pub lower_left: Point,
    /// Its width and height on the page.
    pub size: [f64; 2],
    /// The pixels in a row.
    pub columns: usize,
    /// The pixels in a column.
    pub rows: usize,
    /// Red, green and blue of each pixel, the top row first.
    pub pixels: Vec<u8>,
}

impl Page {
    /// An empty page.
    pub fn new(width: f64, height: f64) -> Self {
        Self { width, height, copies: 1, ..Self::default() }
    }
}

impl Line {
    /// The rectangle between two opposite corners.
    pub fn rectangle([left, bottom]: Point, [right, top]: Point) -> Self {
        Self {
            points: vec![[left, bottom], [right, bottom], [right, top], [left, top]],
            closed: true,
        }
    }
}

impl Text {
    /// Level, black text in the default font.
    pub fn new(text: impl Into<String>, at: Point, size: f64) -> Self {
        let (text, font) = (text.into(), Font::default());
        Self { text, at, font, size, degrees: 0.0, color: [0; 3], halo: None }
    }
}
