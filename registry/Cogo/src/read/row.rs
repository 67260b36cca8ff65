//! Reads one line as a leg or a point, given how the file is laid out.

use super::cursor::Cursor;
use super::fault::{Fault, quoted};
use super::layout::{Columns, Fields, Layout};
use super::number::Numbers;
use super::{Settings, angle};
use crate::{Bearing, Leg, Point};

/// The spellings of each unit that may follow a distance.
const UNITS: [&[&str]; 7] = [
    &["m", "meter", "meters", "metre", "metres"],
    &["ft", "feet", "foot", "'", "’", "′"],
    &["km"],
    &["cm"],
    &["yd", "yards"],
    &["ch", "chains"],
    &["rods"],
];

pub(super) struct Rows<'s> {
    settings: &'s Settings,
    fields: Fields,
    pub values: Values,
}

/// The readers of single values, which remember what earlier lines used.
pub(super) struct Values {
    pub numbers: Numbers,
    unit: Option<&'static str>,
}

impl<'s> Rows<'s> {
    pub fn new(settings: &'s Settings, numbers: Numbers) -> Self {
        Self { settings, fields: Fields::default(), values: Values { numbers, unit: None } }
    }

    /// The label on `line`, and the station that it leads to from `from`.
    #[inline]
    pub fn read<'a>(
        &'a mut self,
        line: &'a str,
        layout: &Layout,
        from: Point,
    ) -> Result<(&'a str, Point), Fault> {
        let Some(delimiter) = layout.delimiter else {
            return self.read_words(line, from);
        };
        let Settings { reverse, labelled, .. } = *self.settings;
        let values = &mut self.values;
        let fields = self.fields.split(line, delimiter);
        let field = |index: usize| fields.get(index).copied().unwrap_or_default();
        let Some(Columns { label, first, second, count }) = layout.columns else {
            if reverse {
                let point = values.point(field(0), field(1))?;
                // Instruments export `number,north,east`, which would pass for `east,north,label`.
                if field(2).replace(',', ".").parse::<f64>().is_ok_and(f64::is_finite) {
                    let cause = "it has three numbers: add a header such as label,east,north";
                    return Err(Fault::Value(cause.to_owned()));
                }
                return Ok((field(2), point));
            }
            let (label, rest) = fields.split_at(usize::from(labelled).min(fields.len()));
            let leg = values.leg(Cursor::new(&rest.join(" ")))?;
            return Ok((label.first().copied().unwrap_or_default(), from.follow(leg)));
        };
        // An unquoted decimal comma makes two fields of one number.
        if fields.iter().skip(count).any(|field| !field.is_empty()) {
            return Err(Fault::Value(format!("it has more fields than the header's {count}")));
        }
        let label = label.filter(|_| labelled || reverse).map_or("", field);
        if reverse {
            if ["total", "totals", "sum"].iter().any(|word| label.eq_ignore_ascii_case(word)) {
                return Err(Fault::Value("it is a row of totals, not a point".to_owned()));
            }
            return Ok((label, values.point(field(first), field(second))?));
        }
        let bearing = whole_bearing(field(first))?;
        let number = field(second).trim_end_matches(|c: char| !c.is_ascii_digit());
        let distance = values.distance(number, &field(second)[number.len()..])?;
        Ok((label, from.follow(Leg { bearing, distance })))
    }

    #[inline]
    fn read_words<'a>(&mut self, line: &'a str, from: Point) -> Result<(&'a str, Point), Fault> {
        let mut cursor = Cursor::new(line);
        if self.settings.reverse {
            let point = self.values.point(cursor.word(), cursor.word())?;
            return Ok((
                Some(cursor.word()).filter(|word| !word.starts_with('#')).unwrap_or(""),
                point,
            ));
        }
        let label = if self.settings.labelled { cursor.word() } else { "" };
        match self.values.leg(cursor) {
            Ok(leg) => Ok((label, from.follow(leg))),
            Err(fault) => Err(label_mismatch(line, self.settings.labelled).unwrap_or(fault)),
        }
    }
}

/// The fault, if the line would have a bearing with the other setting of `-l`.
fn label_mismatch(line: &str, labelled: bool) -> Option<Fault> {
    let mut after_label = Cursor::new(line);
    let label = after_label.word();
    let has_bearing = |mut cursor: Cursor| angle::bearing(&mut cursor).is_ok();
    let cause = match (labelled, has_bearing(Cursor::new(line)), has_bearing(after_label)) {
        (true, true, false) => "it has no label, though -l says that lines are labelled".to_owned(),
        (false, false, true) => {
            format!("it begins with the label {}, which needs -l", quoted(label))
        }
        _ => return None,
    };
    Some(Fault::Value(cause))
}

fn whole_bearing(field: &str) -> Result<Bearing, Fault> {
    let mut cursor = Cursor::new(field);
    let bearing = angle::bearing(&mut cursor)?;
    if cursor.rest.is_empty() { Ok(bearing) } else { Err(Fault::expected("only a bearing", field)) }
}

impl Values {
    #[inline]
    fn point(&mut self, east: &str, north: &str) -> Result<Point, Fault> {
        // A missing number comes first: the line may be meant to be split at a comma.
        if north.is_empty() {
            return Err(Fault::expected("the second coordinate", ""));
        }
        let east = self.numbers.read(east, "the east coordinate")?;
        Ok(Point { east, north: self.numbers.read(north, "the north coordinate")? })
    }

    #[inline]
    fn leg(&mut self, mut cursor: Cursor) -> Result<Leg, Fault> {
        let bearing = angle::bearing(&mut cursor)?;
        let word = cursor.word();
        let is_numeric = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
        let length = word.as_bytes().iter().rposition(is_numeric).map_or(0, |last| last + 1);
        let (number, suffix) = word.split_at(length);
        if cursor.rest.is_empty() {
            return Ok(Leg { bearing, distance: self.distance(number, suffix)? });
        }
        let next = cursor.word();
        let unit = if suffix.is_empty() && unit_named(next).is_some() { next } else { suffix };
        let distance = self.distance(number, unit)?;
        // A remark may follow. A number would be the rest of `1 340`, `230, 75` or `12 ft 6 in`.
        let remark = if unit == next { cursor.word() } else { next };
        if Cursor::new(remark.trim_start_matches(['.', ','])).at_digit() {
            let (number, remark) = (quoted(number), quoted(remark));
            return Err(Fault::Value(format!("the distance {number} is followed by {remark}")));
        }
        Ok(Leg { bearing, distance })
    }

    #[inline]
    fn distance(&mut self, number: &str, unit: &str) -> Result<f64, Fault> {
        const WHAT: &str = "the distance";
        let unit = unit.trim_start_matches(['.', ' ']);
        if number.is_empty() {
            return Err(Fault::expected(WHAT, unit));
        }
        let distance = self.numbers.read(number, WHAT)?;
        if distance < 0.0 {
            return Err(Fault::Value(format!("the distance {} is negative", quoted(number))));
        }
        if !unit.is_empty() {
            let name =
                unit_named(unit).ok_or_else(|| Fault::expected(WHAT, &[number, unit].concat()))?;
            let earlier = *self.unit.get_or_insert(name);
            if earlier != name {
                return Err(Fault::Value(format!(
                    "the unit is {name}, but earlier it was {earlier}"
                )));
            }
        }
        Ok(distance)
    }
}

#[inline]
fn unit_named(word: &str) -> Option<&'static str> {
    let word = Some(word.trim_end_matches('.')).filter(|word| !word.is_empty())?;
    let spells = |names: &&[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(word));
    UNITS.into_iter().find(spells).map(|names| names[0])
}
