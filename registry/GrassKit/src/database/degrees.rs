//! Angles as region files hold them: `10:30:15.5N`, `78W`, `0:00:03` or decimal degrees.

/// `signs` are the letters of the positive and the negative hemisphere.
pub(super) fn parse(text: &str, signs: [char; 2]) -> Option<f64> {
    let text = text.to_ascii_uppercase();
    let (digits, sign) = match text.strip_suffix(signs[1]) {
        Some(digits) => (digits, -1.0),
        None => (text.strip_suffix(signs[0]).unwrap_or(&text), 1.0),
    };
    let parts: Vec<&str> = digits.trim().split(':').collect();
    let angle = match parts[..] {
        [degrees] => degrees.parse().ok()?,
        [degrees, minutes] => whole(degrees)? + sixtieths(minutes)? / 60.0,
        [degrees, minutes, seconds] => {
            whole(degrees)? + sixtieths(minutes)? / 60.0 + sixtieths(seconds)? / 3600.0
        }
        _ => return None,
    };
    // The limit keeps the loops that wrap longitudes short.
    (angle.abs() <= 100_000.0).then_some(sign * angle)
}

fn whole(text: &str) -> Option<f64> {
    text.parse::<u32>().ok().map(f64::from)
}

/// Sums the fraction digit by digit to round as GRASS does: where a cell's centre lies on the edge
/// of another, the last bit decides which of the two is read.
fn sixtieths(text: &str) -> Option<f64> {
    let (units, digits) = text.split_once('.').unwrap_or((text, ""));
    let (mut fraction, mut place) = (0.0, 0.1);
    for digit in digits.chars() {
        fraction += f64::from(digit.to_digit(10)?) * place;
        place /= 10.0;
    }
    whole(units).filter(|units| *units < 60.0).map(|units| units + fraction)
}

#[test]
fn reads_each_spelling_and_no_other() {
    let north = |text| parse(text, ['N', 'S']);
    assert_eq!(north("10:30:36s"), Some(-10.51));
    assert_eq!(north("10:30N"), Some(10.5));
    assert_eq!(north("-10.5"), Some(-10.5));
    for wrong in ["10:74N", "10:30E", "1:2:3:4", "", "nan", "1e300"] {
        assert_eq!(north(wrong), None, "{wrong}");
    }
}
