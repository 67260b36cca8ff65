//! Reads a bearing, however its parts are marked: `N 23:14:12 W`, `n23-14-12w`, `N 23°14'12" W`.

use super::cursor::Cursor;
use super::fault::{Fault, quoted};
use crate::Bearing;

/// Seconds this far out of range are rounding left by a program, not a typing error.
const SLACK: f64 = 1e-6;

#[inline]
pub(super) fn bearing(cursor: &mut Cursor) -> Result<Bearing, Fault> {
    cursor.skip_spaces();
    usual_bearing(cursor).map_or_else(|| any_bearing(cursor), Ok)
}

/// A short cut for `N 23:14:12 W `, the form of most large files. It leaves every doubt to
/// [`any_bearing`].
#[inline]
fn usual_bearing(cursor: &mut Cursor) -> Option<Bearing> {
    let text: &[u8; 13] = cursor.rest.as_bytes().first_chunk()?;
    let [from, b' ', _, _, b':', _, _, b':', _, _, b' ', to, b' '] = *text else {
        return None;
    };
    let part = |at: usize, limit: u32| {
        let digit = |at: usize| char::from(text[at]).to_digit(10);
        Some(digit(at)? * 10 + digit(at + 1)?).filter(|part| *part < limit)
    };
    let (degrees, minutes, seconds) = (part(2, 90)?, part(5, 60)?, f64::from(part(8, 60)?));
    let (from_north, to_east) = (from == b'N', to == b'E');
    (matches!(from, b'N' | b'S') && matches!(to, b'E' | b'W')).then(|| {
        cursor.take(text.len());
        Bearing { from_north, to_east, degrees, minutes, seconds }
    })
}

fn any_bearing(cursor: &mut Cursor) -> Result<Bearing, Fault> {
    let before = *cursor;
    let from_north = direction(cursor, "north", "south")
        .ok_or_else(|| Fault::expected("a bearing that begins with N or S", before.rest))?;
    cursor.skip_spaces();
    let before = *cursor;
    let (degrees, minutes, seconds) = angle(cursor)?;
    let written = &before.rest[..before.rest.len() - cursor.rest.len()];
    let before = *cursor;
    let to_east = direction(cursor, "east", "west")
        .ok_or_else(|| Fault::expected("E or W after the angle", before.rest))?;

    let bearing = Bearing { from_north, to_east, degrees, minutes, seconds };
    let cause = if minutes >= 60 {
        "the minutes must be below 60"
    } else if !(-SLACK..=60.0).contains(&seconds) {
        // Exactly 60 passes, because the reverse conversion prints it for 59.9999999996.
        "the seconds must be below 60"
    } else if degrees >= 90 && bearing.angle() > 90.0 + SLACK / 3600.0 {
        "a bearing cannot be over 90 degrees"
    } else {
        return Ok(bearing);
    };
    Err(Fault::Value(format!("{cause}, but the angle is {}", quoted(written.trim_end()))))
}

/// Whether the next word is `this` and not `that`, in full or by its first letter.
#[inline]
fn direction(cursor: &mut Cursor, this: &str, that: &str) -> Option<bool> {
    let word = cursor.take_while(|byte| byte.is_ascii_alphabetic());
    let is = |name: &str| match word.as_bytes() {
        [letter] => letter.to_ascii_lowercase() == name.as_bytes()[0],
        _ => word.eq_ignore_ascii_case(name),
    };
    // An abbreviation's full stop, unless it begins a number such as `.5`.
    if cursor.rest.strip_prefix('.').is_some_and(|rest| !Cursor::new(rest).at_digit()) {
        cursor.take(1);
    }
    (is(this) | is(that)).then_some(is(this))
}

/// Degrees, minutes and seconds. The later ones may be left out, and the last may have a fraction.
#[inline]
fn angle(cursor: &mut Cursor) -> Result<(u32, u32, f64), Fault> {
    if !cursor.at_digit() {
        return Err(Fault::expected("an angle such as 23:14:12", cursor.rest));
    }
    let mut whole = [0; 2];
    // In `23.14.12` the points only separate the parts.
    let mut points_separate = false;
    for (index, seconds_in_part) in [3600.0, 60.0].into_iter().enumerate() {
        let before = *cursor;
        whole[index] = integer(cursor);
        if !points_separate && let Some(fraction) = last_fraction(cursor) {
            // Calculators write 23°14'12" as 23.1412, so a fraction needs its unit's sign.
            if index == 0 && !cursor.rest.trim_start().starts_with(['°', 'º', '˚', 'd', 'D']) {
                let written = quoted(&before.rest[..before.rest.len() - cursor.rest.len()]);
                return Err(Fault::Value(format!(
                    "the angle {written} is ambiguous: write DD:MM:SS, or add ° to decimal degrees"
                )));
            }
            skip_mark(cursor, index);
            let seconds = fraction * seconds_in_part;
            return Ok((
                whole[0],
                whole[1].saturating_add((seconds / 60.0) as u32),
                seconds % 60.0,
            ));
        }
        points_separate = matches!(cursor.peek(), Some(b'.' | b','));
        skip_mark(cursor, index);
        let negative_seconds = index == 1 && cursor.peek() == Some(b'-');
        if !cursor.at_digit() && !negative_seconds {
            return Ok((whole[0], whole[1], 0.0));
        }
    }
    let seconds = seconds(cursor)?;
    skip_mark(cursor, 2);
    Ok((whole[0], whole[1], seconds))
}

#[inline]
fn integer(cursor: &mut Cursor) -> u32 {
    let digits = cursor.take_while(|byte| byte.is_ascii_digit()).bytes();
    digits.fold(0, |sum: u32, digit| sum.saturating_mul(10).saturating_add(u32::from(digit - b'0')))
}

/// Takes a fraction, unless another point follows it.
#[inline]
fn last_fraction(cursor: &mut Cursor) -> Option<f64> {
    let mut ahead = Cursor::new(cursor.rest.strip_prefix(['.', ','])?);
    let digits = ahead.take_while(|byte| byte.is_ascii_digit());
    let separates = |cursor: Cursor| cursor.rest.strip_prefix(['.', ',']).is_some();
    if digits.is_empty() || separates(ahead) {
        return None;
    }
    *cursor = ahead;
    format!("0.{digits}").parse().ok()
}

#[inline]
fn seconds(cursor: &mut Cursor) -> Result<f64, Fault> {
    let before = *cursor;
    let whole = integer(cursor);
    if !matches!(cursor.peek(), Some(b'.' | b',' | b'e' | b'-')) {
        return Ok(f64::from(whole));
    }
    *cursor = before;
    cursor.take(usize::from(cursor.peek() == Some(b'-')));
    cursor.take_while(|byte| byte.is_ascii_digit());
    if cursor.rest.strip_prefix(['.', ',']).is_some_and(|rest| Cursor::new(rest).at_digit()) {
        cursor.take(1);
        cursor.take_while(|byte| byte.is_ascii_digit());
    }
    // The reverse conversion prints a whole minute's seconds as, say, 2.5e-11. Other e's are east.
    if cursor.rest.starts_with("e-") {
        cursor.take(2);
        cursor.take_while(|byte| byte.is_ascii_digit());
    }
    let text = &before.rest[..before.rest.len() - cursor.rest.len()];
    let number = text.parse().or_else(|_| text.replace(',', ".").parse());
    number.map_err(|_| Fault::expected("the angle's seconds", before.rest))
}

/// Passes the sign after the degrees (`part` 0), minutes (1) or seconds (2), and any spaces.
#[inline]
fn skip_mark(cursor: &mut Cursor, part: usize) {
    if let [b':', b'0'..=b'9', ..] = cursor.rest.as_bytes() {
        cursor.take(1);
        return;
    }
    cursor.skip_spaces();
    let is_mark = |c: char| {
        !c.is_alphanumeric() || c == 'º' || c.to_ascii_lowercase() == ['d', 'm', 's'][part]
    };
    if let Some(rest) = cursor.rest.strip_prefix(is_mark) {
        // Two apostrophes often stand for the sign of seconds.
        cursor.rest = rest.strip_prefix(['\'', '’', '′']).unwrap_or(rest);
        cursor.skip_spaces();
    }
}
