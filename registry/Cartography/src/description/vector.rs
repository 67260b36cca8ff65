//! The layers that draw vector maps: what each selects, and in which style.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use grass_kit::page::{Cap, Color};

use super::{Horizontal, Lettering, Pen};

#[derive(Debug, Clone, PartialEq)]
pub struct VectorLayer {
    pub map: String,
    pub layer: i32,
    /// Empty for all.
    pub cats: Vec<RangeInclusive<i32>>,
    /// The SQL of `where`.
    pub condition: Option<String>,
    pub masked: bool,
    pub pen: Pen,
    /// Colours lines, and fills areas and symbols.
    pub rgb_column: Option<String>,
    /// Without one, the legend says `map (mapset)`.
    pub label: Option<String>,
    /// `lpos`: 0 keeps it out of the legend, and equal ones share an entry.
    pub legend_position: Option<u32>,
    pub style: VectorStyle,
}

#[derive(Debug, Clone, PartialEq)]
pub enum VectorStyle {
    Areas(AreaStyle),
    Lines(LineStyle),
    Points(PointStyle),
}

#[derive(Debug, Clone, PartialEq)]
pub struct AreaStyle {
    pub fill: Option<Color>,
    /// An EPS file, drawn in the colour of `fill`.
    pub pattern: Option<PathBuf>,
    pub pattern_scale: f64,
    pub pattern_width: f64,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct LineStyle {
    pub lines: bool,
    pub boundaries: bool,
    /// `cwidth`: unless 0, the width is this times the category.
    pub category_width: f64,
    pub highlight: Option<Color>,
    /// On each side of the line.
    pub highlight_width: f64,
    pub offset: f64,
    /// `coffset`: unless 0, the offset is this times the category.
    pub category_offset: f64,
    /// `ref`.
    pub justify: Horizontal,
    /// Ready for a `Stroke`.
    pub dashes: Vec<f64>,
    pub cap: Cap,
}

#[derive(Debug, Clone, PartialEq)]
pub struct PointStyle {
    pub points: bool,
    pub centroids: bool,
    pub fill: Option<Color>,
    /// `group/name`. An old `icon diamond` has become `basic/diamond`.
    pub symbol: String,
    /// Drawn in place of the symbol. A `$` stands for the category.
    pub eps: Option<PathBuf>,
    /// Points for a symbol, and a factor for an EPS file.
    pub size: f64,
    pub size_column: Option<Column>,
    /// Multiplies the values of `size_column`.
    pub scale: f64,
    /// Degrees counter-clockwise.
    pub rotate: f64,
    pub rotate_column: Option<String>,
    /// `desc y`: the first text column is printed beside each point.
    pub description: Option<Lettering>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Column {
    Named(String),
    /// `size_att`: counts the numeric columns other than the key, from 1.
    Numbered(usize),
}
