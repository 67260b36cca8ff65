//! A map as its instructions describe it, checked and with every default filled in.
//!
//! Widths of lines and sizes of type are in points, and places on the paper in inches from its
//! upper left corner. An `Option` is something left out, a colour of `none`, or a default that only
//! the layout can work out. Numbers are finite. Maps and files are named here, not yet opened.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::page::{Cap, Color};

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

pub const BLACK: Color = [0; 3];
pub const WHITE: Color = [255; 3];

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

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Horizontal {
    Left,
    #[default]
    Center,
    Right,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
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
