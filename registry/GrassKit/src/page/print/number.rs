//! Coordinates in few characters. A hundredth of a point is finer than any press.

use std::fmt::{self, Display, Formatter};

/// In hundredths, the distance between any two coordinates still fits PostScript's integers.
pub const LARGEST: f64 = 1e6;

pub fn hundredths(length: f64) -> i32 {
    (length.clamp(-LARGEST, LARGEST) * 100.0).round() as i32
}

/// Appends `value` and a space, with its last `decimals` digits after a decimal point.
///
/// Paths have millions of numbers, for which `write!` takes several times as long.
pub fn push(out: &mut String, value: i32, mut decimals: u32) {
    let mut rest = value.unsigned_abs();
    while decimals > 0 && rest.is_multiple_of(10) {
        rest /= 10;
        decimals -= 1;
    }
    if value < 0 {
        out.push('-');
    }
    let mut digits = [0; 10];
    let mut count = 0;
    while rest > 0 || count < decimals.max(1) as usize {
        digits[count] = b'0' + (rest % 10) as u8;
        rest /= 10;
        count += 1;
    }
    for place in (0..count).rev() {
        if place + 1 == decimals as usize {
            out.push('.');
        }
        out.push(char::from(digits[place]));
    }
    out.push(' ');
}

/// Shows numbers between spaces, always finite and never with an exponent.
pub struct Numbers<'a>(pub &'a [f64]);

impl Display for Numbers<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for (index, value) in self.0.iter().enumerate() {
            let millionths = (value.clamp(-LARGEST, LARGEST) * 1e6).round() as i64;
            write!(out, "{}{}", if index == 0 { "" } else { " " }, millionths as f64 / 1e6)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_finite() {
        let mut out = String::new();
        for length in [0.0, 0.05, -0.5, 120.0, 12.345_6, f64::NAN, f64::NEG_INFINITY] {
            push(&mut out, hundredths(length), 2);
        }
        assert_eq!(out, "0 .05 -.5 120 12.35 0 -1000000 ");
        assert_eq!(Numbers(&[1e-9, f64::NAN, 2.5]).to_string(), "0 0 2.5");
    }
}
