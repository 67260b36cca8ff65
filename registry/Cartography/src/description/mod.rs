//! A map as its instructions describe it, checked and with every default filled in.
//!
//! Widths of lines and sizes of type are in points, and places on the paper in inches from its
//! upper left corner. An `Option` is something left out, a colour of `none`, or a default that only
//! the layout can work out. Numbers are finite. Maps and files are named here, not yet opened.

pub mod color;
mod furniture;
pub mod spelling;
mod vector;

use std::ops::RangeInclusive;
use std::path::PathBuf;

use grass_kit::page::Color;

pub use color::{BLACK, WHITE};
pub use furniture::{ColorTable, Comments, Header, MapInfo, ScaleBar, Units, VectorLegend};
pub use vector::{AreaStyle, Column, LineStyle, PointStyle, VectorLayer, VectorStyle};

#[derive(Debug, Clone, PartialEq)]
pub struct Description {
    /// As the user gave it. If `rotated`, the layout exchanges its width and height.
    pub paper: Paper,
    pub rotated: bool,
    pub copies: u32,
    /// 0, 1 or 2.
    pub verbose: Option<u8>,
    pub maploc: Option<MapLocation>,
    pub scale: Option<Scale>,
    pub border: Option<Pen>,
    pub raster: Option<Raster>,
    /// Later ones override earlier ones.
    pub set_colors: Vec<SetColor>,
    pub mask_color: Option<Color>,
    pub outline: Option<Pen>,
    /// In the order of the file. The first is drawn on top.
    pub vectors: Vec<VectorLayer>,
    pub regions: Vec<RegionOutline>,
    pub grid: Option<Grid>,
    /// Its spacing is in degrees.
    pub geogrid: Option<Grid>,
    /// In the order of the file. The last is drawn on top.
    pub marks: Vec<Mark>,
    pub labels: Vec<Labels>,
    pub texts: Vec<Text>,
    pub header: Option<Header>,
    pub mapinfo: Option<MapInfo>,
    pub vlegend: Option<VectorLegend>,
    pub colortable: Option<ColorTable>,
    pub comments: Vec<Comments>,
    pub scalebar: Option<ScaleBar>,
    pub psfiles: Vec<PathBuf>,
}

impl Default for Description {
    fn default() -> Self {
        Self {
            paper: PAPERS[0].1,
            rotated: false,
            copies: 1,
            verbose: None,
            maploc: None,
            scale: None,
            border: Some(Pen::default()),
            raster: None,
            set_colors: Vec::new(),
            mask_color: None,
            outline: None,
            vectors: Vec::new(),
            regions: Vec::new(),
            grid: None,
            geogrid: None,
            marks: Vec::new(),
            labels: Vec::new(),
            texts: Vec::new(),
            header: None,
            mapinfo: None,
            vlegend: None,
            colortable: None,
            comments: Vec::new(),
            scalebar: None,
            psfiles: Vec::new(),
        }
    }
}

/// A sheet and its margins, in inches.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Paper {
    pub width: f64,
    pub height: f64,
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

const fn sheet(width: f64, height: f64, sides: f64) -> Paper {
    Paper { width, height, left: sides, right: sides, top: 1.0, bottom: 1.0 }
}

pub const PAPERS: [(&str, Paper); 8] = [
    ("a4", sheet(8.268, 11.693, 0.5)),
    ("a3", sheet(11.693, 16.535, 0.5)),
    ("a2", sheet(16.54, 23.39, 1.0)),
    ("a1", sheet(23.39, 33.07, 1.0)),
    ("a0", sheet(33.07, 46.77, 1.0)),
    ("us-legal", sheet(8.5, 14.0, 1.0)),
    ("us-letter", sheet(8.5, 11.0, 1.0)),
    ("us-tabloid", sheet(11.0, 17.0, 1.0)),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MapLocation {
    pub x: f64,
    pub y: f64,
    /// The greatest width and height.
    pub size: Option<[f64; 2]>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scale {
    /// One to this many. `1 inch equals 4 miles` comes to this too.
    Ratio(f64),
    /// The width of the map.
    Inches(f64),
    /// The width of the map, in widths of the paper between its margins.
    Panels(f64),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pen {
    pub color: Option<Color>,
    pub width: f64,
}

impl Default for Pen {
    fn default() -> Self {
        Self { color: Some(BLACK), width: 1.0 }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Lettering {
    /// A name such as `Helvetica-Bold` or `romans`, with hyphens for spaces.
    pub font: String,
    pub size: f64,
    pub color: Color,
}

impl Default for Lettering {
    fn default() -> Self {
        Self { font: "Helvetica".into(), size: 10.0, color: BLACK }
    }
}

/// `where x y`. Zero or less asks for the usual place along that axis.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Place {
    pub x: f64,
    pub y: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Coordinate {
    Map(f64),
    /// Of the region, from its west or south edge. It may lie outside 0 to 100.
    Percent(f64),
}

impl Coordinate {
    /// In map units, given the region's west and east, or south and north.
    pub fn between(self, low: f64, high: f64) -> f64 {
        match self {
            Self::Map(value) => value,
            Self::Percent(percent) => low + (high - low) * percent / 100.0,
        }
    }
}

/// East and north.
pub type Position = [Coordinate; 2];

#[derive(Debug, Clone, PartialEq)]
pub enum Raster {
    Color(String),
    Grey(String),
    Rgb([String; 3]),
    Group(String),
}

#[derive(Debug, Clone, PartialEq)]
pub struct SetColor {
    pub cells: Cells,
    pub color: Color,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Cells {
    Null,
    /// Those that the colour table leaves out.
    Default,
    Values(Vec<RangeInclusive<f64>>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct RegionOutline {
    pub name: String,
    pub pen: Pen,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Grid {
    pub spacing: f64,
    pub pen: Pen,
    /// Every how many lines one is numbered, or 0 for none.
    pub numbers: u32,
    pub lettering: Lettering,
    /// Unless 0, crosses of this size in map units replace the lines.
    pub cross: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Mark {
    pub masked: bool,
    pub shape: Shape,
}

/// `rotate` is in degrees counter-clockwise.
#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    Point { at: Position, symbol: String, size: f64, rotate: f64, pen: Pen, fill: Option<Color> },
    Line { from: Position, to: Position, pen: Pen },
    Rectangle { from: Position, to: Position, pen: Pen, fill: Option<Color> },
    Eps { at: Position, file: PathBuf, scale: f64, rotate: f64 },
}

#[derive(Debug, Clone, PartialEq)]
pub struct Labels {
    pub name: String,
    /// Overrides the fonts that the file names.
    pub font: Option<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Horizontal {
    Left,
    #[default]
    Center,
    Right,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Vertical {
    Lower,
    #[default]
    Center,
    Upper,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Text {
    pub at: Position,
    /// Its lines are parted by real line feeds.
    pub text: String,
    pub lettering: Lettering,
    /// `size`: a height in map units, which replaces the size of `lettering`.
    pub ground_size: Option<f64>,
    pub width: f64,
    pub highlight: Option<Color>,
    pub highlight_width: f64,
    pub background: Option<Color>,
    pub border: Option<Color>,
    pub horizontal: Horizontal,
    pub vertical: Vertical,
    /// Degrees counter-clockwise.
    pub rotate: f64,
    /// `xoffset` and `yoffset` as written, in points.
    pub offset: [f64; 2],
    pub opaque: bool,
}
