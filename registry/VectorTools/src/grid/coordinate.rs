//! Coordinates and sizes as users type them: numbers, and in latitude-longitude `47:06:30S` too.

use grass_kit::Result;

/// Reads the two values of the option `key`. `hemispheres` has each one's positive and negative
/// letter, and is `None` for sizes.
pub fn pair(
    key: &str,
    texts: &[String; 2],
    lat_lon: bool,
    hemispheres: Option<[[char; 2]; 2]>,
) -> Result<[f64; 2]> {
    let read = |axis: usize| {
        let text = &texts[axis];
        let letters = hemispheres.map(|letters| letters[axis]);
        let value = text.parse().ok().or_else(|| degrees(text, letters).filter(|_| lat_lon));
        let noun = if lat_lon { "an angle" } else { "a number" };
        value.filter(|it| it.is_finite()).ok_or_else(|| format!("<{text}> in {key}= is not {noun}"))
    };
    Ok([read(0)?, read(1)?])
}

fn degrees(text: &str, letters: Option<[char; 2]>) -> Option<f64> {
    let text = text.to_ascii_uppercase();
    let positive = letters.and_then(|[letter, _]| text.strip_suffix(letter));
    let negative = letters.and_then(|[_, letter]| text.strip_suffix(letter));
    let negative = negative.or_else(|| text.strip_prefix('-'));
    let mut angle = 0.0;
    for (place, part) in positive.or(negative).unwrap_or(&text).split(':').enumerate() {
        let value: f64 = part.parse().ok()?;
        if part.starts_with('-') || (place > 0 && value >= 60.0) {
            return None;
        }
        angle += value / [1.0, 60.0, 3600.0].get(place)?;
    }
    Some(if positive.is_none() && negative.is_some() { -angle } else { angle })
}

#[test]
fn reads_each_spelling_and_no_other() {
    let north = |text| degrees(text, Some(['N', 'S']));
    assert_eq!(north("47:06s"), Some(-47.1));
    assert_eq!(north("-0:30"), Some(-0.5));
    assert_eq!(north("10.5N"), Some(10.5));
    for wrong in ["10:74N", "10:30E", "1:2:3:4", "-1S", ""] {
        assert_eq!(north(wrong), None, "{wrong}");
    }
}
