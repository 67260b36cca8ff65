//! Reads numbers with a decimal point or a decimal comma, and with or without thousands marks.
//!
//! `1,340` can be either of two numbers a thousand times apart. It is read only when the user or
//! the file's other numbers say which.

use super::fault::{Fault, quoted};

/// Beyond this, an area could overflow.
pub(super) const LARGEST: f64 = 1e100;

/// The decimal mark of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Decimal {
    /// Whichever each number shows.
    #[default]
    Auto,
    /// `1,340.5`
    Point,
    /// `1.340,5`
    Comma,
}

#[derive(Default)]
pub(super) struct Numbers {
    stated: Decimal,
    /// Whether an earlier reading of this file found decimal commas and no sure decimal point.
    commas_rule: bool,
    saw_point: bool,
    saw_comma: bool,
    saw_doubtful: bool,
}

impl Numbers {
    pub fn new(stated: Decimal) -> Self {
        Self { stated, ..Self::default() }
    }

    /// A reader for a second pass, if what was seen changes how doubtful numbers are taken.
    pub fn wiser(&self) -> Option<Self> {
        (self.saw_doubtful && self.saw_comma && !self.saw_point)
            .then(|| Self { commas_rule: true, ..Self::default() })
    }

    #[inline]
    pub fn read(&mut self, text: &str, what: &str) -> Result<f64, Fault> {
        if self.stated != Decimal::Comma
            && let Some(number) = plain(text)
            && !is_doubtful(text, b'.')
        {
            self.saw_point = self.saw_point || text.contains('.');
            return Ok(number);
        }
        self.read_marked(text, what)
    }

    fn read_marked(&mut self, text: &str, what: &str) -> Result<f64, Fault> {
        let text = &text.replace('−', "-");
        let [with_point, with_comma] = ['.', ','].map(|mark| with_decimal_mark(text, mark));
        let number = match (self.stated, with_point, with_comma) {
            (_, None, None) => return Err(Fault::expected(what, text)),
            (Decimal::Point, number, _) | (Decimal::Comma, _, number) => number,
            (Decimal::Auto, Some(a), Some(b)) if a != b => {
                self.saw_doubtful = true;
                match (text.contains(','), self.commas_rule) {
                    (true, true) => Some(b),
                    (false, false) => Some(a),
                    _ => return Err(ambiguous(text, a, b)),
                }
            }
            (Decimal::Auto, a, b) => {
                self.saw_point |= b.is_none();
                self.saw_comma |= a.is_none();
                a.or(b)
            }
        };
        number.ok_or_else(|| Fault::Value(format!("{} does not fit decimal=", quoted(text))))
    }
}

fn ambiguous(text: &str, with_point: f64, with_comma: f64) -> Fault {
    Fault::Value(format!(
        "{} is ambiguous: it is {with_point} with decimal=point, and {with_comma} with decimal=comma",
        quoted(text)
    ))
}

#[inline]
fn plain(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.abs() <= LARGEST)
}

/// Whether `mark` stands where a thousands mark could, as in `1.340` but not `0.340` or `1250.340`.
#[inline]
fn is_doubtful(text: &str, mark: u8) -> bool {
    let bytes = text.as_bytes();
    let unsigned = bytes.strip_prefix(b"-").or(bytes.strip_prefix(b"+")).unwrap_or(bytes);
    (5..=7).contains(&unsigned.len()) && unsigned[unsigned.len() - 4] == mark && unsigned[0] != b'0'
}

/// The number that `text` is if `mark` is the decimal mark, and any other marks thousands.
fn with_decimal_mark(text: &str, mark: char) -> Option<f64> {
    let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
    let groups: Vec<&str> = whole.split([',', '.', ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    match groups.as_slice() {
        [_] => plain(&text.replace(mark, ".")),
        [first, later @ ..] => {
            let first = first.trim_start_matches(['-', '+']);
            let regular = (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && later.iter().all(|group| group.len() == 3);
            plain(&format!("{}.{fraction}", groups.concat())).filter(|_| regular)
        }
        [] => None,
    }
}
