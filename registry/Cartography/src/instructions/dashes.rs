//! Line styles, which are strings of digits with a point to each.
//!
//! The two eras differ. Today the first run of digits is drawn, be it of ones or of zeros. In the
//! older `vector` a zero is always a gap, and each other digit may have a colour of its own.

use super::values::{self, Parsed};

const NAMED: [(&str, &str); 4] = [
    ("solid", ""),
    ("dashed", "000000111"),
    ("dotted", "100000"),
    ("dashdotted", "000000111011111"),
];

fn runs(marks: &[bool]) -> Vec<f64> {
    marks.chunk_by(|a, b| a == b).map(|run| run.len() as f64).collect()
}

/// The dashes of a `style` in `vlines`.
pub fn current(style: &str) -> Parsed<Vec<f64>> {
    let is_digits = !style.is_empty() && style.bytes().all(|byte| byte.is_ascii_digit());
    let digits = if is_digits { style } else { values::choice(style, "a line style", &NAMED)? };
    let mut lengths = runs(&digits.bytes().map(|digit| digit != b'0').collect::<Vec<_>>());
    if lengths.len() % 2 == 1 {
        lengths.extend_from_within(..);
    }
    if digits.starts_with('0') {
        // GRASS starts such a line just after its first dash.
        lengths.rotate_left(1);
        lengths.insert(0, 0.0);
        lengths.push(0.0);
    }
    Ok(lengths)
}

/// The dashes that draw the marked points of a pattern, and none for a solid line.
pub fn of_marks(marks: &[bool]) -> Vec<f64> {
    if !marks.contains(&false) {
        return Vec::new();
    }
    let mut lengths = runs(marks);
    if marks.first() == Some(&false) {
        lengths.insert(0, 0.0);
    }
    if lengths.len() % 2 == 1 {
        lengths.push(0.0);
    }
    lengths
}
