//! What stands around the map: the header, legends, comments and the scale bar.

use std::path::PathBuf;

use grass_kit::page::Color;

use super::{Lettering, Place};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Header {
    pub file: Option<PathBuf>,
    pub lettering: Lettering,
}

#[derive(Debug, Clone, PartialEq)]
pub struct MapInfo {
    pub place: Place,
    pub lettering: Lettering,
    pub background: Option<Color>,
    pub border: Option<Color>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct VectorLegend {
    pub place: Place,
    pub lettering: Lettering,
    /// Of a sample, in inches.
    pub width: f64,
    pub columns: usize,
    /// Inches from the left of one column to that of the next.
    pub span: Option<f64>,
    pub border: Option<Color>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct ColorTable {
    pub place: Place,
    pub lettering: Lettering,
    /// The map's own raster, unless another was named.
    pub raster: String,
    /// The lesser first.
    pub range: Option<[f64; 2]>,
    /// Inches.
    pub width: Option<f64>,
    pub height: Option<f64>,
    pub columns: usize,
    pub nodata: bool,
    pub tickbar: bool,
    /// Left open, it is true of a map of integers.
    pub discrete: Option<bool>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Comments {
    pub place: Place,
    pub lettering: Lettering,
    /// Read from the file, or from the instructions themselves.
    pub text: String,
}

#[derive(Debug, Clone, PartialEq)]
pub struct ScaleBar {
    pub fancy: bool,
    /// Of its centre.
    pub place: Place,
    /// In `units`.
    pub length: f64,
    pub units: Units,
    /// Inches.
    pub height: f64,
    pub segments: u32,
    /// Every how many segments one is numbered. At least 1.
    pub numbers: u32,
    pub lettering: Lettering,
    /// Of its lines.
    pub width: f64,
    pub background: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Units {
    /// Those of the map.
    Auto,
    Meters,
    Kilometers,
    Feet,
    Miles,
    NauticalMiles,
}
