//! The ROC figure. It is laid out once as a list of marks, which each file format then draws.

mod font;
mod layout;
mod pdf;
mod png;
mod svg;
pub mod viewer;

use std::io::Write;
use std::path::Path;

use grass_kit::Result;

use self::font::Font;
use self::layout::Frame;
use super::statistics::Evaluation;

const POINTS_PER_INCH: f32 = 72.0;
/// The largest page that PDF allows.
const MOST_INCHES: f32 = 200.0;
const MOST_PIXELS: u32 = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Svg,
    Pdf,
}

impl Format {
    /// The format that the file's extension names.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => Ok(Self::Png),
            Some("svg") => Ok(Self::Svg),
            Some("pdf") => Ok(Self::Pdf),
            _ => Err(format!("The figure <{}> must end in .png, .svg or .pdf", path.display()))?,
        }
    }
}

/// A format and a size that leave room for the plot.
pub struct Figure {
    format: Format,
    page: Page,
    dpi: u32,
    frame: Frame,
}

impl Figure {
    /// `inches` is the width and the height, and `font_size` is in points.
    pub fn new(format: Format, inches: [f32; 2], dpi: u32, font_size: f32) -> Result<Self> {
        if !inches.iter().all(|&side| side > 0.0 && side <= MOST_INCHES) {
            Err(format!("<plot_dimensions> must be above 0 and at most {MOST_INCHES} inches"))?;
        }
        let [width, height] = inches.map(|side| side * POINTS_PER_INCH);
        let page = Page { width, height };
        let [columns, rows] = page.pixels(dpi);
        if format == Format::Png && columns.max(rows) > MOST_PIXELS {
            Err(format!(
                "The figure would be {columns} x {rows} pixels, and {MOST_PIXELS} a side is the \
                 most. Lower <dpi> or <plot_dimensions>"
            ))?;
        }
        let frame = Frame::new(page, font_size).ok_or(
            "The text leaves no room for the plot. Lower <fontsize> or raise <plot_dimensions>",
        )?;
        Ok(Self { format, page, dpi, frame })
    }

    pub fn write(&self, evaluations: &[Evaluation], out: &mut impl Write) -> Result<()> {
        let font = Font::new()?;
        let marks = self.frame.marks(evaluations, &font);
        match self.format {
            Format::Png => png::write(self.page, self.dpi, &marks, &font, out),
            Format::Svg => Ok(svg::write(self.page, &marks, out)?),
            Format::Pdf => pdf::write(self.page, &marks, &font, out),
        }
    }
}

/// A size in points.
#[derive(Clone, Copy)]
struct Page {
    width: f32,
    height: f32,
}

impl Page {
    fn pixels(self, dpi: u32) -> [u32; 2] {
        let pixels = |side: f32| (side / POINTS_PER_INCH * dpi as f32).round().max(1.0) as u32;
        [self.width, self.height].map(pixels)
    }
}

/// Points to the right of and below the page's top left corner.
type Point = (f32, f32);
type Colour = [u8; 3];

/// Something to draw on a white page.
enum Mark {
    Line(Vec<Point>, Pen),
    /// A white rectangle between two corners, which hides what is under it.
    Blank(Point, Point),
    Text(Text),
}

#[derive(Clone, Copy)]
struct Pen {
    colour: Colour,
    width: f32,
    /// The length of dashes and of their gaps.
    dash: Option<f32>,
}

/// One line of black text.
struct Text {
    text: String,
    /// A point of the baseline.
    at: Point,
    anchor: Anchor,
    size: f32,
    /// Whether it runs up the page.
    upward: bool,
}

#[derive(Clone, Copy)]
enum Anchor {
    Start,
    Middle,
    End,
}

impl Text {
    /// The matrix from a space that begins where the text does, with y up and the font's size as
    /// its unit, to the page.
    fn matrix(&self, font: &Font) -> [f32; 6] {
        let ((x, y), size) = (self.at, self.size);
        let back = size
            * match self.anchor {
                Anchor::Start => 0.0,
                Anchor::Middle => font.width(&self.text) / 2.0,
                Anchor::End => font.width(&self.text),
            };
        if self.upward {
            [0.0, -size, -size, 0.0, x, y + back]
        } else {
            [size, 0.0, 0.0, -size, x - back, y]
        }
    }
}
