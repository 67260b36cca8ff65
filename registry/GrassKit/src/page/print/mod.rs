//! A page as a file: PostScript, EPS, PDF, SVG or PNG.
//!
//! Each format is a `Canvas`, and one walk over the page feeds them all, so that they agree.

mod canvas;
mod deflate;
mod ghostscript;
mod glyphs;
mod number;
mod pdf;
mod png;
mod postscript;
mod svg;

use std::io::Write;
use std::path::Path;

use super::Page;
use crate::{Output, Result};
use postscript::Kind;

/// A kind of file that a page can become.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// PDF, with text that can be searched.
    Pdf,
    /// SVG, with the letters as outlines under text that can be searched.
    Svg,
    /// PNG, of at most 400 million pixels.
    Png,
    /// PostScript level 3, which sets the printer's paper size.
    PostScript,
    /// Encapsulated PostScript, to go into another document.
    Eps,
}

impl Format {
    /// The format that the extension names, in any letter case: `pdf`, `svg`, `png`, `ps` or `eps`.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_ascii_lowercase().to_str()? {
            "pdf" => Some(Self::Pdf),
            "svg" => Some(Self::Svg),
            "png" => Some(Self::Png),
            "ps" => Some(Self::PostScript),
            "eps" => Some(Self::Eps),
            _ => None,
        }
    }
}

/// Turns pages into files.
#[derive(Clone, Debug)]
#[must_use]
pub struct Printer {
    dpi: f64,
    creator: String,
}

impl Default for Printer {
    fn default() -> Self {
        Self { dpi: 150.0, creator: "GrassKit".into() }
    }
}

impl Printer {
    /// A printer of 150 dpi.
    pub fn new() -> Self {
        Self::default()
    }

    /// The pixels to the inch of a PNG file.
    pub fn dpi(self, dpi: impl Into<f64>) -> Self {
        Self { dpi: dpi.into(), ..self }
    }

    /// The program that PDF and PostScript files name as their maker.
    pub fn creator(self, name: impl Into<String>) -> Self {
        Self { creator: name.into(), ..self }
    }

    /// Writes the format that the extension names. An old file is replaced only when the new one
    /// is complete.
    pub fn save(&self, page: &Page, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let format = Format::of(path).ok_or_else(|| {
            format!("<{}> must end in .pdf, .svg, .png, .ps or .eps", path.display())
        })?;
        let mut out = Output::create(path)?;
        self.write(page, format, &mut out)?;
        Ok(out.finish()?)
    }

    /// Writes a given format. Nothing is written of a page that cannot be drawn.
    pub fn write(&self, page: &Page, format: Format, mut out: impl Write) -> Result<()> {
        let Page { width, height, .. } = page;
        if ![width, height].iter().all(|side| (1.0..=number::LARGEST).contains(*side)) {
            return Err(format!("Cannot print on a page of {width} by {height} points").into());
        }
        let bytes = match format {
            Format::Pdf => pdf::file(page, &self.creator),
            Format::Svg => svg::file(page),
            Format::Png => png::file(page, self.dpi),
            Format::PostScript => postscript::file(page, Kind::Document, &self.creator),
            Format::Eps => postscript::file(page, Kind::Encapsulated, &self.creator),
        }?;
        Ok(out.write_all(&bytes)?)
    }
}
