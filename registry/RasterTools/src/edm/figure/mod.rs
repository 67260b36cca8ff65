//! The ROC figure, and the limits on its size.

mod layout;
pub mod viewer;

use std::io::Write;
use std::path::Path;

use grass_kit::Result;
use grass_kit::page::{Format, Page, Printer};

use self::layout::Frame;
use super::statistics::Evaluation;

const POINTS_PER_INCH: f64 = 72.0;
/// The largest page that PDF allows.
const MOST_INCHES: f64 = 200.0;
const MOST_PIXELS: f64 = 20_000.0;

/// A format and a size that leave room for the plot.
pub struct Figure {
    format: Format,
    size: [f64; 2],
    dpi: u32,
    frame: Frame,
}

impl Figure {
    /// A figure in the format that the file's extension names, or as PNG where there is no file.
    /// `inches` is the width and the height, and `font_size` is in points.
    pub fn new(file: Option<&Path>, inches: [f64; 2], dpi: u32, font_size: f64) -> Result<Self> {
        let format = file.map_or(Ok(Format::Png), format_of)?;
        if !inches.iter().all(|&side| side > 0.0 && side <= MOST_INCHES) {
            Err(format!("<plot_dimensions> must be above 0 and at most {MOST_INCHES} inches"))?;
        }
        let [columns, rows] = inches.map(|side| (side * f64::from(dpi)).round().max(1.0));
        if format == Format::Png && columns.max(rows) > MOST_PIXELS {
            Err(format!(
                "The figure would be {columns} x {rows} pixels, and {MOST_PIXELS} a side is the \
                 most. Lower <dpi> or <plot_dimensions>"
            ))?;
        }
        let size = inches.map(|side| side * POINTS_PER_INCH);
        let frame = Frame::new(size, font_size).ok_or(
            "The text leaves no room for the plot. Lower <fontsize> or raise <plot_dimensions>",
        )?;
        Ok(Self { format, size, dpi, frame })
    }

    pub fn write(&self, evaluations: &[Evaluation], out: &mut impl Write) -> Result<()> {
        let ([width, height], items) = (self.size, self.frame.items(evaluations));
        let page = Page { title: "ROC curves".into(), items, ..Page::new(width, height) };
        Printer::new().dpi(self.dpi).creator("r.edm.eval").write(&page, self.format, out)
    }
}

fn format_of(file: &Path) -> Result<Format> {
    match Format::of(file) {
        Some(format @ (Format::Png | Format::Svg | Format::Pdf)) => Ok(format),
        _ => Err(format!("The figure <{}> must end in .png, .svg or .pdf", file.display()))?,
    }
}
