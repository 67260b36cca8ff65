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

use grass_kit::{Output, Result};

use crate::page::Page;
use postscript::Kind;

/// Writes the format that the extension names, or else PostScript. `force_eps` turns PostScript
/// into EPS. An old file is replaced only when the new one is complete.
pub fn write(page: &Page, path: &Path, force_eps: bool) -> Result<()> {
    let Page { width, height, .. } = page;
    if ![width, height].iter().all(|side| (1.0..=number::LARGEST).contains(*side)) {
        return Err(format!("Cannot print on a page of {width} by {height} points").into());
    }
    let mut out = Output::create(path)?;
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let bytes = match extension.to_str() {
        Some("pdf") => pdf::file(page),
        Some("svg") => svg::file(page),
        Some("png") => png::file(page),
        other if force_eps || other == Some("eps") => postscript::file(page, Kind::Encapsulated),
        _ => postscript::file(page, Kind::Document),
    }?;
    out.write_all(&bytes)?;
    Ok(out.finish()?)
}
