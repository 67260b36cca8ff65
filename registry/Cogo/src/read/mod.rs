//! Reads a traverse from text, as people type it and as spreadsheets save it.
//!
//! A skipped leg would move every later point, so a line is passed over only when it cannot be a
//! damaged leg: a comment, an empty row, or a heading above the data. Any other is a [`Problem`].

mod angle;
mod cursor;
mod fault;
mod layout;
mod number;
mod row;

pub use fault::Problem;
pub use number::Decimal;

use crate::{Point, Traverse};
use fault::{Fault, quoted};
use layout::{DELIMITERS, Layout};
use number::Numbers;
use row::Rows;

/// How many lines are searched for a header or the first data.
const MOST_HEADINGS: usize = 100;

/// What the text holds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Where the first leg begins.
    pub start: Point,
    /// Lines hold coordinates and perhaps a label, not legs.
    pub reverse: bool,
    /// Each leg begins with a label.
    pub labelled: bool,
    /// The decimal mark.
    pub decimal: Decimal,
}

/// All that was found in a text.
#[derive(Debug)]
pub struct Reading {
    /// The traverse of the lines that could be read.
    pub traverse: Traverse,
    /// The lines that could not.
    pub problems: Vec<Problem>,
    /// The numbers of the lines taken as headings though no header confirmed it.
    pub guessed_headings: Vec<usize>,
}

/// Whether `point` is small enough for every result to be a finite number.
pub fn is_in_range(point: Point) -> bool {
    point.east.abs().max(point.north.abs()) <= number::LARGEST
}

/// Reads `text`, whose line ends are `\n`.
pub fn traverse(text: &str, settings: &Settings) -> Reading {
    let top = Top::find(text, settings);
    let mut rows = Rows::new(settings, Numbers::new(settings.decimal));
    let reading = read_rows(text, &top, &mut rows, settings.start);
    match rows.values.numbers.wiser() {
        Some(numbers) => read_rows(text, &top, &mut Rows::new(settings, numbers), settings.start),
        None => reading,
    }
}

fn read_rows(text: &str, top: &Top, rows: &mut Rows, start: Point) -> Reading {
    let mut traverse = Traverse::new(start);
    let (mut problems, mut guessed_headings) = (Vec::new(), Vec::new());
    for (number, line) in filled_lines(text).skip_while(|(number, _)| *number <= top.header) {
        match rows.read(line, &top.layout, traverse.end()).and_then(printable) {
            Ok((label, point)) => traverse.push(label, point),
            Err(_) if number < top.data && !has_digit(line) => guessed_headings.push(number),
            Err(fault) => problems.push(Problem { line: number, fault }),
        }
    }
    Reading { traverse, problems, guessed_headings }
}

/// Refuses a label that would garble a terminal, or that XML cannot hold.
#[inline]
fn printable((label, point): (&str, Point)) -> Result<(&str, Point), Fault> {
    if label.contains(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}')) {
        return Err(Fault::Value(format!("the label {} has a control character", quoted(label))));
    }
    Ok((label, point))
}

/// The numbered lines that are neither comments nor empty rows.
fn filled_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_filler = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"');
    // Files joined with `cat` have byte-order marks in the middle.
    let lines = lines(text).map(|line| line.strip_prefix('\u{feff}').unwrap_or(line));
    (1..).zip(lines).filter(move |(_, line)| {
        !line.trim_start().starts_with('#') && !line.chars().all(is_filler)
    })
}

/// Faster than `str::lines`, which does not use vector instructions.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    let ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
    ends.scan(0, |start, end| Some(&text[std::mem::replace(start, end + 1)..end]))
}

fn has_digit(line: &str) -> bool {
    line.bytes().any(|byte| byte.is_ascii_digit())
}

/// What the first lines of a file say about the rest.
#[derive(Default)]
struct Top {
    layout: Layout,
    /// The number of the header's line, or 0. All above it is a title.
    header: usize,
    /// The number of the first line that is laid out as data, or 0.
    data: usize,
}

impl Top {
    fn find(text: &str, settings: &Settings) -> Self {
        let mut top = Self::default();
        let mut rows = Rows::new(settings, Numbers::new(settings.decimal));
        let mut fits = |line: &str, layout: &Layout| {
            !matches!(rows.read(line, layout, settings.start), Err(Fault::Shape(_)))
        };
        for (number, line) in filled_lines(text).take(MOST_HEADINGS) {
            let named = (top.header > 0).then_some(top.layout);
            let unnamed = DELIMITERS.map(|delimiter| Layout { delimiter, columns: None });
            // Below a header that places the columns, no other way to split a line is considered.
            let others = if top.layout.columns.is_some() { &[][..] } else { &unnamed[..] };
            if let Some(layout) = named.iter().chain(others).find(|layout| fits(line, layout)) {
                return Self { layout: *layout, data: number, ..top };
            }
            if top.layout.columns.is_none()
                && let Some(layout) = Layout::from_header(line, settings.reverse)
            {
                (top.layout, top.header) = (layout, number);
            }
        }
        top
    }
}
