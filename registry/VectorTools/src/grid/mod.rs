//! v.mkgrid: a [`Frame`] filled with cells of one [`Shape`], drawn in a [`Style`].

pub mod coordinate;
mod frame;
mod hexagons;
mod pen;
mod rectangles;

pub use frame::Frame;
use grass_kit::Result;
use grass_kit::vector::Kind;

#[derive(Clone, Copy)]
pub enum Shape {
    Rectangles { diagonals: bool },
    Hexagons { may_stretch: bool },
}

/// What stands for a cell.
#[derive(Clone, Copy, PartialEq)]
pub enum Cells {
    Points,
    Lines,
    Areas,
}

pub struct Style {
    pub cells: Cells,
    /// Degrees counter-clockwise about the frame's centre.
    pub angle: f64,
    /// Extra vertices on each side of a cell.
    pub breaks: usize,
}

impl Style {
    fn edge(&self) -> Option<Kind> {
        match self.cells {
            Cells::Points => None,
            Cells::Lines => Some(Kind::Line),
            Cells::Areas => Some(Kind::Boundary),
        }
    }

    fn centre(&self) -> Option<Kind> {
        match self.cells {
            Cells::Points => Some(Kind::Point),
            Cells::Lines => None,
            Cells::Areas => Some(Kind::Centroid),
        }
    }
}

/// Writes the map `name` and its table.
pub fn write(name: &str, frame: &Frame, shape: Shape, style: &Style) -> Result<()> {
    if !style.angle.is_finite() {
        return Err("The angle must be a finite number".into());
    }
    match shape {
        Shape::Rectangles { diagonals } => rectangles::write(name, frame, style, diagonals),
        Shape::Hexagons { may_stretch } => hexagons::write(name, frame, style, may_stretch),
    }
}

/// GRASS numbers features and categories in 31 bits.
fn check_size(features: f64) -> Result<()> {
    if features <= f64::from(i32::MAX) {
        return Ok(());
    }
    let why = format!("The grid needs {features:.1e} features, more than a vector map holds");
    Err(format!("{why}\nAsk for fewer cells with grid= or box=").into())
}
