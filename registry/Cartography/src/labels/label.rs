//! One label, with the defaults that GRASS's manuals give.

use grass_kit::page::Color;

use crate::description::{Horizontal, Vertical};

/// A text at a place on the map. A colour of `None` is not drawn.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    /// Its lines are separated by `'\n'`.
    pub text: String,
    /// Kept in the file, but not drawn.
    pub skip: bool,
    pub east: f64,
    pub north: f64,
    /// In points on paper, or pixels on a screen.
    pub xoffset: f64,
    pub yoffset: f64,
    /// The file's `ref`: the part of the text that lies at the place.
    pub reference: Placement,
    /// `standard` leaves the choice to the program that draws.
    pub font: String,
    pub color: Option<Color>,
    /// The height of the letters in map units, unless there is a `fontsize`.
    pub size: f64,
    /// The height of the letters in points.
    pub fontsize: Option<f64>,
    /// The width of the border, and once of the letters' strokes.
    pub width: f64,
    /// The halo around the letters.
    pub hcolor: Option<Color>,
    pub hwidth: f64,
    pub background: Option<Color>,
    pub border: Option<Color>,
    /// Whether the background hides vectors.
    pub opaque: bool,
    /// In degrees, counter-clockwise.
    pub rotate: f64,
    /// The file's other lines, as they stood: comments, and fields of other programs.
    pub unknown: Vec<String>,
}

impl Default for Label {
    fn default() -> Self {
        Self {
            text: String::new(),
            skip: false,
            east: 0.0,
            north: 0.0,
            xoffset: 0.0,
            yoffset: 0.0,
            reference: Placement::default(),
            font: "standard".into(),
            color: Some([0; 3]),
            size: 500.0,
            fontsize: None,
            width: 1.0,
            hcolor: None,
            hwidth: 0.0,
            background: Some([255; 3]),
            border: Some([0; 3]),
            opaque: true,
            rotate: 0.0,
            unknown: Vec::new(),
        }
    }
}

/// A corner, the middle of a side, or the centre of a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    pub horizontal: Horizontal,
    pub vertical: Vertical,
}
