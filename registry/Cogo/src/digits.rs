//! Writes a number to so many significant digits, exactly as C's `%.15g` does.
//!
//! Printing is most of m.cogo's work. Numbers of everyday size are therefore rounded in 128-bit
//! integers, which is exact; the rest go through the standard library.

use std::fmt;

/// 10^22 times a 53-bit mantissa still fits in 128 bits.
const POWERS: [u128; 23] = {
    let mut powers = [1; 23];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10;
        index += 1;
    }
    powers
};

/// A finite number and how many digits of it to show, from 1 to 15.
#[derive(Clone, Copy)]
pub(crate) struct Digits(pub f64, pub usize);

impl Digits {
    /// As many digits as a coordinate is printed with.
    pub fn full(value: f64) -> Self {
        Self(value, 15)
    }

    pub fn append_to(self, out: &mut Vec<u8>) {
        let Self(value, count) = self;
        if value.is_sign_negative() {
            out.push(b'-');
        }
        if value == 0.0 {
            return out.push(b'0');
        }
        let (number, exponent) =
            round_quickly(value.abs(), count).unwrap_or_else(|| round_slowly(value.abs(), count));
        let all = sixteen_digits(number);
        let digits = &all[all.len() - count..];
        match usize::try_from(exponent) {
            Ok(whole) if whole < count => append_with_point(out, digits, whole + 1),
            Err(_) if exponent >= -4 => {
                out.extend_from_slice(&b"0.000"[..exponent.unsigned_abs() as usize + 1]);
                out.extend_from_slice(without_zeros(digits));
            }
            _ => {
                append_with_point(out, digits, 1);
                out.extend_from_slice(format!("e{exponent:+03}").as_bytes());
            }
        }
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::with_capacity(24);
        self.append_to(&mut text);
        f.write_str(&String::from_utf8_lossy(&text))
    }
}

fn append_with_point(out: &mut Vec<u8>, digits: &[u8], whole: usize) {
    out.extend_from_slice(&digits[..whole]);
    let fraction = without_zeros(&digits[whole..]);
    if !fraction.is_empty() {
        out.push(b'.');
        out.extend_from_slice(fraction);
    }
}

fn without_zeros(digits: &[u8]) -> &[u8] {
    &digits[..digits.iter().rposition(|digit| *digit != b'0').map_or(0, |last| last + 1)]
}

/// Looked up in groups of four, which is quicker than dividing out each digit.
fn sixteen_digits(number: u64) -> [u8; 16] {
    static GROUPS: [[u8; 4]; 10_000] = {
        let mut groups = [*b"0000"; 10_000];
        let mut index = 0;
        while index < 4 * groups.len() {
            let (group, place) = (index / 4, index % 4);
            groups[group][3 - place] += (group / POWERS[place] as usize % 10) as u8;
            index += 1;
        }
        groups
    };
    let (high, low) = (number / 100_000_000, number % 100_000_000);
    let mut digits = [0; 16];
    for (index, group) in [high / 10_000, high, low / 10_000, low].into_iter().enumerate() {
        digits[4 * index..][..4].copy_from_slice(&GROUPS[(group % 10_000) as usize]);
    }
    digits
}

/// The first `count` digits of a positive `value`, ties to even, and the first one's power of ten.
fn round_quickly(value: f64, count: usize) -> Option<(u64, i32)> {
    let bits = value.to_bits();
    let mantissa = u128::from(bits & ((1 << 52) - 1) | 1 << 52);
    let binary_exponent = (bits >> 52) as i32 - 1023;
    let shift =
        u32::try_from(52 - binary_exponent).ok().filter(|shift| (1..128).contains(shift))?;
    // 78913 / 2^18 is log10(2), so this is the decimal exponent or one less.
    let estimate = (binary_exponent * 78913) >> 18;
    for exponent in [estimate, estimate + 1] {
        let scaled = mantissa * POWERS.get(usize::try_from(count as i32 - 1 - exponent).ok()?)?;
        let below_half = (1 << (shift - 1)) - 1;
        let rounded = (scaled + below_half + (scaled >> shift & 1)) >> shift;
        if rounded < POWERS[count] {
            return Some((rounded as u64, exponent));
        }
    }
    None
}

fn round_slowly(value: f64, count: usize) -> (u64, i32) {
    let text = format!("{value:.*e}", count - 1);
    let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
    (mantissa.replace('.', "").parse().unwrap_or_default(), exponent.parse().unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_laid_out_as_printf_does() {
        for (value, count, text) in [
            (0.0, 15, "0"),
            (-0.0, 15, "-0"),
            (340.0, 15, "340"),
            (-134.5, 15, "-134.5"),
            (0.0001, 15, "0.0001"),
            (0.00001, 15, "1e-05"),
            (6.123233995736766e-16, 15, "6.12323399573677e-16"),
            (999999999999999.0, 15, "999999999999999"),
            (999999999999999.5, 15, "1e+15"),
            (59.9999999996, 9, "60"),
            (0.125, 2, "0.12"),
            (0.375, 2, "0.38"),
            (5e-324, 3, "4.94e-324"),
        ] {
            assert_eq!(Digits(value, count).to_string(), text);
        }
    }

    #[test]
    fn quick_rounding_agrees_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50_000 {
            let count = random.usize(9..=15);
            let near_power = 1.0 + f64::from(random.i32(-60..60)) * f64::EPSILON;
            let tie = f64::from(random.u32(1 << 20..)) / 65536.0;
            let scale = 10f64.powi(random.i32(-6..7));
            for value in [(1.0 + random.f64() * 9.0) * scale, near_power * scale, tie] {
                let expected = Some(round_slowly(value, count));
                assert_eq!(round_quickly(value, count), expected, "{value:e} to {count}");
            }
        }
    }
}
