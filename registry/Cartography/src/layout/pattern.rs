//! Fill patterns: an EPS file repeated from the corner of the paper.
//!
//! One made only of straight lines, as all of GRASS's are, becomes plain shapes and so needs no
//! Ghostscript. Any other stays a PostScript program.

use std::mem::take;

use grass_kit::Result;
use grass_kit::page::{Color, Item, Line, Path, Point, Stroke};

use super::shapes::Eps;
use crate::description::AreaStyle;

const MOST_TILES: f64 = 1e6;

pub struct Pattern {
    eps: Eps,
    figures: Option<Vec<Figure>>,
    scale: f64,
    width: f64,
}

struct Figure {
    path: Path,
    filled: bool,
}

impl Pattern {
    pub fn of(style: &AreaStyle) -> Result<Option<Self>> {
        let Some(file) = &style.pattern else { return Ok(None) };
        let eps = Eps::read(file)?;
        let figures = figures(&String::from_utf8_lossy(&eps.code));
        Ok(Some(Self { eps, figures, scale: style.pattern_scale, width: style.pattern_width }))
    }

    /// Fills the part of `path` that lies between two corners.
    pub fn fill(&self, path: Path, [low, high]: [Point; 2], color: Color) -> Result<Item> {
        let [left, bottom, right, top] = self.eps.bounds;
        let (origin, step) = ([left, bottom], [right - left, top - bottom]);
        let tile = |at: Point| [0, 1].map(|n| ((at[n] / self.scale - origin[n]) / step[n]).floor());
        let (first, last) = (tile(low), tile(high));
        let [across, up] = [0, 1].map(|n| (last[n] - first[n] + 1.0).max(1.0));
        if self.scale <= 0.0 || across * up > MOST_TILES {
            let name = &self.eps.name;
            return Err(
                format!("The pattern <{name}> is too fine to draw; raise its `scale`").into()
            );
        }
        let start = [first[0] * step[0], first[1] * step[1]];
        let counts = [across as u32, up as u32];
        let Some(figures) = &self.figures else {
            return Ok(Item::Clipped {
                path,
                items: vec![self.program(start, step, counts, color)],
            });
        };
        let repeat = |figure: &Figure| {
            let mut path = Vec::new();
            for (row, column) in
                (0..counts[1]).flat_map(|row| (0..counts[0]).map(move |n| (row, n)))
            {
                let corner =
                    [start[0] + f64::from(column) * step[0], start[1] + f64::from(row) * step[1]];
                let place = |at: &Point| [0, 1].map(|n| (corner[n] + at[n]) * self.scale);
                path.extend(figure.path.iter().map(|line| Line {
                    points: line.points.iter().map(place).collect(),
                    closed: line.closed,
                }));
            }
            let stroke = Stroke { color, width: self.width * self.scale, ..Stroke::default() };
            let (fill, stroke) =
                if figure.filled { (Some(color), None) } else { (None, Some(stroke)) };
            Item::Shape { path, fill, stroke }
        };
        Ok(Item::Clipped { path, items: figures.iter().map(repeat).collect() })
    }

    fn program(&self, [x, y]: Point, [wide, high]: Point, counts: [u32; 2], color: Color) -> Item {
        let [red, green, blue] = color.map(|band| f64::from(band) / 255.0);
        let ([left, bottom, ..], [across, up], width) = (self.eps.bounds, counts, self.width);
        let mut code = format!(
            "{red} {green} {blue} setrgbcolor {width} setlinewidth {x} {y} translate\n\
             {up} {{ gsave {across} {{ gsave {left} {bottom} {wide} {high} rectclip\n"
        )
        .into_bytes();
        code.extend(&self.eps.code);
        let end = format!(
            "\ngrestore {wide} 0 translate }} repeat grestore 0 {high} translate }} repeat\n"
        );
        code.extend(end.bytes());
        let matrix = [self.scale, 0.0, 0.0, self.scale, 0.0, 0.0];
        Item::PostScript { name: self.eps.name.clone(), code, matrix }
    }
}

/// What a program draws, if it uses only the simplest operators.
fn figures(code: &str) -> Option<Vec<Figure>> {
    let (mut figures, mut path, mut stack) = (Vec::new(), Path::new(), Vec::new());
    let lines = code.split(['\n', '\r']).filter_map(|line| line.split('%').next());
    for word in lines.flat_map(str::split_whitespace) {
        let mut point = || Some([stack.pop()?, stack.pop()?]).map(|[y, x]| [x, y]);
        match word {
            "newpath" => path.clear(),
            "moveto" => path.push(Line { points: vec![point()?], closed: false }),
            "lineto" => path.last_mut()?.points.push(point()?),
            "closepath" => path.last_mut()?.closed = true,
            "stroke" => figures.push(Figure { path: take(&mut path), filled: false }),
            "fill" => figures.push(Figure { path: take(&mut path), filled: true }),
            _ => stack.push(word.parse().ok().filter(|number: &f64| number.is_finite())?),
        }
    }
    Some(figures)
}
