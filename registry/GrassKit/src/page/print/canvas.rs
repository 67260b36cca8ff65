//! What a format must be able to draw, and the walk that settles odd cases for all of them.

use super::ghostscript;
use super::number::hundredths;
use crate::Result;
use crate::page::{Cap, Color, Image, Item, Line, Page, Stroke, Text};

/// The formats disagree on what a width of nothing means.
const HAIRLINE: f64 = 0.1;
/// Keeps the corners of frames sharp, and cuts the spikes off rivers.
pub const MITER_LIMIT: f64 = 2.0;

pub struct Program<'a> {
    pub name: &'a str,
    pub code: &'a [u8],
    pub matrix: [f64; 6],
}

pub trait Canvas {
    /// Lines with round caps have round joins too.
    fn shape(&mut self, path: &[Line], fill: Option<Color>, stroke: Option<&Stroke>) -> Result<()>;
    fn text(&mut self, text: &Text) -> Result<()>;
    /// `opacity` has a byte for each pixel.
    fn image(&mut self, image: &Image, opacity: Option<&[u8]>) -> Result<()>;
    fn clip(&mut self, path: &[Line]) -> Result<()>;
    fn unclip(&mut self);

    fn programs(&mut self, page: &Page, programs: &[Program]) -> Result<()> {
        match ghostscript::render(page, programs)? {
            Some((image, opacity)) => self.image(&image, Some(&opacity)),
            None => Ok(()),
        }
    }
}

pub fn draw(canvas: &mut impl Canvas, page: &Page, items: &[Item]) -> Result<()> {
    // Neighbouring programs share one start of Ghostscript.
    for run in items.chunk_by(|one, next| program(one).and(program(next)).is_some()) {
        match &run[0] {
            Item::Shape { path, fill, stroke } => {
                if drawn(path).next().is_some() && (fill.is_some() || stroke.is_some()) {
                    canvas.shape(path, *fill, stroke.as_ref().map(printable).as_ref())?;
                }
            }
            Item::Text(text) => {
                if text.size >= 0.01 && !text.text.is_empty() {
                    canvas.text(text)?;
                }
            }
            Item::Image(image) => {
                let Image { columns, rows, pixels, size, .. } = image;
                if columns.saturating_mul(*rows).saturating_mul(3) != pixels.len() {
                    return Err(format!("An image does not have {columns} by {rows} pixels").into());
                }
                if !pixels.is_empty() && size.iter().all(|&side| hundredths(side) > 0) {
                    canvas.image(image, None)?;
                }
            }
            Item::Clipped { path, items } => {
                if drawn(path).next().is_some() {
                    canvas.clip(path)?;
                    draw(canvas, page, items)?;
                    canvas.unclip();
                }
            }
            Item::PostScript { .. } => {
                canvas.programs(page, &run.iter().filter_map(program).collect::<Vec<_>>())?;
            }
        }
    }
    Ok(())
}

fn program(item: &Item) -> Option<Program<'_>> {
    match item {
        Item::PostScript { name, code, matrix } => Some(Program { name, code, matrix: *matrix }),
        _ => None,
    }
}

fn printable(stroke: &Stroke) -> Stroke {
    let dashes = &stroke.dashes;
    let valid = dashes.iter().all(|&dash| dash >= 0.0) && dashes.iter().any(|&dash| dash >= 0.01);
    let dashes = if valid { dashes.clone() } else { Vec::new() };
    Stroke { width: stroke.width.max(HAIRLINE), dashes, ..*stroke }
}

/// The stroke that goes round the letters of a text.
pub fn halo(text: &Text) -> Option<Stroke> {
    let (color, width) = text.halo.filter(|&(_, width)| width > 0.0)?;
    Some(Stroke { color, width, dashes: Vec::new(), cap: Cap::Round })
}

/// Takes a text's baseline, in points, to the page.
pub fn baseline(text: &Text) -> [f64; 6] {
    let (sin, cos) = text.degrees.to_radians().sin_cos();
    [cos, sin, -sin, cos, text.at[0], text.at[1]]
}

/// Red, green and blue from 0 to 1, in as few digits as keep them exact.
pub fn fractions(color: Color) -> [f64; 3] {
    color.map(|part| (f64::from(part) / 0.0255).ceil().min(1e4) / 1e4)
}

/// A piece of a path, in hundredths of a point.
pub enum Step {
    Move([i32; 2]),
    Line { to: [i32; 2], by: [i32; 2] },
    Close,
}

/// Goes along a path, leaving out the steps too short to print.
pub fn trace(path: &[Line], mut visit: impl FnMut(Step)) {
    for line in drawn(path) {
        let mut last = line.points[0].map(hundredths);
        visit(Step::Move(last));
        for (index, point) in line.points[1..].iter().enumerate() {
            let to = point.map(hundredths);
            // The first step stays, because round caps make a dot of it.
            if to != last || index == 0 {
                visit(Step::Line { to, by: [to[0] - last[0], to[1] - last[1]] });
                last = to;
            }
        }
        if line.closed {
            visit(Step::Close);
        }
    }
}

fn drawn(path: &[Line]) -> impl Iterator<Item = &Line> {
    path.iter().filter(|line| line.points.len() > 1)
}
