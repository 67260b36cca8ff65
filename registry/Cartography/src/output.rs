//! Chooses the format of ps.map's file.

use std::path::Path;

use grass_kit::page::{Format, Page, Printer};
use grass_kit::{Output, Result};

/// Writes the format that the extension names, or else PostScript. `force_eps` turns PostScript
/// into EPS. An old file is replaced only when the new one is complete.
pub fn write(page: &Page, path: &Path, force_eps: bool) -> Result<()> {
    let format = match Format::of(path).unwrap_or(Format::PostScript) {
        Format::PostScript if force_eps => Format::Eps,
        format => format,
    };
    let mut out = Output::create(path)?;
    Printer::new().creator("ps.map").write(page, format, &mut out)?;
    Ok(out.finish()?)
}
