//! A grid of rectangles. Categories run from the south-west corner, and rows count from the north.

use grass_kit::Result;
use grass_kit::message::Progress;
use grass_kit::vector::{Kind, Value};

use super::pen::Pen;
use super::{Frame, Style, check_size};

const COLUMNS: [(&str, &str); 4] =
    [("row", "integer"), ("col", "integer"), ("rown", "varchar(1)"), ("coln", "varchar(1)")];
const LETTERS: usize = 26;

pub(super) fn write(name: &str, frame: &Frame, style: &Style, diagonals: bool) -> Result<()> {
    let (rows, cols) = (frame.rows as f64, frame.cols as f64);
    let sides = 2.0 * rows * cols * if diagonals { 2.0 } else { 1.0 } + rows + cols;
    let edges = style.edge().map_or(0.0, |_| sides * (style.breaks + 1) as f64);
    check_size(edges + rows * cols)?;
    let attributes = if frame.rows.max(frame.cols) <= LETTERS { 4 } else { 2 };
    let mut pen = Pen::new(name, frame, style, &COLUMNS[..attributes])?;
    let steps = style.edge().map_or(0, |_| frame.rows + frame.cols + 2)
        + style.centre().map_or(0, |_| frame.rows);
    let progress = Progress::new(steps as u64);
    if let Some(kind) = style.edge() {
        write_edges(&mut pen, frame, kind, style.breaks + 1, diagonals, &progress)?;
    }
    if let Some(kind) = style.centre() {
        write_centres(&mut pen, frame, kind, attributes, &progress)?;
    }
    drop(progress);
    pen.map.finish()
}

/// Each side of a cell is `parts` features.
fn write_edges(
    pen: &mut Pen,
    frame: &Frame,
    kind: Kind,
    parts: usize,
    diagonals: bool,
    progress: &Progress,
) -> Result<()> {
    // Ends are named by whole numbers, so that those which meet are equal to the last bit.
    let at = |(x, y): (usize, usize)| {
        let cells = |index: usize| index as f64 / parts as f64;
        [frame.west + cells(x) * frame.width, frame.south + cells(y) * frame.height, 0.0]
    };
    let mut join = |from, to| pen.plain(kind, [at(from), at(to)]);
    for row in 0..=frame.rows {
        let y = row * parts;
        for x in 0..frame.cols * parts {
            join((x, y), (x + 1, y))?;
            if diagonals && row < frame.rows {
                let (rising, falling) = (y + x % parts, y + parts - x % parts);
                join((x, rising), (x + 1, rising + 1))?;
                join((x, falling), (x + 1, falling - 1))?;
            }
        }
        progress.advance(1);
    }
    for col in 0..=frame.cols {
        let x = col * parts;
        (0..frame.rows * parts).try_for_each(|y| join((x, y), (x, y + 1)))?;
        progress.advance(1);
    }
    Ok(())
}

fn write_centres(
    pen: &mut Pen,
    frame: &Frame,
    kind: Kind,
    attributes: usize,
    progress: &Progress,
) -> Result<()> {
    let number = |index: usize| Value::Integer(index as i64 + 1);
    let letter = |index: usize| Value::Text(char::from(b'A' + index as u8).into());
    for from_south in 0..frame.rows {
        let y = frame.south + (from_south as f64 + 0.5) * frame.height;
        for col in 0..frame.cols {
            let x = frame.west + (col as f64 + 0.5) * frame.width;
            let place = [frame.rows - 1 - from_south, col].into_iter();
            let values = place.clone().map(number).chain(place.map(letter)).take(attributes);
            pen.numbered(kind, [[x, y, 0.0]], values)?;
        }
        progress.advance(1);
    }
    Ok(())
}
