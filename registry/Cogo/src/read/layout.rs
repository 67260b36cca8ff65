//! How a file is laid out: what separates its fields, and what its header calls them.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

/// Words are tried first, and the comma last because it may be a decimal mark.
pub(super) const DELIMITERS: [Option<u8>; 5] =
    [None, Some(b'\t'), Some(b';'), Some(b'|'), Some(b',')];

const LABEL: &[&str] = &["label", "point", "station", "name", "id", "pt", "p", "to", "line", "leg"];
const BEARING: &[&str] = &["bearing", "direction"];
const DISTANCE: &[&str] = &["distance", "dist", "length"];
const EAST: &[&str] = &["east", "easting", "x", "e"];
const NORTH: &[&str] = &["north", "northing", "y", "n"];

#[derive(Clone, Copy, Default)]
pub(super) struct Layout {
    /// None if spaces separate the values.
    pub delimiter: Option<u8>,
    pub columns: Option<Columns>,
}

/// Where a header puts each value.
#[derive(Clone, Copy)]
pub(super) struct Columns {
    pub label: Option<usize>,
    /// The bearing, or the east coordinate.
    pub first: usize,
    /// The distance, or the north coordinate.
    pub second: usize,
    pub count: usize,
}

impl Layout {
    /// The layout that `line` announces, if it is a header that names both values.
    pub fn from_header(line: &str, reverse: bool) -> Option<Self> {
        let (first, second) = if reverse { (EAST, NORTH) } else { (BEARING, DISTANCE) };
        DELIMITERS.into_iter().flatten().chain([b' ']).find_map(|delimiter| {
            let mut fields = Fields::default();
            let names: Vec<String> = fields.split(line, delimiter).into_iter().map(name).collect();
            let find = |wanted: &[&str]| {
                wanted.iter().find_map(|wanted| names.iter().position(|name| name == wanted))
            };
            let (first, second) = (find(first)?, find(second)?);
            // A bearing has spaces in it, so between spaces it cannot be found by counting.
            if delimiter == b' ' && !reverse {
                return Some(Self::default());
            }
            let label = find(LABEL).or((0..names.len()).find(|at| ![first, second].contains(at)));
            let columns = Columns { label, first, second, count: names.len() };
            // Columns between the two hold the bearing's other parts, or have no name to go by.
            let spread = !reverse && names.iter().take(second).skip(first).any(String::is_empty);
            Some(Self { delimiter: Some(delimiter), columns: (!spread).then_some(columns) })
        })
    }
}

/// A column's name without what follows it, as in `Distance (m)`.
fn name(field: &str) -> String {
    field.chars().take_while(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Splits lines into fields by the rules of CSV, reusing its buffers.
#[derive(Default)]
pub(super) struct Fields {
    reader: Option<(u8, Box<Reader>)>,
    unquoted: Vec<u8>,
}

impl Fields {
    /// The fields of `line`, unquoted and trimmed.
    pub fn split<'a>(&'a mut self, line: &'a str, delimiter: u8) -> Vec<&'a str> {
        if delimiter == b' ' {
            return line.split_whitespace().collect();
        }
        if !line.contains('"') {
            return line.split(char::from(delimiter)).map(str::trim).collect();
        }
        self.reader.take_if(|(built_for, _)| *built_for != delimiter);
        let (_, reader) = self.reader.get_or_insert_with(|| {
            (delimiter, Box::new(ReaderBuilder::new().delimiter(delimiter).build()))
        });
        reader.reset();
        self.unquoted.resize(line.len() + 1, 0);
        let (mut input, mut filled, mut ends) = (line.as_bytes(), 0, vec![0]);
        loop {
            let (result, read, written) = reader.read_field(input, &mut self.unquoted[filled..]);
            (input, filled) = (&input[read..], filled + written);
            match result {
                ReadFieldResult::Field { .. } => ends.push(filled),
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::OutputFull | ReadFieldResult::End => break,
            }
        }
        let field = |ends: &[usize]| str::from_utf8(&self.unquoted[ends[0]..ends[1]]);
        ends.windows(2).map(|ends| field(ends).unwrap_or_default().trim()).collect()
    }
}
