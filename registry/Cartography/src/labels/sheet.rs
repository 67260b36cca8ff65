//! Labels as CSV, a row to a label, read as spreadsheets save it.
//!
//! A cell that a spreadsheet would run as a formula is written after an apostrophe, which reading
//! takes off again.

use std::io::Write;

use csv::{ReaderBuilder, StringRecord, WriterBuilder};
use grass_kit::Result;

use super::{Field, Label};

/// The column that holds [`Label::unknown`], a line to each.
const OTHER: &str = "other";
/// The column of row numbers, which reading passes over.
const NUMBER: &str = "number";
/// How many rows a title may take above the header.
const TITLE_ROWS: usize = 30;

/// The decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

pub struct Import {
    pub labels: Vec<Label>,
    /// The headers of columns that are no field of a label.
    pub ignored: Vec<String>,
}

/// Writes labels with their numbers in the label file.
pub fn write<'a>(
    out: impl Write,
    labels: impl IntoIterator<Item = (usize, &'a Label)>,
    separator: u8,
    decimal: Decimal,
) -> Result<()> {
    let mut csv = WriterBuilder::new().delimiter(separator).from_writer(out);
    csv.write_record([NUMBER].into_iter().chain(Field::ALL.map(Field::key)).chain([OTHER]))?;
    for (number, label) in labels {
        let cells = Field::ALL.map(|field| match (label.get(field), decimal) {
            (cell, Decimal::Comma) if field.is_number() => unambiguous(cell).replace('.', ","),
            (cell, Decimal::Point) if field.is_number() => unambiguous(cell),
            // A spreadsheet takes 10:20:30 for a time of day.
            (cell, _) if !matches!(field, Field::Text | Field::Font) => as_hex(cell),
            (cell, _) => guard(cell),
        });
        let other = guard(label.unknown.join("\n"));
        csv.write_record([number.to_string()].into_iter().chain(cells).chain([other]))?;
    }
    Ok(csv.flush()?)
}

fn unambiguous(number: String) -> String {
    if is_grouped(&number, '.') { number + "0" } else { number }
}

fn as_hex(cell: String) -> String {
    match super::value::color(&cell) {
        Ok(Some([r, g, b])) if cell.contains(':') => format!("#{r:02x}{g:02x}{b:02x}"),
        _ => cell,
    }
}

fn is_formula(cell: &str) -> bool {
    cell.trim_start_matches('\'').starts_with(['=', '+', '-', '@'])
}

fn guard(cell: String) -> String {
    if is_formula(&cell) { format!("'{cell}") } else { cell }
}

fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell)
}

/// Reads labels, with `template`'s values for empty cells and missing columns. The error has a
/// line for each fault.
pub fn read(text: &str, template: &Label, decimal: Option<Decimal>) -> Result<Import, Vec<String>> {
    let Table { separator, header, rows } = Table::find(text).map_err(|fault| vec![fault])?;
    let fields: Vec<_> = header.iter().map(field_of).collect();
    let mut faults = Vec::new();
    for field in Field::ALL {
        let names: Vec<_> = header.iter().filter(|name| field_of(name) == Some(field)).collect();
        if names.len() > 1 {
            let (names, key) = (names.join("> and <"), field.key());
            faults.push(format!("columns <{names}> both give {key}. Rename one"));
        }
    }
    let numbers = rows.iter().flat_map(|(_, row)| row.iter().zip(&fields));
    let numbers = numbers.filter(|(_, field)| field.is_some_and(Field::is_number));
    let decimal = decimal.or_else(|| detect_decimal(numbers.map(|(cell, _)| cell), separator));
    let other = header.iter().position(|name| name.eq_ignore_ascii_case(OTHER));
    let width = header.iter().collect::<Vec<_>>().iter().rposition(|name| !name.is_empty());
    let width = width.map_or(0, |last| last + 1);
    let mut labels = Vec::new();
    for (line, row) in &rows {
        let mut fault = |why: &str| faults.push(format!("line {line}: {why}"));
        if row.iter().skip(width).any(|cell| !cell.is_empty()) {
            fault("more cells than the header has. Quote a value that holds the separator");
            continue;
        }
        let mut label = template.clone();
        for (column, field) in fields.iter().enumerate() {
            let (Some(field), cell) = (*field, row.get(column).unwrap_or_default()) else {
                continue;
            };
            if let Err(why) = set(&mut label, field, unguard(cell), decimal) {
                fault(&why);
            }
        }
        let other = unguard(other.and_then(|column| row.get(column)).unwrap_or_default());
        for line in other.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()) {
            if !super::file::is_unknown(line) {
                fault(&format!("{OTHER} holds <{line}>, which belongs in a column of its own"));
            }
            label.unknown.push(line.into());
        }
        labels.push(label);
    }
    if let Some((line, _)) = rows.last().filter(|_| ends_in_total(&labels)) {
        faults.push(format!("line {line}: this row is the sum of those above. Delete it"));
    }
    let is_ours = |name: &str| ["", NUMBER, OTHER].contains(&name.to_lowercase().as_str());
    let ignored = header.iter().filter(|name| field_of(name).is_none() && !is_ours(name));
    let ignored = ignored.map(String::from).collect();
    if faults.is_empty() { Ok(Import { labels, ignored }) } else { Err(faults) }
}

/// The sums alone could be chance, as could a place called Total.
fn ends_in_total(labels: &[Label]) -> bool {
    let [above @ .., last] = labels else { return false };
    let text = last.text.to_lowercase();
    let is_sum = |of: fn(&Label) -> f64| (above.iter().map(of).sum::<f64>() - of(last)).abs() < 0.5;
    ["total", "sum", "somm", "gesamt"].iter().any(|word| text.contains(word))
        && above.len() > 1
        && is_sum(|label| label.east)
        && is_sum(|label| label.north)
}

fn set(label: &mut Label, field: Field, cell: &str, mark: Option<Decimal>) -> Result<(), String> {
    match field {
        Field::East | Field::North if cell.is_empty() => label.set(field, cell),
        Field::Text if label.text.is_empty() => label.set(field, cell),
        _ if cell.is_empty() => Ok(()),
        _ if field.is_number() => {
            let number = plain(cell, mark).map_err(|why| format!("{} <{cell}> {why}", field.key()));
            label.set(field, &number?)
        }
        _ => label.set(field, cell),
    }
}

fn field_of(header: &str) -> Option<Field> {
    match header.to_lowercase().replace([' ', '_', '-'], "").replace("colour", "color").as_str() {
        "x" | "easting" | "lon" | "longitude" => Some(Field::East),
        "y" | "northing" | "lat" | "latitude" => Some(Field::North),
        "label" => Some(Field::Text),
        "placement" | "reference" => Some(Field::Ref),
        "rotation" => Some(Field::Rotate),
        key => Field::from_key(key),
    }
}

struct Table {
    separator: u8,
    header: StringRecord,
    /// The rows that hold something, with their line numbers.
    rows: Vec<(usize, StringRecord)>,
}

impl Table {
    /// The separator is the one that yields a header.
    fn find(text: &str) -> Result<Self, String> {
        for separator in *b",;\t|" {
            let mut rows = rows(text, separator);
            let is_header = |row: &StringRecord| {
                Field::REQUIRED.iter().all(|f| row.iter().any(|name| field_of(name) == Some(*f)))
            };
            let header = rows.by_ref().take(TITLE_ROWS).find(|(_, row)| is_header(row));
            let Some((_, header)) = header else { continue };
            // Tables pasted one under another repeat their header.
            let rows: Vec<_> = rows.filter(|(_, row)| *row != header).collect();
            return match rows.last() {
                Some((line, _)) if ends_in_quotes(text, separator) => {
                    Err(format!("line {line}: a quotation mark is never closed"))
                }
                _ => Ok(Self { separator, header, rows }),
            };
        }
        Err("no header names the columns text, east and north, with commas, semicolons, tabs or \
             bars between them"
            .into())
    }
}

fn rows(text: &str, separator: u8) -> impl Iterator<Item = (usize, StringRecord)> {
    let mut reader = ReaderBuilder::new();
    reader.delimiter(separator).has_headers(false).flexible(true).trim(csv::Trim::All);
    // Text in memory, split at ASCII bytes into rows of any length, gives the reader no error.
    let rows = reader.from_reader(text.as_bytes()).into_records().flatten();
    rows.filter(|row| row.iter().any(|cell| !cell.is_empty())).map(|row| {
        // A row's position lies before the blank lines that lead up to it.
        let (line, byte) = row.position().map_or((0, 0), |at| (at.line(), at.byte()));
        let blank = text.as_bytes().iter().skip(byte as usize).take_while(|&&b| b == b'\n');
        (line as usize + blank.count(), row)
    })
}

/// The reader lets an open quote swallow the rest of the file, and so it would one more row.
fn ends_in_quotes(text: &str, separator: u8) -> bool {
    rows(text, separator).count() == rows(&format!("{text}\nend"), separator).count()
}

/// The mark that the file's numbers show, if they agree on one.
fn detect_decimal<'a>(cells: impl Iterator<Item = &'a str>, separator: u8) -> Option<Decimal> {
    let (mut point, mut comma, mut any_comma) = (false, false, false);
    for cell in cells {
        any_comma |= cell.contains(',');
        match (plain(cell, Some(Decimal::Point)), plain(cell, Some(Decimal::Comma))) {
            (Ok(_), Err(_)) => point = true,
            (Err(_), Ok(_)) => comma = true,
            _ => {}
        }
    }
    match (point, comma) {
        (true, false) => Some(Decimal::Point),
        (false, true) => Some(Decimal::Comma),
        // Where the comma is the decimal mark, spreadsheets separate with something else.
        (false, false) if separator == b',' && !any_comma => Some(Decimal::Point),
        _ => None,
    }
}

/// The number with a decimal point, and nothing between its thousands.
fn plain(cell: &str, decimal: Option<Decimal>) -> Result<String, &'static str> {
    let (mark, other) = match decimal {
        Some(Decimal::Point) => ('.', ','),
        Some(Decimal::Comma) => (',', '.'),
        None => {
            return match (plain(cell, Some(Decimal::Point)), plain(cell, Some(Decimal::Comma))) {
                (Ok(one), Ok(other)) if one != other => {
                    Err("may hold decimals or thousands. Give decimal=point or decimal=comma")
                }
                (one, other) => one.or(other),
            };
        }
    };
    let cell = cell.replace('\u{2212}', "-");
    let (whole, fraction) = cell.split_at(cell.find(mark).unwrap_or(cell.len()));
    let groups = [other, ' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'];
    let group = groups.into_iter().find(|group| is_grouped(whole, *group));
    let whole = group.map_or_else(|| whole.to_owned(), |group| whole.replace(group, ""));
    if whole.contains(other) || fraction.contains(other) || fraction.matches(mark).count() > 1 {
        return Err("is not a number with the file's decimal mark");
    }
    Ok(whole + &fraction.replace(mark, "."))
}

/// Whether this could be a whole number with `mark` between its thousands.
fn is_grouped(number: &str, mark: char) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    number.trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && digits(first)
            && !first.starts_with('0')
            && rest.split(mark).all(|group| group.len() == 3 && digits(group))
    })
}
